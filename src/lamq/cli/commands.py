"""The commands and their options. Each imports what it needs when it runs, to start quickly."""

from collections.abc import Callable
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import click

from lamq.cli.operands import bound, operands_of, term_at
from lamq.cli.outputs import output_for
from lamq.cli.terminal import Result, reported

if TYPE_CHECKING:
    from lamq.api.evaluation import Endian, Engine
    from lamq.verify.simulators import Simulator

_Decorator = Callable[[Callable[..., Any]], Any]

_JSON = click.option("--json", "as_json", is_flag=True, help="Write the result as JSON.")
_TRACEBACK = click.option("--traceback", is_flag=True, help="Show where in lamq an error arose.")
_DEFER = click.option(
    "--defer",
    is_flag=True,
    expose_value=False,
    callback=lambda context, _, given: context.meta.update(defer=given),
    help="Keep a circuit's measurements, resets and classical control, with a wire for each bit.",
)
_INPUT = click.option(
    "--input",
    metavar="STATE",
    help="A string over 0 1 + -, wire 0 first, or an expression for a state.",
)
_SET = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="Give a parameter a value, as in theta=pi/4. May be repeated.",
)
_SIMULATORS = click.Choice(["aer", "cirq"])


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lamq", message="lamq %(version)s")
def lamq() -> None:
    """Write a quantum operation as a typed term, prove it unitary, run it, and verify circuits.

    FILE is a .lq program, a circuit (OpenQASM, QPY, Cirq JSON, .qc, .tfc, .real) or - for standard
    input. EXPR is an expression over its definitions; the default is `main`, or else the last
    definition.

    Exit status: 0 it holds; 1 it does not; 2 unusable input; 3 undecided or over a limit;
    4 a fault in lamq.

    \b
    Example:
      lamq unitary examples/bell.lq
    """


def _command(name: str, *examples: str) -> _Decorator:
    """A command that gives a `Result`, with `--json` and with its errors shown as messages."""

    def register(action: Callable[..., Result]) -> click.Command:
        @wraps(action)
        def run(as_json: bool, traceback: bool, **options: Any) -> None:
            raise click.exceptions.Exit(reported(lambda: action(**options), as_json, traceback))

        epilog = "\n".join(
            ["\b", "Example:", *(f"  lamq {name} {example}" for example in examples)]
        )
        return _TRACEBACK(_JSON(_DEFER(lamq.command(name, epilog=epilog)(run))))

    return register


def _term_arguments(action: Callable[..., Result]) -> Callable[..., Result]:
    expression = click.argument("expression", metavar="[EXPR]", required=False)
    return click.argument("file")(expression(_SET(action)))


def _output(description: str) -> _Decorator:
    kind = click.Path(dir_okay=False, readable=False, allow_dash=True)
    return click.option("-o", "--output", type=kind, help=description)


@_command("check", "examples/bell.lq", "examples/bell.lq --derivation ghz3")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--derivation", metavar="NAME", help="Print the proof tree of this definition.")
@_SET
@click.option("--latex", is_flag=True, help="Print the proof tree as LaTeX.")
def check(
    files: tuple[str, ...], derivation: str | None, settings: tuple[str, ...], latex: bool
) -> Result:
    """Check every definition, and print its type."""
    from lamq.cli.checking import checked_files, derivation_of

    if derivation is None:
        if latex or settings:
            raise click.UsageError(f"{'--latex' if latex else '--set'} goes with --derivation NAME")
        return checked_files(files)
    if len(files) > 1:
        raise click.UsageError("--derivation takes one FILE")
    return derivation_of(operands_of(files[0], derivation, settings)[0], latex)


@_command("eval", "examples/bell.lq bell --input 10 --trace")
@_term_arguments
@_INPUT
@click.option("--trace", is_flag=True, help="Show each step with its rule.")
@click.option("--max-steps", type=click.IntRange(1), metavar="N", help="Raise the limit on steps.")
def evaluate(
    file: str,
    expression: str | None,
    settings: tuple[str, ...],
    input: str | None,
    trace: bool,
    max_steps: int | None,
) -> Result:
    """Print a term's normal form.

    A circuit is applied to the input, by default all zeros.
    """
    from lamq.cli.evaluating import evaluated

    return evaluated(*operands_of(file, expression, settings, input), max_steps, trace)


@_command("unitary", "examples/bell.lq", "examples/bell.lq 'ctl(bell)' -o m.npy")
@_term_arguments
@_output("Save the matrix in NumPy's .npy format, or as .csv.")
@click.option(
    "--endian",
    type=click.Choice(["big", "little"]),
    default="big",
    help="big (the default) has wire 0 most significant; little is Qiskit's order.",
)
@click.option(
    "--engine",
    type=click.Choice(["auto", "reduction", "machine", "dense", "sparse"]),
    default="auto",
    help="The evaluator to use.",
)
def unitary(
    file: str,
    expression: str | None,
    settings: tuple[str, ...],
    output: str | None,
    endian: "Endian",
    engine: "Engine",
) -> Result:
    """Print a term's matrix, checked to be unitary."""
    from lamq.api.matrices import labelled_matrix
    from lamq.cli.matrices import matrix_result

    term, _ = operands_of(file, expression, settings)
    saved = output_for("unitary", output)
    return matrix_result(labelled_matrix(term, endian, engine), saved)


