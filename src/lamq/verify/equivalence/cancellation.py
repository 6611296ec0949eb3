"""Cancel what two circuits have in common at both ends: the same gates, then the same effects."""

import cmath
from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.engines.deadlines import enforce_deadline
from lamq.progress import progress
from lamq.verify.equivalence.algebra import NOISE, norm
from lamq.verify.equivalence.lanes import Lane
from lamq.verify.equivalence.pair import Pair, Remainder, connected
from lamq.verify.equivalence.pieces import Dense, Piece
from lamq.verify.equivalence.windows import FIRST, SECOND, Sweep

# Parts this narrow are not worth another sweep.
_NARROW = 4

_Operations = Sequence[Operation]


def without_common_gates(pair: Pair, deadline: float) -> Remainder:
    """Remove the gates with which both circuits start or end. No number is computed."""
    first, second = (circuit.operations[::-1] for circuit in pair.circuits)
    _, first_left, second_left = _common_start(first, second, (), deadline)
    fresh = range(pair.inputs, pair.width)
    prefix, *sides = _common_start(first_left[::-1], second_left[::-1], fresh, deadline)
    left = (replace(c, operations=tuple(s)) for c, s in zip(pair.circuits, sides, strict=True))
    return Remainder(Pair(*left), tuple(prefix))


def _common_start(
    first: _Operations, second: _Operations, frozen: Collection[int], deadline: float
) -> tuple[_Operations, _Operations, _Operations]:
    """The gates off the frozen wires with which both lists start, and what is left of each."""
    sides = first, second
    queues: tuple[dict[int, deque[int]], ...] = ({}, {})
    for side, operations in enumerate(sides):
        for index, operation in enumerate(operations):
            for wire in operation.wires:
                queues[side].setdefault(wire, deque()).append(index)

    def heads(wire: int) -> list[int]:
        return [] if wire in frozen else [q[wire][0] for q in queues if q.get(wire)]

    common, taken = [], (set[int](), set[int]())
    pending = list(queues[FIRST])
    while pending:
        enforce_deadline(deadline)
        if len(indices := heads(pending.pop())) < 2:
            continue
        one, other = first[indices[FIRST]], second[indices[SECOND]]
        if _same(one, other) and all(heads(wire) == indices for wire in one.wires):
            common.append(one)
            pending += one.wires
            for side, index in enumerate(indices):
                taken[side].add(index)
                for wire in one.wires:
                    queues[side][wire].popleft()
    left = [[op for k, op in enumerate(sides[s]) if k not in taken[s]] for s in (FIRST, SECOND)]
    return common, left[FIRST], left[SECOND]


def _same(one: Operation, other: Operation) -> bool:
    placed = one.targets == other.targets and set(one.controls) == set(other.controls)
    return placed and one.gate == other.gate


@dataclass
class _Sides:
    """Two lists of pieces. Wire k of the first is wire `entry[k]` of the second at their start,
    and wire `exit[k]` at their end. The second has a further `phase`."""

    first: list[Piece]
    second: list[Piece]
    entry: list[int]
    exit: list[int]
    error: float
    phase: float = 0.0

    def invert(self) -> None:
        self.first, self.second = (
            [piece.inverse() for piece in reversed(side)] for side in (self.first, self.second)
        )
        self.entry, self.exit, self.phase = self.exit, self.entry, -self.phase

    def sweep(self, most: int, tolerance: float, frozen: range, deadline: float) -> list[Piece]:
        """Cancel from the start. Gives what has become a prefix of both."""
        first = Lane(self.first, len(self.entry), frozen)
        second = Lane(self.second, len(self.entry), [self.entry[wire] for wire in frozen])
        sweep = Sweep((first, second), self.entry, most, tolerance)
        with progress("cancelling gates", len(self.first) + len(self.second)) as advance:
            sweep.run(deadline, advance)
        self.error += sweep.error
        windows, taken = sweep.outcome()
        kept: list[Piece] = []
        for window in windows:
            for column, row in zip(*window.wires, strict=True):
                self.entry[column] = row
            angle = cmath.phase(window.matrix[0, 0])
            error = norm(window.matrix - cmath.rect(1, angle) * np.eye(len(window.matrix)))
            if error <= NOISE:
                self.phase, self.error = self.phase + angle, self.error + error
            else:
                kept.append(Dense(window.wires[SECOND], window.matrix))
        self.first = [piece for piece in self.first if piece not in taken]
        self.second = kept + [piece for piece in self.second if piece not in taken]
        return [piece for piece in first.taken if piece in taken]

    def widest_part(self) -> int:
        links = [tuple(self.entry[wire] for wire in piece.wires) for piece in self.first]
        links += [piece.wires for piece in self.second]
        links += zip(self.entry, self.exit, strict=True)
        return max(map(len, connected(links)), default=0)


def cancelled(
    start: Remainder, widths: Sequence[int], tolerance: float, deadline: float
) -> Remainder:
    """Cancel gates whose effects agree, neglecting at most `tolerance` at each step: from the
    front and then from the back, in windows of each of these widths."""
    pair = start.pair
    first, second = pair.fused(deadline)
    exits = dict(zip(first.outputs, second.outputs, strict=True))
    wires = list(range(pair.width))
    error = start.error + pair.rounding + first.error + second.error
    sides = _Sides(first.pieces, second.pieces, wires, [exits[wire] for wire in wires], error)
    prefix = list(start.prefix)
    for most, from_front in product(widths, (True, False)):
        if from_front:
            prefix += sides.sweep(most, tolerance, range(pair.inputs, pair.width), deadline)
        else:
            sides.invert()
            sides.sweep(most, tolerance, range(0), deadline)
            sides.invert()
        if sides.widest_part() <= _NARROW:
            break
    return Remainder(_as_pair(sides, pair, deadline), tuple(prefix), sides.error)


def _as_pair(sides: _Sides, original: Pair, deadline: float) -> Pair:
    def gates(pieces: list[Piece], names: Sequence[int]) -> tuple[Operation, ...]:
        operations = []
        for piece in pieces:
            enforce_deadline(deadline)
            operations += [operation.moved(names) for operation in piece.operations()]
        return tuple(operations)

    width, fresh = original.width, original.first.fresh
    names = sorted(range(width), key=sides.entry.__getitem__)
    order = tuple(names[wire] for wire in sides.exit)
    phase = Angle.inexact(sides.phase - Remainder(original).phase)
    second = Circuit(width, gates(sides.second, names), phase, fresh, order)
    return Pair(Circuit(width, gates(sides.first, range(width)), fresh=fresh), second.with_swaps())
