"""What a cross-check found, as data, as text and as JSON."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lamq.scalars import TOLERANCE
from lamq.verify.simulators import NAMES, Simulator

# Aer drops Schmidt coefficients under 1e-8 whatever it is told, and may do so at every gate.
_MATRIX_PRODUCT_TOLERANCE = 1e-6


class Amplitude(NamedTuple):
    bits: str
    expected: complex
    simulated: complex


@dataclass(frozen=True)
class Comparison:
    """One simulator on one input. `error` is the norm of its state less the normal form.

    `largest` holds the normal form's largest amplitudes, in the order of their basis states, and
    `outside` the squared norm that was found where a sparse normal form has no summand.
    """

    input: str
    reference: str
    simulator: Simulator
    error: float
    largest: tuple[Amplitude, ...]
    worst: Amplitude
    outside: float = 0.0


@dataclass(frozen=True)
class Findings:
    """There is always a comparison. `notes` say what was left out, and why."""

    width: int
    sparse: bool
    comparisons: tuple[Comparison, ...]
    notes: tuple[str, ...] = ()

    @property
    def method(self) -> str:
        return "matrix product states" if self.sparse else "state vectors"

    @property
    def tolerance(self) -> float:
        return _MATRIX_PRODUCT_TOLERANCE if self.sparse else TOLERANCE

    @property
    def failures(self) -> list[Comparison]:
        return [each for each in self.comparisons if not each.error <= self.tolerance]

    @property
    def max_error(self) -> float:
        return max(comparison.error for comparison in self.comparisons)

    def __str__(self) -> str:
        compared = "amplitudes with their phase"
        if self.sparse:
            compared += " on the normal form's summands, and the weight outside them"
        heading = f"{self.width:,} qubit{'s' * (self.width != 1)} as {self.method}: {compared}"
        return "\n".join([self._verdict(), heading, *self._table(), *self._details(), *self.notes])

    def _verdict(self) -> str:
        failing = list(dict.fromkeys(NAMES[each.simulator] for each in self.failures))
        names = failing or list(dict.fromkeys(NAMES[each.simulator] for each in self.comparisons))
        verb = ("disagree" if failing else "agree") + "s" * (len(names) == 1)
        return (
            f"{'mismatch' if failing else 'ok'}: {' and '.join(names)} {verb} with the normal form "
            f"(largest error {self.max_error:.1e}, tolerance {self.tolerance:.0e})"
        )

    def _table(self) -> list[str]:
        names = dict.fromkeys(NAMES[each.simulator] for each in self.comparisons)
        rows = {"": ["input", "normal form by", *(f"{name} error" for name in names)]}
        for each in self.comparisons:
            cell = f"{each.error:.1e}" + " (!)" * (each in self.failures)
            rows.setdefault(each.input, [each.input, each.reference]).append(cell)
        widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
        return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows.values()]

    def _details(self) -> list[str]:
        """For each simulator that failed, where it first did."""
        details: dict[Simulator, str] = {}
        for each in self.failures:
            bits, expected, simulated = each.worst
            line = (
                f"on {each.input}, {NAMES[each.simulator]} gives |{bits}> the amplitude "
                f"{simulated:.10g}, and the normal form {expected:.10g}"
            )
            if each.outside > self.tolerance**2:
                line += f"; a weight of {each.outside:.3g} lies outside the normal form"
            details.setdefault(each.simulator, line)
        return list(details.values())

    def as_json(self) -> dict[str, Any]:
        fields = "input", "reference", "simulator", "error"
        return {
            "ok": not self.failures,
            "max_error": self.max_error,
            "tolerance": self.tolerance,
            "qubits": self.width,
            "method": self.method,
            "comparisons": [
                {field: getattr(each, field) for field in fields} for each in self.comparisons
            ],
            "notes": list(self.notes),
        }