@_command("export", "examples/bell.lq --to qasm3 --control 1")
@_term_arguments
@click.option(
    "--to",
    type=click.Choice(["qasm2", "qasm3", "qpy", "cirq"]),
    help="The format. By default the ending of -o decides, or else qasm3.",
)
@click.option(
    "--control",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Add N first wires as controls.",
)
@_output("Write to this file.")
def export(
    file: str,
    expression: str | None,
    settings: tuple[str, ...],
    to: str | None,
    control: int,
    output: str | None,
) -> Result:
    """Write a term's circuit as OpenQASM, QPY or Cirq JSON."""
    from lamq.cli.converting import exported

    term, _ = operands_of(file, expression, settings)
    return exported(term, control, output_for("export", output, to))


@_command("import", "examples/toffoli.qasm")
@click.argument("circuit")
@_SET
@_output("Write to this file.")
def import_(circuit: str, settings: tuple[str, ...], output: str | None) -> Result:
    """Turn a circuit file into .lq source."""
    from lamq.cli.converting import imported

    term, _ = operands_of(circuit, None, settings)
    return imported(term, output_for("import", output))


@_command("run", "examples/bell.lq --on cirq --shots 100 --seed 1")
@_term_arguments
@_INPUT
@click.option("--on", type=_SIMULATORS, default="aer", show_default=True, help="The simulator.")
@click.option("--shots", type=int, default=1024, show_default=True, help="How often to measure.")
@click.option("--seed", type=int, help="Makes the counts repeatable.")
def run(
    file: str,
    expression: str | None,
    settings: tuple[str, ...],
    input: str | None,
    on: "Simulator",
    shots: int,
    seed: int | None,
) -> Result:
    """Simulate a term's circuit and count the outcomes.

    Bit strings list wire 0 first.
    """
    from lamq.api import simulation
    from lamq.cli.verifying import counts_result

    term, state = operands_of(file, expression, settings, input)
    return counts_result(simulation.run(term, state, on=on, shots=shots, seed=seed), on)


@_command("crosscheck", "examples/bell.lq")
@_term_arguments
@_INPUT
@click.option("--on", type=_SIMULATORS, multiple=True, help="One simulator, instead of both.")
def crosscheck(
    file: str,
    expression: str | None,
    settings: tuple[str, ...],
    input: str | None,
    on: tuple["Simulator", ...],
) -> Result:
    """Compare the simulators' states with the normal form.

    Without --input it tries several, superposed ones among them.
    """
    from lamq.api import simulation
    from lamq.cli.verifying import report_result

    term, state = operands_of(file, expression, settings, input)
    return report_result(simulation.crosscheck(term, state, on=on or ("aer", "cirq")))


@_command("equiv", "examples/bell.lq:CCX examples/toffoli.qasm")
@click.argument("first", metavar="FILE[:EXPR]")
@click.argument("second", metavar="FILE[:EXPR]")
@_SET
@click.option("--up-to-phase", is_flag=True, help="Accept a difference in global phase.")
@click.option(
    "--atol",
    type=float,
    default=1e-8,
    show_default=True,
    help="The largest operator norm of the difference that counts as equal.",
)
@click.option("--timeout", type=float, default=60, show_default=True, help="Seconds to try for.")
@click.option(
    "--exhaustive", is_flag=True, help="Compare the whole matrices, in blocks of columns."
)
@click.option("--measured", is_flag=True, help="Compare the distributions of the classical bits.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute those blocks on this Dask cluster.")
def equiv(
    first: str, second: str, settings: tuple[str, ...], up_to_phase: bool, **options: Any
) -> Result:
    """Decide whether two circuits are the same operator.

    If they are not, show an input on which they differ.
    """
    from lamq.api.equivalence import compare
    from lamq.cli.verifying import verdict_result

    if first.partition(":")[0] == second.partition(":")[0] == "-":
        raise click.UsageError("only one of the two can come from standard input")
    terms = bound(settings, *[term_at(each, options["measured"]) for each in (first, second)])
    return verdict_result(compare(*terms, **options), up_to_phase)


@_command("draw", "examples/bell.lq 'fourier[3]'", "examples/bell.lq -o bell.svg")
@_term_arguments
@_output("Save the drawing as .png, .svg, .pdf or .txt.")
def draw(
    file: str, expression: str | None, settings: tuple[str, ...], output: str | None
) -> Result:
    """Draw a term's circuit, with its gate count and depth."""
    from lamq.cli.converting import drawn

    term, _ = operands_of(file, expression, settings)
    return drawn(term, output_for("draw", output))


@lamq.command(epilog="\b\nExample:\n  lamq repl examples/bell.lq")
@click.argument("file", required=False)
@_JSON
@_TRACEBACK
def repl(file: str | None, as_json: bool, traceback: bool) -> None:
    """Evaluate terms and make definitions at a prompt."""
    from lamq.cli.repl import converse

    converse(file, partial(reported, as_json=as_json, traceback=traceback))
