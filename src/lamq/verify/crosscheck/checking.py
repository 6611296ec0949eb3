"""Finds the normal form on each input, and measures every run against it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, memory, sparse
from lamq.engines.states import Initial, complex_summands, count_summands
from lamq.errors import EvaluationError, LamqError, LimitError
from lamq.gates import Array
from lamq.limits import SUMMANDS
from lamq.scalars import Scalar
from lamq.verify import simulators
from lamq.verify.crosscheck import runs
from lamq.verify.crosscheck.findings import Amplitude, Comparison, Findings, Reference
from lamq.verify.crosscheck.inputs import Input, given_input, norm, sparse_inputs, vector_inputs
from lamq.verify.crosscheck.runs import Run
from lamq.verify.originals import Original
from lamq.verify.simulators import Simulator

_MOST_REDUCED_SUMMANDS = 2**10
# An input of the cross-check's own choosing is given up at this many summands times gates.
_MOST_DEFAULT_WORK = 2**23
_KEPT_AMPLITUDES = 32


class Semantics(NamedTuple):
    """The paper's rules for a term. They owe nothing to its circuit or to an engine, and raise
    `LimitError` where they are too much work."""

    name: Reference
    normal_form: Callable[[Initial], Mapping[int, Scalar]]


class _NormalForm(NamedTuple):
    reference: Reference
    basis: Sequence[int]
    amplitudes: Array


def crosscheck(
    circuit: Circuit,
    initial: Initial | None,
    chosen: Sequence[Simulator],
    semantics: Semantics,
    original: Original | None = None,
) -> Findings:
    """`original` is what the circuit was imported from."""
    if "aer" in chosen and simulators.is_wide(circuit, initial):
        check = _Check(circuit, semantics, wide=True)
        findings = check.run(initial, chosen, original)
        settled = findings.failures or not (check.skipped or findings.doubtful)
        if settled or not simulators.vectors_fit(circuit.width):
            _require_verdict(findings, check.skipped)
            notes = [f"{label} was skipped: {reason}." for label, reason in check.skipped.items()]
            notes += [_why_not_cirq(circuit)] * ("cirq" in chosen)
            return replace(findings, notes=(*findings.notes, *notes))
    return _Check(circuit, semantics, wide=False).run(initial, chosen, original)


@dataclass
class _Check:
    """One pass over the inputs, with state vectors or, if `wide`, with matrix product states."""

    circuit: Circuit
    semantics: Semantics | None
    wide: bool
    skipped: dict[str, str] = field(default_factory=dict)

    def run(
        self, initial: Initial | None, chosen: Sequence[Simulator], original: Original | None
    ) -> Findings:
        circuit, wide = self.circuit, self.wide
        exports = [runs.of_export(name, circuit, wide=wide) for name in chosen[: 1 if wide else 2]]
        engines = runs.of_engines(circuit, wide=wide)
        source = _Source(original, circuit, chosen, wide)
        defaults = sparse_inputs if wide else vector_inputs
        comparisons: list[Comparison] = []
        for each in defaults(circuit.inputs) if initial is None else [given_input(initial)]:
            try:
                expected = self._normal_form(each.state, named=initial is not None)
                # An engine is not compared with itself.
                others = engines if expected.reference != "compiled circuit" else []
                found = [self._compared(each, expected, run) for run in (*exports, *others)]
            except LimitError as error:
                if not wide:
                    raise
                self.skipped[each.label] = error.diagnostic.title
                continue
            if source.given:
                try:
                    comparisons.append(self._compared(each, expected, source.given.run))
                except (EvaluationError, LimitError) as error:
                    source.failed(each.label, error)
            comparisons += found
        return source.remarked(Findings(circuit.width, wide, tuple(comparisons)))

    def _normal_form(self, initial: Initial, *, named: bool) -> _NormalForm:
        circuit = self.circuit
        reference, summands = self._by_semantics(initial) or ("compiled circuit", None)
        if self.wide:
            if summands is None:
                affordable = min(max(_MOST_DEFAULT_WORK >> circuit.size.bit_length(), 2**8), 2**16)
                most = SUMMANDS.most if named else affordable
                summands = sparse.run(circuit, complex_summands(initial), most=most)
            basis = sorted(summands)
            amplitudes = np.array([summands[index] for index in basis])
            return _NormalForm(reference, basis, amplitudes / norm(initial))
        if summands is None:
            vector = evaluation.state(circuit, initial)
        else:
            vector = np.zeros(1 << circuit.width, dtype=np.complex128)
            vector[list(summands)] = list(summands.values())
        vector /= norm(initial)
        return _NormalForm(reference, range(len(vector)), vector)

    def _by_semantics(self, initial: Initial) -> tuple[Reference, dict[int, complex]] | None:
        if self.semantics is None or count_summands(initial) > _MOST_REDUCED_SUMMANDS:
            return None
        try:
            return self.semantics.name, complex_summands(self.semantics.normal_form(initial))
        except (LimitError, RecursionError):
            # The inputs only get harder.
            self.semantics = None
            return None

    def _compared(self, source: Input, expected: _NormalForm, run: Run) -> Comparison:
        reference, basis, amplitudes = expected
        simulated, outside, loss = run.output(source.state, basis)

        def amplitude(position: int) -> Amplitude:
            bits = f"{basis[position]:0{self.circuit.width}b}"
            return Amplitude(bits, complex(amplitudes[position]), complex(simulated[position]))

        differences = np.abs(simulated - amplitudes)
        error = math.sqrt(differences @ differences + outside)
        error = math.inf if math.isnan(error) else error
        worst = amplitude(int(differences.argmax()))
        count = min(_KEPT_AMPLITUDES, len(basis))
        kept = np.argpartition(np.abs(amplitudes), -count)[-count:]
        largest = tuple(map(amplitude, sorted(kept.tolist())))
        return Comparison(
            source.label, reference, run.subject, error, largest, worst, outside, loss
        )


class _Source:
    """The circuit that a term was read from, and what must be said if it cannot be compared."""

    def __init__(
        self, original: Original | None, circuit: Circuit, chosen: Sequence[Simulator], wide: bool
    ) -> None:
        self.given: runs.Given | None = None
        self._reasons: dict[str, str] = {}
        try:
            if original is not None:
                self.given = runs.of_original(original, circuit, chosen, wide=wide)
        except LamqError as error:
            self.failed("", error)

    def failed(self, label: str, error: LamqError) -> None:
        self._reasons[label] = error.diagnostic.title

    def remarked(self, findings: Findings) -> Findings:
        notes = list(self.given.notes) if self.given else []
        departures = self.given.departures if self.given else ()
        notes += [
            f"That reader may depart from lamq, which holds that {each}." for each in departures
        ]
        reason = next(iter(self._reasons.values()), None)
        differing = [each.error for each in findings.failures if each.subject.is_given]
        if departures and differing:
            others = tuple(each for each in findings.comparisons if not each.subject.is_given)
            findings = replace(findings, comparisons=others)
            reason = f"the two readings differ, by {max(differing):.1e}, as such a departure allows"
        if any(each.subject.is_given for each in findings.comparisons):
            notes += [
                f"The given circuit was not run on {label}: {why}."
                for label, why in self._reasons.items()
            ]
            reason = None
        return replace(findings, notes=tuple(notes), import_unchecked=reason)


def _why_not_cirq(circuit: Circuit) -> str:
    size = memory.show_size(memory.AMPLITUDE_BYTES << circuit.width)
    remedy = "; choose Cirq alone to run it all the same" * simulators.vectors_fit(circuit.width)
    return f"Cirq was skipped: it needs several state vectors of {size} each{remedy}."


def _require_verdict(findings: Findings, skipped: Mapping[str, str]) -> None:
    too_wide = f"{findings.width:,} qubits are too many for state vectors"
    if not findings.comparisons:
        raise LimitError(
            f"nothing could be compared: {too_wide}, and the state does not stay sparse",
            notes=[f"on {label}, {reason}" for label, reason in skipped.items()],
            hint="name an input, which is followed further, or check a narrower instance",
        )
    if findings.doubtful and not findings.failures:
        raise LimitError(
            f"there is no verdict: {too_wide}, and Aer's matrix product state differs from the "
            "normal form by no more than Aer may have dropped",
            notes=[
                f"on {each.input}, the error is {each.error:.1e}, and Aer may have dropped "
                f"{each.loss:.1e}"
                for each in findings.doubtful
            ],
            hint="check a narrower instance, or compare whole operators with `equivalent`",
        )
