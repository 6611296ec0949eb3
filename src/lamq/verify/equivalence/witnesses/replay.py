"""Run both circuits on one input, in whichever form can hold the state, and compare the outputs."""

import cmath
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, sparse
from lamq.engines.deadlines import clock
from lamq.engines.states import is_exact
from lamq.errors import LimitError
from lamq.gates import Array
from lamq.notation import bit_string
from lamq.scalars import ONE, ZERO, Float, Scalar
from lamq.verify.equivalence.findings import State
from lamq.verify.equivalence.linear_algebra import NOISE, separation, sine_between
from lamq.verify.equivalence.pair import Pair, connected
from lamq.verify.equivalence.witnesses.preparation import operations_of
from lamq.verify.equivalence.witnesses.product_states import ProductState

# Up to this width a vector is the quickest form.
_NARROW = 14
# Past it, vectors are the last resort, for at most so many amplitudes times gates.
_DENSE_WORK = 2**33
_AMPLITUDES_PER_GATE = 2**11
_MOST_SUMMANDS = 2**11
_EXACT_BUDGET = 200_000
_FAINT = 1e-6
_NEGLIGIBLE = 1e-3
_FEWEST = 8
_ROWS = 8
# Amplitudes under this are shown as zero.
_DUST = 1e-14


class Outputs(NamedTuple):
    """The basis states that best show how two outputs differ, with their amplitudes in each.

    `wires` names the wires shown, where they are only one factor of the outputs.
    """

    rows: tuple[tuple[str, Scalar, Scalar], ...]
    abridged: bool
    wires: tuple[int, ...] | None = None


class Replay(NamedTuple):
    """The outputs are `distance` apart at the best phase, `phase`, give or take `error`.

    `work` is what the run cost, in gates on a small state.
    """

    distance: float
    phase: float
    error: float
    outputs: Outputs
    work: int

    @property
    def lower(self) -> float:
        return self.distance - self.error


def replay(pair: Pair, state: State, beyond: float, deadline: float) -> Replay:
    """Accurate enough, if possible, to tell whether the distance is past `beyond`. Raises
    `LimitError` if no form holds the state."""
    if pair.width <= _NARROW:
        return _as_vectors(pair, state, deadline)
    prepared, string = (pair, state) if isinstance(state, str) else (_after(state, pair), "")
    rough = None
    # Neglect faint entanglement, and less of it if that leaves the distance in doubt.
    with suppress(LimitError):
        for tolerance in _FAINT, max(min(beyond, _FAINT) * _NEGLIGIBLE, NOISE):
            rough = _as_products(prepared, string, tolerance, deadline)
            if rough.error <= max(_NEGLIGIBLE * max(rough.distance, beyond), 4 * pair.rounding):
                return rough
    with suppress(LimitError):
        return _as_summands(_after(state, pair), deadline)
    with suppress(LimitError):
        if pair.size + 1 << pair.width <= _DENSE_WORK:
            return _as_vectors(pair, state, deadline)
    if rough is None:
        raise LimitError("the state is too large to hold")
    return rough


def exact_outputs(pair: Pair, state: State, deadline: float) -> Outputs | None:
    """The outputs, if they can be had exactly, and differ by more than a phase."""
    prepared = _after(state, pair)
    if not prepared.exact:
        return None
    first, second = (
        sparse.run_exact(c, {0: ONE}, most=_MOST_SUMMANDS, deadline=deadline, budget=_EXACT_BUDGET)
        for c in prepared.circuits
    )
    pivot = next(iter(first))
    indices = sorted(first.keys() | second.keys())
    crossed = {
        index: first.get(index, ZERO) * second.get(pivot, ZERO)
        - second.get(index, ZERO) * first[pivot]
        for index in indices
    }
    if not is_exact(crossed) or all(value == ZERO for value in crossed.values()):
        return None
    outputs = _table(*_aligned(first, second), pair.width)
    shown = [(bits, int("0" + bits, 2)) for bits, _, _ in outputs.rows]
    rows = tuple((bits, first.get(k, ZERO), second.get(k, ZERO)) for bits, k in shown)
    return outputs._replace(rows=rows)


def _after(state: State, pair: Pair) -> Pair:
    """The circuits with the preparation of the state before them, and so without inputs."""

    def prepared(circuit: Circuit) -> Circuit:
        operations = (*operations_of(state), *circuit.operations)
        return replace(circuit, operations=operations, fresh=circuit.width)

    return Pair(*map(prepared, pair.circuits))


def _as_vectors(pair: Pair, state: State, deadline: float) -> Replay:
    start = state if isinstance(state, str) else evaluation.state(state, "", deadline=deadline)
    first, second = (evaluation.state(c, start, deadline=deadline) for c in pair.circuits)
    return _compared(first, second, range(len(first)), pair)


