"""Cancel gates whose effects agree, from both ends of two circuits."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.engines.deadlines import enforce_deadline
from lamq.progress import progress
from lamq.verify.equivalence.fusion import Dense, Piece
from lamq.verify.equivalence.linear_algebra import NOISE, norm
from lamq.verify.equivalence.methods.cancellation.frontier import Frontier
from lamq.verify.equivalence.methods.cancellation.windows import SECOND, Sweep
from lamq.verify.equivalence.pair import Pair, Remainder, connected

# Parts this narrow are not worth another sweep.
_NARROW = 4
# Narrow windows come first, so that a difference is hemmed in from both sides before it spreads.
_WINDOWS, WIDE_WINDOWS = (3, 4, 6), (8,)
# These tolerances see past rounded angles, and past a transpiler's approximations, to a real fault.
_COARSE = (1e-6, 3e-4)
_FINE, _LARGEST_TOLERANCE = 1e-10, 0.05


def tolerances(atol: float) -> list[float]:
    """The usual one, then others. A larger one cancels more; a smaller leaves sharper bounds."""
    wanted = atol / 8, min(atol / 1000, _FINE), *(max(atol, each) for each in (0, *_COARSE))
    return list(dict.fromkeys(min(max(each, NOISE), _LARGEST_TOLERANCE) for each in wanted))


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
        first = Frontier(self.first, len(self.entry), frozen)
        second = Frontier(self.second, len(self.entry), [self.entry[wire] for wire in frozen])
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
    start: Remainder,
    tolerance: float,
    deadline: float,
    widths: Sequence[int] = _WINDOWS,
    *,
    both_ends: bool = True,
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
    for most, from_front in product(widths, (True, False) if both_ends else (True,)):
        if from_front:
            prefix += sides.sweep(most, tolerance, range(pair.inputs, pair.width), deadline)
        else:
            sides.invert()
            sides.sweep(most, tolerance, range(0), deadline)
            sides.invert()
        if sides.widest_part() <= _NARROW:
            break
    return Remainder(_as_pair(sides, pair, deadline), tuple(prefix), sides.error, "swept again")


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
