"""The whole matrix of the miter, in blocks of columns that are computed apart and thrown away.

Of each column only its diagonal entry and two norms of the others are kept, with the sums of the
rows. They bound the operator norm by the Frobenius norm and by Schur's test, at any phase.
"""

import math
import pickle
import traceback
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import closing
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, memory, sparse
from lamq.engines.deadlines import clock, enforce_deadline
from lamq.gates import Array
from lamq.notation import bit_string
from lamq.progress import progress
from lamq.verify.equivalence.findings import Bound, Goal, NoVerdict, Outcome, State, Witness
from lamq.verify.equivalence.linear_algebra import NOISE, chord, separation, shortest_arc
from lamq.verify.equivalence.methods.search import best_witness
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.witnesses.preparation import superposition, toggled
from lamq.verify.equivalence.witnesses.replay import Trials

# Columns on more wires than this are computed sparsely.
WIDEST_DENSE = 26
_MOST_SUMMANDS = 2**16
# The most inputs of a part whose columns are too long to hold and are computed sparsely.
_SPARSE_INPUTS = 8
# The amplitudes times gates of a whole matrix that is computed by default; an executor allows more.
_MOST_WORK, _EXECUTOR_GAIN = 2**31, 16
# Taking the norms of a column costs as much as so many gates.
_SUMMARY_GATES = 64
# The amplitudes held at once, and the amplitudes times gates in one task.
_HELD = 2**20
_TASK_WORK = 2**31
_FEWEST_TASKS = 16
_IN_FLIGHT = 256
_ATTEMPTS = 3
_POLL_SECONDS = 0.2
_BYTES_PER_COLUMN = 128

Reals = NDArray[np.float64]


class Summary(NamedTuple):
    """Some columns: their diagonal entries, and the 2-norms and 1-norms of their other entries,
    whose 1-norms by row are `row_sums` unless the columns are sparse."""

    start: int
    diagonal: Array
    leaks: Reals
    sums: Reals
    row_sums: Reals | None


def cost(pair: Pair, executor: Executor | None) -> float | NoVerdict:
    if pair.width > WIDEST_DENSE and pair.inputs <= _SPARSE_INPUTS:
        return 0.4 + pair.size * (4e-4 + (1 << pair.inputs) * 1e-5)
    work = pair.size + _SUMMARY_GATES << pair.width + pair.inputs
    if work > _MOST_WORK * (_EXECUTOR_GAIN if executor else 1):
        return NoVerdict(f"too large at {pair.width:,} qubits")
    return 0.4 + pair.size * 4e-4 + 0.2 * min(work / _MOST_WORK, 1)