def _as_summands(pair: Pair, deadline: float) -> Replay:
    outputs = (
        sparse.run(circuit, {0: 1 + 0j}, most=_MOST_SUMMANDS, deadline=deadline)
        for circuit in pair.circuits
    )
    return _compared(*_aligned(*outputs), pair)


def _compared(first: Array, second: Array, indices: Sequence[int], pair: Pair) -> Replay:
    distance, phase = separation(sine_between(first, second)), cmath.phase(np.vdot(second, first))
    outputs = _table(first, second, indices, pair.width)
    work = (pair.size + 1) * (1 + len(first) // _AMPLITUDES_PER_GATE)
    return Replay(distance, phase, pair.rounding + NOISE, outputs, work)


def _as_products(pair: Pair, string: str, tolerance: float, deadline: float) -> Replay:
    states = [ProductState(fused, string, tolerance, deadline) for fused in pair.fused(deadline)]
    groups = connected(cluster.wires for state in states for cluster in state.clusters)
    factors = [complex(circuit.phase.factor) for circuit in pair.circuits]
    sines, phase = {}, cmath.phase(factors[0] / factors[1])
    for wires in groups:
        first, second = (state.vector(wires) for state in states)
        sines[wires] = sine_between(first, second)
        phase += cmath.phase(np.vdot(second, first))
    # The cosines multiply.
    logarithm = sum(math.log1p(-(s**2)) if s < 1 else -math.inf for s in sines.values())
    distance = separation(math.sqrt(-math.expm1(logarithm)))
    error = pair.rounding + NOISE + sum(state.error for state in states)
    one, other = (state.summands(_MOST_SUMMANDS) for state in states)
    if one and other:
        first, second, indices = _aligned(one, other)
        outputs = _table(first * factors[0], second * factors[1], indices, pair.width)
    else:
        wires = max(groups, key=sines.__getitem__)
        first, second = (_upright(state.vector(wires)) for state in states)
        outputs = _table(first, second, range(len(first)), len(wires))._replace(wires=wires)
    return Replay(distance, phase, error, outputs, pair.size)


def _upright(vector: Array) -> Array:
    """A factor of a state has no phase of its own; make its first large amplitude positive."""
    pivot = vector[(np.abs(vector) > np.abs(vector).max() / 2).argmax()]
    result: Array = vector * (abs(pivot) / pivot)
    return result


def _aligned(
    *states: Mapping[int, complex] | Mapping[int, Scalar],
) -> tuple[Array, Array, list[int]]:
    indices = sorted({index for state in states for index in state})
    first, second = (np.array([complex(state.get(k, 0j)) for k in indices]) for state in states)
    return first, second, indices


def _table(first: Array, second: Array, indices: Sequence[int], width: int) -> Outputs:
    present = np.flatnonzero((np.abs(first) > _DUST) | (np.abs(second) > _DUST))
    # The best phase spreads a local difference over all rows, so prefer one that leaves it local.
    overlaps = first[present] * second[present].conj()
    angles = np.angle([1, overlaps[np.abs(overlaps).argmax()], overlaps.sum()])
    choices = (np.abs(first[present] - np.exp(1j * angle) * second[present]) for angle in angles)
    gaps = min(choices, key=lambda choice: float(choice.sum()))
    # The largest amplitude of each output is always shown.
    gaps[[np.abs(state[present]).argmax() for state in (first, second)]] = np.inf
    shown = np.sort(present[np.argpartition(-gaps, min(_ROWS, len(gaps)) - 1)[:_ROWS]]).tolist()
    rows = tuple(
        (bit_string(indices[k], width), _shown(first[k]), _shown(second[k])) for k in shown
    )
    return Outputs(rows, len(present) > len(rows))


def _shown(amplitude: complex) -> Scalar:
    return Float(amplitude) if abs(amplitude) > _DUST else ZERO


class Trials:
    """Replays one input after another, and keeps count of the work."""

    def __init__(self, pair: Pair, beyond: float, deadline: float) -> None:
        self.pair, self.beyond, self.deadline = pair, beyond, deadline
        self.count = self.failures = self.work = 0

    def __call__(self, state: State) -> Replay | None:
        """None if the state cannot be held."""
        self.count += 1
        try:
            result = replay(self.pair, state, self.beyond, self.deadline)
        except LimitError:
            self.failures, self.work = self.failures + 1, self.work + self.pair.size
            return None
        self.work += result.work
        return result

    def spent(self, effort: float) -> bool:
        """Whether to stop: the time is up, or a fair number of inputs has taken this much work."""
        return clock() > self.deadline or (self.count >= _FEWEST and self.work > effort)
