"""Runs terms on Qiskit Aer and on Cirq's simulator, and compares those with the normal form."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from lamq.api import reduced
from lamq.api.imported import Imported
from lamq.api.operands import read_input, require_choice
from lamq.api.pickling import Picklable, Recipe
from lamq.api.term import Term, as_bound_term, circuit_of_term, in_lambda_q, whole_number
from lamq.circuit.flat import Circuit
from lamq.core import expressions as core
from lamq.engines.states import Initial, complex_summands
from lamq.errors import InputError
from lamq.limits import SHOTS, Limit
from lamq.scalars import Float, Scalar
from lamq.verify.crosscheck import checking
from lamq.verify.crosscheck.findings import Findings
from lamq.verify.simulators import NAMES, Simulator, sample

_MOST_REDUCTION_STEPS = 100_000
# About a second for each input.
_MACHINE_WORK = Limit(2**16, "gates times summands")
_MACHINE_GATES = Limit(5000, "gates")


class Report(Picklable):
    """The outcome of `crosscheck`. `str` says what was compared, with each simulator's error."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._recipe = Recipe(Report, (findings,))

    @property
    def ok(self) -> bool:
        """Whether every simulator and engine that ran was within the tolerance on every input."""
        return not self._findings.failures

    @property
    def max_error(self) -> float:
        """The largest norm of a computed state less the normal form."""
        return self._findings.max_error

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return str(self._findings)

    __repr__ = __str__


def run(
    term: object,
    input: object = None,
    *,
    on: Simulator = "aer",
    shots: int = 1024,
    seed: int | None = None,
) -> dict[str, int]:
    """Measure all the wires of the term's output `shots` times. Bit strings list wire 0 first.

    `input` is a string over `0 1 + -`, a state term or an array, by default all zeros. The same
    `seed` gives the same counts.
    """
    require_choice("on", on, NAMES)
    SHOTS.enforce(shots := whole_number("`shots`", shots, 1), "the run")
    seed = None if seed is None else whole_number("`seed`", seed, 0)
    circuit = circuit_of_term(as_bound_term(term))
    return dict(sorted(sample(circuit, read_input(input, circuit.inputs), on, shots, seed).items()))


def crosscheck(
    term: object, input: object = None, *, on: Simulator | Iterable[Simulator] = ("aer", "cirq")
) -> Report:
    """Compare the simulators' final states with the term's normal form, phase included.

    They run the term's exports and, if it was imported, the circuit or file as it was given.
    lamq's own engines are compared too. Without an `input` it tries several, superposed ones
    among them.
    """
    chosen: list[Any] = list(on) if isinstance(on, Iterable) and not isinstance(on, str) else [on]
    if not chosen:
        raise InputError("`on` names no simulator", hint="choose 'aer', 'cirq' or both")
    for name in chosen:
        require_choice("on", name, NAMES)
    term = as_bound_term(term)
    circuit = circuit_of_term(term)
    initial = None if input is None else read_input(input, circuit.inputs)
    ordered = [name for name in NAMES if name in chosen]
    semantics = _semantics(term, circuit)
    findings = checking.crosscheck(circuit, initial, ordered, semantics, term._original)
    if isinstance(term._form, Imported) and term._original is None:
        findings = replace(findings, import_unchecked="no SDK can run what the term was read from")
    return Report(findings)


def _semantics(term: Term, circuit: Circuit) -> checking.Semantics:
    if isinstance(term._form, core.Definition):
        reduction = partial(reduced.amplitudes, term, max_steps=_MOST_REDUCTION_STEPS)
        return checking.Semantics("reduction", reduction)

    def on_machine(initial: Initial) -> Mapping[int, Scalar]:
        from lamq.lambda_q import machine

        # A long import would take longer to write out as a term than to run.
        _MACHINE_GATES.enforce(circuit.size, "the circuit")
        # Exact amplitudes can grow without bound, and the comparison is in floats.
        summands = {index: Float(value) for index, value in complex_summands(initial).items()}
        return machine.run(in_lambda_q(term).body, summands, _MACHINE_WORK)

    return checking.Semantics("machine", on_machine)