def by_columns(pair: Pair, goal: Goal, deadline: float, executor: Executor | None) -> Outcome:
    count = 1 << pair.inputs
    memory.require(_BYTES_PER_COLUMN * count, f"the diagonal of a matrix on {pair.inputs:,} qubits")
    step = max(1, min(count // _FEWEST_TASKS, _TASK_WORK // (pair.size + 1 << pair.width)))
    spans = ((start, min(start + step, count)) for start in range(0, count, step))
    tally, checked = _Tally(pair), 0
    with (
        progress("comparing columns", count) as advance,
        closing(_summaries(pair.miter, spans, deadline, executor)) as summaries,
    ):
        for summary in summaries:
            if isinstance(summary, NoVerdict):
                return summary
            tally.add(summary)
            advance(len(summary.diagonal))
            if tally.done >= min(2 * checked, count):
                checked = tally.done
                if witness := tally.witness(goal, deadline):
                    return witness
    return tally.bound(goal)


def summarise(circuit: Circuit, start: int, stop: int, seconds: float) -> Summary:
    """One task. It is given a duration, since the clocks of two machines need not agree."""
    deadline = clock() + seconds
    size = stop - start
    diagonal, leaks, sums = np.zeros(size, dtype=np.complex128), np.zeros(size), np.zeros(size)
    if circuit.width > WIDEST_DENSE:
        for offset, column in enumerate(range(start, stop)):
            entries = sparse.run(circuit, {column: 1 + 0j}, most=_MOST_SUMMANDS, deadline=deadline)
            diagonal[offset] = entries.pop(column << circuit.fresh, 0)
            leaks[offset] = np.linalg.norm(list(entries.values()))
        return Summary(start, diagonal, leaks, sums, None)
    row_sums, step = np.zeros(1 << circuit.width), max(1, _HELD >> circuit.width)
    for first in range(start, stop, step):
        indices = np.arange(first, min(first + step, stop))
        block = evaluation.columns(circuit, first, first + len(indices), deadline=deadline)
        on_diagonal = indices << circuit.fresh, indices - first
        diagonal[indices - start] = block[on_diagonal]
        sizes = np.abs(block)
        sizes[on_diagonal] = 0
        leaks[indices - start] = np.sqrt(np.einsum("ij,ij->j", sizes, sizes))
        sums[indices - start] = sizes.sum(axis=0)
        row_sums += sizes.sum(axis=1)
    return Summary(start, diagonal, leaks, sums, row_sums)


def _task(miter: bytes, start: int, stop: int, seconds: float) -> Summary | Exception:
    """lamq's own errors come back as results, so that none is taken for the executor's failure."""
    try:
        return summarise(_unpickled(miter), start, stop, seconds)
    except MemoryError:
        raise
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


@lru_cache(maxsize=1)
def _unpickled(payload: bytes) -> Circuit:
    """The same object for each task of a job, so that the engine plans the circuit once."""
    circuit: Circuit = pickle.loads(payload)
    return circuit


def _summaries(
    miter: Circuit, spans: Iterator[tuple[int, int]], deadline: float, executor: Executor | None
) -> Generator[Summary | NoVerdict, None, None]:
    if executor is None:
        yield from (summarise(miter, *span, deadline - clock()) for span in spans)
        return
    payload = pickle.dumps(miter)
    running: dict[Future[Summary | Exception], tuple[tuple[int, int], int]] = {}
    attempts = ((span, 1) for span in spans)
    failed: list[tuple[tuple[int, int], int]] = []
    try:
        while True:
            enforce_deadline(deadline)
            if len(running) < _IN_FLIGHT and (
                task := failed.pop() if failed else next(attempts, None)
            ):
                try:
                    running[executor.submit(_task, payload, *task[0], deadline - clock())] = task
                except Exception as refusal:
                    yield _failure(refusal)
                continue
            if not running:
                return
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                span, attempt = running.pop(future)
                error = CancelledError() if future.cancelled() else future.exception()
                if error is None:
                    if isinstance(result := future.result(), Exception):
                        raise result
                    yield result
                elif attempt < _ATTEMPTS:
                    failed.append((span, attempt + 1))
                else:
                    yield _failure(error)
    finally:
        for future in running:
            future.cancel()


def _failure(error: BaseException) -> NoVerdict:
    return NoVerdict(f"the executor failed: {type(error).__name__}: {error}".removesuffix(": "))


class _Tally:
    def __init__(self, pair: Pair) -> None:
        count = 1 << pair.inputs
        self.done = 0
        self._pair = pair
        self._known = np.zeros(count, dtype=np.bool_)
        self._diagonal = np.zeros(count, dtype=np.complex128)
        self._leaks, self._sums = np.zeros(count), np.zeros(count)
        self._row_sums: Reals | None = None

    def add(self, summary: Summary) -> None:
        span = slice(summary.start, summary.start + len(summary.diagonal))
        self._known[span], self._diagonal[span] = True, summary.diagonal
        self._leaks[span], self._sums[span] = summary.leaks, summary.sums
        if summary.row_sums is not None:
            self._row_sums = summary.row_sums + (0 if self._row_sums is None else self._row_sums)
        self.done += len(summary.diagonal)

    def bound(self, goal: Goal) -> Bound:
        best, _ = shortest_arc(np.angle(self._diagonal))
        if goal.phase is not None and (bound := self._bound_at(goal.phase)).upper <= goal.within:
            return bound
        return self._bound_at(best)

    def _bound_at(self, phase: float) -> Bound:
        gaps = np.abs(self._diagonal - np.exp(1j * phase))
        norms = np.hypot(gaps, self._leaks)
        upper = min(np.linalg.norm(norms), gaps.max() + np.linalg.norm(self._leaks))
        if self._row_sums is not None:
            rows = self._row_sums.copy()
            rows[:: 1 << self._pair.first.fresh] += gaps
            upper = min(upper, math.sqrt(rows.max() * (self._sums + gaps).max()))
        return Bound(phase, float(norms.max()), float(upper) + self._pair.rounding + NOISE)

    def witness(self, goal: Goal, deadline: float) -> Witness | None:
        trials = Trials(self._pair, goal.beyond, deadline)
        return best_witness(trials, self._suspects(goal), goal.beyond)

    def _suspects(self, goal: Goal) -> Iterator[State]:
        """The column that leaks most; then two whose phases differ, neighbours if possible."""
        inputs = self._pair.inputs
        if separation(self._leaks.max()) > goal.beyond:
            yield bit_string(int(self._leaks.argmax()), inputs)
        known = np.flatnonzero(self._known)
        angles = np.angle(self._diagonal[known] * self._diagonal[known[0]].conjugate())
        if chord(np.ptp(angles) / 2) <= goal.beyond:
            return
        for wire in range(inputs):
            others = known ^ 1 << inputs - 1 - wire
            gaps = np.abs(self._diagonal[known] - self._diagonal[others]) * self._known[others]
            if gaps.max() / 2 > goal.beyond:
                yield toggled(bit_string(int(known[gaps.argmax()]), inputs), wire)
        ends = known[[angles.argmin(), angles.argmax()]].tolist()
        yield superposition(dict.fromkeys(ends, 1 + 0j), inputs)
