"""The limits past which lamq refuses a job. `docs/conventions.md` lists them for users."""

from dataclasses import dataclass

from lamq.diagnostics import Span
from lamq.errors import LimitError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str
    hint: str | None = None

    def enforce(self, amount: int, subject: str, span: Span | None = None) -> None:
        """Refuse `subject`, a noun phrase, if it takes more than the limit."""
        if amount > self.most:
            raise self.exceeded(subject, span)

    def exceeded(self, subject: str, span: Span | None = None) -> LimitError:
        title = f"{subject} is past the limit of {self.most:,} {self.unit}"
        return LimitError(title, (span, ""), hint=self.hint)


FILE_SIZE = Limit(32 * 2**20, "bytes in a file")
TOKENS = Limit(6_000_000, "words and signs in a program")
NESTING = Limit(1000, "levels of nesting", "name the inner parts, or chain them with `let` or `>>`")
IMPORT_DEPTH = Limit(50, "nested imports")
TEMPLATE_DEPTH = Limit(500, "nested template instances", "give the template a `when` that ends it")
EXPANSION = Limit(2_000_000, "terms made by loops and templates")
WIRES = Limit(100_000, "wires")
CORE_WIDTH = Limit(
    1000, "components in a core or classical type", "wider registers belong in a `def`"
)
OPERATIONS = Limit(5_000_000, "gates in a circuit")
CALLS = Limit(2_000_000, "calls of functions and circuits while a circuit is built")
CUSTOM_GATES = Limit(200_000, "custom gates with distinct definitions or parameters")
QASM_STEPS = Limit(
    1_000_000,
    "steps in OpenQASM's subroutines and loops",
    "a loop may never end; `for` loops that hold only gates and such loops take no steps",
)
QASM_OPERATORS = Limit(1000, "operators in a value that depends on measurements or inputs")
SUBCIRCUIT_DEPTH = Limit(100, "nested subcircuits in a `.qc` or `.real` file")
QASM_INCLUDES = Limit(1000, "`include` statements")
TESTED_BITS = Limit(12, "measured bits in a condition other than an equality")
CONDITION_CASES = Limit(4096, "cases in a condition on measured bits")
MATRIX_QUBITS = Limit(10, "qubits for a gate given by its matrix")
ORACLE_BITS = Limit(14, "input bits for an oracle")
SCALAR_BITS = Limit(12_000, "bits in an exact number", "write a decimal to compute in floats")
ANGLE_PARTS = Limit(10_000, "parts in a product or a function of parameters")
STEPS = Limit(500_000, "steps", "the term may diverge; `--max-steps` or `max_steps=` allows more")
CIRCUIT_STEPS = Limit(20_000_000, "steps for a circuit that is evaluated by reduction")
TRACE_STEPS = Limit(2000, "steps in a trace", "`--max-steps` allows more")
SUMMANDS = Limit(2**20, "summands")
SHOTS = Limit(100_000_000, "shots")
BOND = Limit(256, "Schmidt coefficients across a cut of a matrix product state")
CHECKING_INPUTS = Limit(4096, "basis inputs for a type that is decided from its definition")
CHECKING_STEPS = Limit(400_000, "steps for a type that is decided from its definition")
PRINTED = Limit(200_000, "parts in a core term that is written out as source")


def too_deep() -> LimitError:
    """What a `RecursionError` means within lamq."""
    return LimitError("a term is nested too deeply to work on", hint=NESTING.hint)
