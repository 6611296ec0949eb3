"""Try the methods in turn, cheapest first, until one gives a verdict or the time is up."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from lamq.circuit.flat import Circuit
from lamq.errors import InputError, LimitError
from lamq.verify.equivalence.algebra import NOISE, chord
from lamq.verify.equivalence.cancellation import cancelled, without_common_gates
from lamq.verify.equivalence.columns import WIDEST_DENSE, by_columns
from lamq.verify.equivalence.confirmation import confirmed
from lamq.verify.equivalence.exact import by_exact_matrix, proportional
from lamq.verify.equivalence.findings import Agreement, Difference, Finding, Goal, Outcome
from lamq.verify.equivalence.ledger import NARROW_PART, Ledger
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.qcec import NOT_INSTALLED, by_qcec, is_installed
from lamq.verify.equivalence.report import Report, Status
from lamq.verify.equivalence.search import by_search
from lamq.verify.equivalence.vectors import by_random_vectors

# The amplitudes times gates of a whole matrix that is computed unasked; an executor allows more.
_MATRIX_WORK = 2**31
# Taking the norms of a column costs as much as so many gates.
_SUMMARY_GATES = 64
_EXECUTOR_GAIN = 16
# The most inputs of a part whose columns are too long to hold and are computed sparsely.
_SPARSE_INPUTS = 8
# The work, in about microseconds, spent on making exact a verdict that floats have reached.
_EXACT_BUDGET = 1_000_000
# These tolerances see past rounded angles, and past a transpiler's approximations, to a real fault.
_COARSE = (1e-6, 3e-4)
_FINE, _LARGEST_TOLERANCE = 1e-10, 0.05
# Narrow windows come first, so that a difference is hemmed in from both sides before it spreads.
_WINDOWS, _WIDE_WINDOWS = (3, 4, 6), (8,)
# The share of the remaining time that a method may take if others are to follow.
_MOST, _HALF, _LITTLE = 0.8, 0.5, 0.25

# A method's name, its share of the time, and the work, which takes a deadline.
_Step = tuple[str, float, Callable[[float], Finding | None]]


def decide(
    first: Circuit,
    second: Circuit,
    *,
    atol: float,
    deadline: float,
    executor: Executor | None = None,
    exhaustive: bool = False,
) -> Report:
    """Compare two circuits where the wires that are fresh in either start in |0⟩."""
    if first.width != second.width:
        raise _different_widths(first.width, second.width)
    return _Inquiry(Pair.of(first, second), atol, deadline, executor).report(exhaustive)


def _different_widths(first: int, second: int) -> InputError:
    extra = abs(first - second)
    return InputError(
        f"the first circuit has {first:,} qubit{'s' * (first != 1)} and the second has {second:,}",
        hint=f"give the narrower one {extra:,} more, after its own: ancillas that start in |0⟩ "
        f"with `new(tt)`, or idle qubits with `par(f, I)`, `QuantumCircuit({max(first, second)})"
        ".compose(circuit)` or `lamq.from_cirq(circuit, qubit_order=…)`",
    )


class _Inquiry:
    def __init__(self, pair: Pair, atol: float, deadline: float, executor: Executor | None) -> None:
        self._pair, self._atol, self._deadline, self._executor = pair, atol, deadline, executor
        self._core = Remainder(pair)
        self._ledgers: list[Ledger] = []
        self._tried: dict[str, str] = {}
        # A verdict of equality up to a phase that a sharper method might make plain equality.
        self._fallback: Report | None = None

    def report(self, exhaustive: bool) -> Report:
        for method, share, work in self._exhaustive_steps() if exhaustive else self._steps():
            now = time.monotonic()
            try:
                finding = work(now + share * (self._deadline - now))
                if finding and (report := self._verdict(method, finding)):
                    return report
                self._tried.setdefault(method, "no verdict")
            except LimitError as error:
                self._tried[method] = error.diagnostic.title
            if time.monotonic() > self._deadline:
                self._tried[method] = "the time ran out"
                break
        if not exhaustive and not is_installed():
            self._tried["qcec"] = NOT_INSTALLED
        return self._fallback or self._report("undecided", "none")

    def _exhaustive_steps(self) -> Iterator[_Step]:
        whole = Ledger(self._core, self._core.whole, self._atol)
        method = partial(by_columns, executor=self._executor)
        yield "matrix", 1, partial(whole.copy().examine, method)
        # The norms of a matrix's entries can leave its operator norm on both sides of `atol`.
        if self._tried.get("matrix", "no verdict") == "no verdict":
            yield "random vectors", 1, partial(whole.examine, by_random_vectors)

    def _steps(self) -> Iterator[_Step]:
        yield "cancellation", 1, self._remove_common_gates
        plain = Ledger(self._core, self._core.parts, self._atol)
        self._ledgers.append(plain)
        if any(len(part.wires) <= NARROW_PART for part in plain.open):
            method = "matrix" if self._pair.width <= NARROW_PART else "cancellation"
            yield method, _MOST, plain.settle_narrow_parts
        if plain.open:
            yield from self._cancelling_steps(plain)
        usable = [ledger for ledger in self._ledgers if ledger.total.upper < self._atol / 2]
        best = min(usable, key=lambda ledger: ledger.widest, default=plain)
        if best.open:
            yield from self._dense_steps(best)
        if best is not plain or len(self._core.parts) > 1:
            yield from self._dense_steps(Ledger(self._core, self._core.whole, self._atol))
        if self._fallback:
            return
        if self._pair.exact:
            yield "exact matrix", _HALF, partial(by_exact_matrix, self._core, math.inf)
        if self._atol <= (rounding := self._core.pair.rounding + NOISE):
            self._tried["floating point"] = f"rounding allows no bound under {rounding:.1g}"
        if self._atol > rounding or plain.widest > WIDEST_DENSE:
            yield "qcec", 1, partial(by_qcec, self._core, self._atol)

    def _cancelling_steps(self, plain: Ledger) -> Iterator[_Step]:
        """A larger tolerance cancels more; a smaller one leaves sharper bounds."""
        fine = min(self._atol / 1000, _FINE)
        usual, *others = dict.fromkeys(
            min(max(tolerance, NOISE), _LARGEST_TOLERANCE)
            for tolerance in (self._atol / 8, fine, *(max(self._atol, t) for t in (0, *_COARSE)))
        )
        afresh = partial(self._cancel, self._core, _WINDOWS)
        yield "cancellation", _MOST, partial(afresh, usual)
        latest = self._ledgers[-1]
        searched = [latest, plain] if latest.widest < plain.widest else [plain]
        if self._core.prefix and plain.widest > WIDEST_DENSE:
            # The circuits may keep their own inputs sparse, and not those after the prefix.
            original = Remainder(self._pair)
            searched.append(Ledger(original, original.parts, self._atol))
        for ledger in searched:
            if ledger.open and not self._fallback:
                yield "search", _LITTLE, partial(ledger.examine, by_search)
        for tolerance in others:
            if tolerance > usual or latest.remainder.error > self._atol / 8:
                yield "cancellation", _LITTLE, partial(afresh, tolerance)
        if latest.open:
            further = partial(self._cancel, latest.remainder, _WIDE_WINDOWS, usual)
            yield "cancellation", _LITTLE, further

    def _dense_steps(self, ledger: Ledger) -> Iterator[_Step]:
        before = ledger.copy()
        yield "matrix", _HALF, partial(ledger.examine, self._by_affordable_columns)
        # If the matrix settled every part and gave no verdict, its bounds were too loose.
        ledger = ledger if ledger.open else before
        if ledger.open:
            share = 1 if ledger.widest <= 20 else _MOST
            yield "random vectors", share, partial(ledger.examine, _by_affordable_vectors)

    def _remove_common_gates(self, deadline: float) -> Finding | None:
        self._core = without_common_gates(self._pair, deadline)
        return None if self._core.pair.size else proportional(self._core.factor, self._pair.exact)

    def _cancel(
        self, start: Remainder, widths: Sequence[int], tolerance: float, deadline: float
    ) -> Finding | None:
        remainder = cancelled(start, widths, tolerance, deadline)
        ledger = Ledger(remainder, remainder.parts, self._atol)
        finding = ledger.settle_narrow_parts(deadline)
        self._ledgers.append(ledger)
        if bounds := [each.total.upper for each in self._ledgers if not each.open]:
            note = f"the distance is at most {min(bounds) * 1.05:.2g} at the best phase"
        else:
            note = f"a part of {min(each.widest for each in self._ledgers):,} qubits is left"
        self._tried["cancellation"] = note
        return finding

    def _by_affordable_columns(self, pair: Pair, goal: Goal, deadline: float) -> Outcome:
        most = _MATRIX_WORK * (_EXECUTOR_GAIN if self._executor else 1)
        sparse = pair.width > WIDEST_DENSE and pair.inputs <= _SPARSE_INPUTS
        if sparse or pair.size + _SUMMARY_GATES << pair.width + pair.inputs <= most:
            return by_columns(pair, goal, deadline, self._executor)
        self._tried["matrix"] = f"too large at {pair.width:,} qubits"
        return None

    def _verdict(self, method: str, finding: Finding) -> Report | None:
        if isinstance(finding, Difference):
            example = confirmed(self._pair, finding, self._atol, self._deadline)
            if example is None:
                return None
            return replace(self._report("different", method), exact=example.exact, example=example)
        finding = self._made_exact(finding)
        phase, _, upper, _ = finding.bound
        equal = finding.phase_known and chord(phase) + upper <= self._atol
        report = self._report("equal" if equal else "equal_up_to_phase", method)
        # Circuits that exactly differ by a phase within `atol` are not exactly equal.
        report = replace(report, exact=finding.exact and not (equal and phase), agreement=finding)
        if equal or finding.floor > self._atol or not upper or not finding.phase_known:
            return report
        self._fallback = self._fallback or report
        return None

    def _made_exact(self, finding: Agreement) -> Agreement:
        if not finding.exact and self._pair.exact:
            with suppress(LimitError):
                exact = by_exact_matrix(self._core, _EXACT_BUDGET, self._deadline)
                return exact if isinstance(exact, Agreement) else finding
        return finding

    def _report(self, status: Status, method: str) -> Report:
        tried = tuple((name, note) for name, note in self._tried.items() if name != method)
        return Report(status, method, self._atol, self._pair.width, self._pair.first.fresh, tried)


def _by_affordable_vectors(pair: Pair, goal: Goal, deadline: float) -> Outcome:
    if pair.width > WIDEST_DENSE:
        raise LimitError(f"too large at {pair.width:,} qubits")
    return by_random_vectors(pair, goal, deadline)
