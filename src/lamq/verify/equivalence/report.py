"""A verdict with its grounds, as text, as HTML and as data for JSON."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from lamq.angles import Parameter
from lamq.notation import Notation, write
from lamq.scalars.printing import show_scalar
from lamq.verify.equivalence.findings import Agreement
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.witnesses.confirmation import Counterexample
from lamq.verify.equivalence.witnesses.replay import Outputs

Status = Literal["equal", "equal_up_to_phase", "different", "undecided"]

_SLIGHT = 1e-5
_MOST_VALUES = 12
_COLUMNS = "output", "first", "second"
_METHODS = {
    "cancellation": "by cancellation",
    "search": "by a search for a counterexample",
    "matrix": "by the whole matrix",
    "exact matrix": "by the whole matrix",
    "random vectors": "by random vectors",
    "pauli rotations": "by Pauli rotations",
    "path sums": "by path sums",
    "distributions": "by their distributions",
    "qcec": "by QCEC",
}


@dataclass(frozen=True)
class Report:
    """`tried` has a note on each method that gave no verdict.

    A difference is for these `values` of the parameters. An agreement is for all their values up
    to the size `reach`, which is 0 if there are no parameters. If the circuits were compared as
    `measured` programs, distances and outputs are those of their bits' distributions.
    """

    status: Status
    method: str
    atol: float
    width: int
    fresh: int
    tried: tuple[tuple[str, str], ...]
    exact: bool = False
    agreement: Agreement | None = None
    example: Counterexample | None = None
    values: Mapping[str, float] | None = None
    reach: float = 0
    measured: bool = False
    notes: tuple[tuple[str, str], ...] = ()

    @property
    def distances(self) -> tuple[float | None, float | None]:
        """The distance seen and its upper bound; at the best phase, unless the verdict is equal."""
        if self.agreement is None:
            return self.example.witness.distance if self.example else None, None
        phase, seen, upper, _ = self.agreement.bound
        shift = chord(phase) if self.status == "equal" else 0.0
        return seen + shift, upper + shift

    @property
    def estimated(self) -> bool:
        """QCEC bounds no norm, so what stands for a bound is an allowance for its rounding."""
        return self.method == "qcec" and self.agreement is not None and not self.exact

    @property
    def refuted(self) -> bool:
        """Whether plain equality was shown to be false. Up to a phase, it may be left open."""
        if self.status == "equal_up_to_phase" and self.agreement:
            if varying := self.agreement.varying:
                # Calls of functions might cancel, as sin² and cos² do.
                return all(isinstance(unknown, Parameter) for unknown, _ in varying.terms)
            return self.agreement.phase_known and self.agreement.floor > self.atol
        return self.status == "different"

    @property
    def outputs(self) -> Outputs | None:
        return self.example.outputs if self.example else None


def as_text(report: Report, notation: Notation = "unicode") -> str:
    """With "source" notation the text is ASCII."""
    lines = [_headline(report), *(f"  {k}: {v}" for k, v in _facts(report, notation))]
    if report.outputs:
        rows = [_COLUMNS, *_cells(report.outputs, notation)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["    " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(lines)


def as_html(report: Report) -> str:
    facts = "".join(f"<li>{k}: {html.escape(v)}</li>" for k, v in _facts(report, "unicode"))
    page = f"<p><b>{html.escape(_headline(report))}</b></p><ul>{facts}</ul>"
    if not report.outputs:
        return page
    # One array, since MathJax 2 breaks a formula in a table's cell after a leading minus sign.
    heading = " & ".join(rf"\text{{{word}}}" for word in _COLUMNS)
    rows = r" \\ ".join(" & ".join(row) for row in _cells(report.outputs, "latex"))
    array = rf"\begin{{array}}{{l|ll}} {heading} \\ \hline {rows} \end{{array}}"
    return f"{page}<p>${html.escape(array)}$</p>"


def as_data(report: Report) -> dict[str, object]:
    """All but the witness, which may be a term."""
    seen, upper = report.distances
    agreement, outputs = report.agreement, report.outputs
    return {
        "status": report.status,
        "method": report.method,
        "exact": report.exact,
        "atol": report.atol,
        "qubits": report.width,
        "fresh": report.fresh,
        "distance": seen,
        "bound": None if report.estimated else upper,
        "phase": agreement.bound.phase if agreement and agreement.phase_known else None,
        "chance_of_error": agreement.bound.chance if agreement and not report.estimated else None,
        "outputs": _outputs_data(outputs) if outputs else None,
        "values": report.values and dict(report.values),
        "measured": report.measured,
        "notes": [f"{subject}: {note}" for subject, note in report.notes],
        "tried": dict(report.tried),
    }


def _outputs_data(outputs: Outputs) -> dict[str, object]:
    def parts(amplitude: complex) -> list[float]:
        return [amplitude.real, amplitude.imag]

    return {
        "first": {bits: parts(complex(amplitude)) for bits, amplitude, _ in outputs.rows},
        "second": {bits: parts(complex(amplitude)) for bits, _, amplitude in outputs.rows},
        "abridged": outputs.abridged,
        "wires": list(outputs.wires) if outputs.wires else None,
    }


def _headline(report: Report) -> str:
    if report.status == "undecided":
        return "undecided"
    status = report.status.replace("_up_to_", " up to a global ")
    return f"{status}, {_METHODS[report.method]} ({'exact' if report.exact else 'in floats'})"


def _facts(report: Report, notation: Notation) -> list[tuple[str, str]]:
    facts = [
        (subject, note.replace("|0⟩", write(notation, "ket", "0")))
        for subject, note in report.notes
    ]
    if report.measured:
        facts.insert(0, ("compared", "the distributions of the classical bits, on every input"))
    if report.fresh:
        wires = f"{report.fresh:,} wires start" if report.fresh > 1 else "wire starts"
        facts.append(
            ("inputs", f"only those where the last {wires} in {write(notation, 'ket', '0')}")
        )
    if report.agreement:
        return facts + _agreement_facts(report, report.agreement)
    if report.example:
        return facts + _difference_facts(report, report.example, notation)
    return facts + list(report.tried)


def _agreement_facts(report: Report, agreement: Agreement) -> list[tuple[str, str]]:
    facts = []
    if report.reach:
        sizes = "" if report.reach == math.inf else f" between -{report.reach} and {report.reach}"
        facts.append(("parameters", f"for all values{sizes}"))
    if agreement.varying:
        facts.append(("phase", "it depends on the parameters"))
    elif report.status == "equal_up_to_phase":
        phase = f"the first is ahead by {agreement.bound.phase:.6g} radians"
        if not report.refuted:
            phase += "; plain equality is neither shown nor ruled out"
        facts.append(("phase", phase if agreement.phase_known else "not determined; it may be 0"))
    seen, upper = report.distances
    if report.estimated:
        facts.append(("distance", f"estimated at {upper:.2g} or less (atol {report.atol:g})"))
        facts.append(("note", "this is QCEC's word, with an allowance for its rounding: no proof"))
    elif upper:
        facts.append(("distance", f"{seen:.2g} seen, at most {upper:.2g} (atol {report.atol:g})"))
    else:
        facts.append(("distance", "0"))
    if agreement.bound.chance:
        facts.append(("chance of error", f"at most {agreement.bound.chance:.1g}"))
    return facts


def _difference_facts(
    report: Report, example: Counterexample, notation: Notation
) -> list[tuple[str, str]]:
    state, distance = example.witness
    if isinstance(state, str):
        witness = (
            write(notation, "ket", state) if state else "the only input, since all wires are fresh"
        )
    else:
        witness = f"a state term of {len(state.operations):,} gates"
    size = f"at least {distance:.3g}" if distance else "not 0, but under the rounding of floats"
    size += " in total variation" if report.measured else ", at any phase"
    facts = [("witness", witness), ("distance", f"{size} (atol {report.atol:g})")]
    if report.values:
        values = [f"{name} = {value:g}" for name, value in report.values.items()]
        more = f", and {len(values) - _MOST_VALUES:,} more" if values[_MOST_VALUES:] else ""
        facts.insert(1, ("parameters", ", ".join(values[:_MOST_VALUES]) + more))
    if report.atol and distance < _SLIGHT:
        facts.append(("note", "rounded angles can differ this little; a larger atol allows for it"))
    outputs = example.outputs
    if outputs is None:
        how = (
            "their overlap was computed" if example.whole else "replayed on what cancellation left"
        )
        return [*facts, ("outputs", f"too large to hold; {how}")]
    shown = "abridged to where they differ most" if outputs.abridged else "in full"
    if outputs.wires:
        listed = f"{'s' * (len(outputs.wires) > 1)} {', '.join(map(str, outputs.wires))}"
        part = f"for bit{listed}" if report.measured else f"their factors on wire{listed}"
        shown = f"{part}, {shown}"
    return [*facts, ("chances" if report.measured else "outputs", shown)]


def _cells(outputs: Outputs, notation: Notation) -> list[tuple[str, str, str]]:
    return [
        (write(notation, "ket", bits), show_scalar(first, notation), show_scalar(second, notation))
        for bits, first, second in outputs.rows
    ]
