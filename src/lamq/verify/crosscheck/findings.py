"""What a cross-check found, as data, as text and as JSON."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from lamq.diagnostics import escaped_line
from lamq.scalars import TOLERANCE

Reference = Literal["reduction", "machine", "compiled circuit"]

# Aer drops Schmidt coefficients under 1e-8 whatever it is told, and may do so at every gate.
_MATRIX_PRODUCT_TOLERANCE = 1e-6
_EVALUATORS = {
    "aer": "Aer",
    "statevector": "Qiskit's Statevector",
    "cirq": "Cirq",
    "dense": "lamq's dense engine",
    "sparse": "lamq's sparse engine",
}
_CIRCUITS = {
    "given": "the given circuit",
    "unfolded": "the given circuit unfolded",
    "export": "lamq's export",
}


class Subject(NamedTuple):
    """What is compared with the normal form: an evaluator, and the circuit that it runs.

    An "unfolded" circuit is the given one, with the gates that Aer lacks put in terms of others.
    """

    evaluator: Literal["aer", "statevector", "cirq", "dense", "sparse"]
    circuit: Literal["given", "unfolded", "export", "compiled"]

    @property
    def name(self) -> str:
        return _EVALUATORS[self.evaluator]

    @property
    def is_given(self) -> bool:
        return self.circuit in ("given", "unfolded")

    @property
    def is_engine(self) -> bool:
        return self.circuit == "compiled"

    def __str__(self) -> str:
        return self.name if self.is_engine else f"{self.name} on {_CIRCUITS[self.circuit]}"


class Amplitude(NamedTuple):
    bits: str
    expected: complex
    simulated: complex


@dataclass(frozen=True)
class Comparison:
    """One subject on one input. `error` is the norm of its state less the normal form.

    `largest` holds the normal form's largest amplitudes, in the order of their basis states, and
    `outside` the squared norm that was found where a sparse normal form has no summand. `loss`
    bounds what a matrix product state may have dropped.
    """

    input: str
    reference: Reference
    subject: Subject
    error: float
    largest: tuple[Amplitude, ...]
    worst: Amplitude
    outside: float = 0.0
    loss: float = 0.0


@dataclass(frozen=True)
class Findings:
    """`notes` say what was left out, and `import_unchecked` why the given circuit was."""

    width: int
    sparse: bool
    comparisons: tuple[Comparison, ...]
    notes: tuple[str, ...] = ()
    import_unchecked: str | None = None

    @property
    def method(self) -> str:
        return "matrix product states" if self.sparse else "state vectors"

    @property
    def tolerance(self) -> float:
        return _MATRIX_PRODUCT_TOLERANCE if self.sparse else TOLERANCE

    @property
    def failures(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.error > self.tolerance + each.loss]

    @property
    def doubtful(self) -> list[Comparison]:
        """Past the tolerance, but by no more than the simulator itself can be to blame for."""
        return [each for each in self.comparisons if 0 < each.error - self.tolerance <= each.loss]

    @property
    def max_error(self) -> float:
        return max(comparison.error for comparison in self.comparisons)

    @property
    def _remarks(self) -> list[str]:
        unchecked = f"The import was not checked: {self.import_unchecked}."
        return [*self.notes, *[unchecked] * bool(self.import_unchecked)]

    def __str__(self) -> str:
        compared = "amplitudes with their phase"
        if self.sparse:
            compared += " on the normal form's summands, and the weight outside them"
        heading = f"{self.width:,} qubit{'s' * (self.width != 1)} as {self.method}: {compared}"
        lines = self._verdict(), heading, *self._table(), *self._details(), *self._suspects()
        return "\n".join([*lines, *map(escaped_line, self._remarks)])

    def _verdict(self) -> str:
        failures = self.failures
        simulated = [each for each in self.comparisons if not each.subject.is_engine]
        *others, last = dict.fromkeys(each.subject.name for each in failures or simulated)
        names = f"{', '.join(others)} and {last}" if others else last
        verb = ("disagree" if failures else "agree") + "s" * (not others)
        return (
            f"{'mismatch' if failures else 'ok'}: {names} {verb} with the normal form "
            f"(largest error {self.max_error:.1e}, tolerance {self.tolerance:.0e})"
            + "; the import was not checked"
            * bool(self.import_unchecked)
        )

    def _table(self) -> list[str]:
        references = {each.input: each.reference for each in self.comparisons}
        cells: dict[Subject, dict[str, str]] = {}
        for each in self.comparisons:
            mark = " (!)" if each in self.failures else " (?)" * (each in self.doubtful)
            cells.setdefault(each.subject, {})[each.input] = f"{each.error:.1e}{mark}"
        rows = [["input", *references], ["normal form by", *references.values()]]
        for subject, errors in cells.items():
            rows.append([str(subject), *(errors.get(label, "-") for label in references)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

    def _details(self) -> list[str]:
        """For each subject that failed, where it first did."""
        details: dict[Subject, str] = {}
        for each in self.failures:
            bits, expected, simulated = each.worst
            found = (
                f"|{bits}> the amplitude {simulated:.10g}, and the normal form {expected:.10g}"
                if math.isfinite(each.error)
                else f"no state of {self.width:,} qubit{'s' * (self.width != 1)}"
            )
            if each.outside > self.tolerance**2:
                found += f"; a weight of {each.outside:.3g} lies outside the normal form"
            details.setdefault(each.subject, f"On {each.input}, {each.subject} gives {found}.")
        return list(details.values())

    def _suspects(self) -> Iterator[str]:
        """What the failing subjects of the first failing input have in common."""
        if not (failures := self.failures):
            return
        first = failures[0]
        failing = {each.subject for each in failures if each.input == first.input}
        tried = {each.subject for each in self.comparisons if each.input == first.input}
        by_engine = first.reference == "compiled circuit"
        if len(tried) == 1:
            return
        if failing == tried and by_engine:
            yield "All of them differ, which points at the engine that gave the normal form."
        elif failing == {subject for subject in tried if not subject.is_given} and not by_engine:
            yield "All that run lamq's circuit differ, which points at the compiler."
        elif len(failing) == 1:
            suspect = "the import" if first.subject.is_given else "that export"
            suspect = "it" if first.subject.is_engine else f"{suspect}, or at {first.subject.name}"
            yield f"Only {first.subject} differs, which points at {suspect}."

    def as_json(self) -> dict[str, Any]:
        def rows(kind: str, *, engines: bool) -> list[dict[str, str | float]]:
            return [
                {
                    "input": each.input,
                    "reference": each.reference,
                    kind: each.subject.evaluator,
                    "circuit": each.subject.circuit,
                    "error": each.error,
                }
                for each in self.comparisons
                if each.subject.is_engine == engines
            ]

        return {
            "ok": not self.failures,
            "max_error": self.max_error,
            "tolerance": self.tolerance,
            "qubits": self.width,
            "method": self.method,
            "comparisons": rows("simulator", engines=False),
            "engines": rows("engine", engines=True),
            "import_checked": any(each.subject.is_given for each in self.comparisons),
            "notes": self._remarks,
        }
