"""One sweep of cancellation, from the start of two circuits.

What the sweep has taken of the second circuit, times the inverse of what it has taken of the first,
is kept as a tensor product of small dense windows. Each leads from some wires of the first circuit
to as many of the second. Taking a gate may merge windows, and taking its counterpart parts them
again, whatever gates and routing the counterpart is written with. What has not helped to part a
window is given back at the end, so that a difference is left as small as it was found.
"""

import cmath
import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from lamq.engines.deadlines import enforce_deadline
from lamq.gates import Array
from lamq.verify.equivalence.fusion import ControlledPhase, Piece
from lamq.verify.equivalence.linear_algebra import (
    NOISE,
    Split,
    applied,
    best_split,
    chord,
    matching,
    norm,
    tensor,
)
from lamq.verify.equivalence.methods.cancellation.frontier import Frontier

FIRST, SECOND = 0, 1

# Lower is taken sooner: whether the other circuit has no counterpart ready, and the wires needed.
_Rank = tuple[bool, int]


@dataclass(eq=False)
class Window:
    """`wires[FIRST]` index the matrix's columns and `wires[SECOND]` its rows.

    The window was made from the windows `before` by taking `pieces`, unless it is there to stay.
    """

    wires: tuple[tuple[int, ...], tuple[int, ...]]
    matrix: Array
    split: Split | None = None
    before: tuple["Window", ...] = ()
    pieces: tuple[Piece, ...] = ()

    @property
    def size(self) -> int:
        return len(self.wires[FIRST])

    def parted(self, split: Split) -> tuple["Window", "Window"]:
        columns, rows = map(list, self.wires)
        single = Window(((columns.pop(split.column),), (rows.pop(split.row),)), split.single)
        return single, Window((tuple(columns), tuple(rows)), split.rest)


class _Partner(NamedTuple):
    """The controlled phase that the windows turn another into, or none. The other's angle is
    larger by `excess`, and their patterns are `mismatch` apart."""

    position: int | None
    excess: float
    mismatch: float

    @property
    def error(self) -> float:
        return chord(self.excess / 2) + 2 * self.mismatch


class Sweep:
    """Takes gates for as long as no window grows past `most` wires. Wire k of the first circuit
    starts as wire `entry[k]` of the second. `error` adds up all that was neglected."""

    def __init__(
        self,
        frontiers: tuple[Frontier, Frontier],
        entry: Sequence[int],
        most: int,
        tolerance: float,
    ) -> None:
        self.error = 0.0
        self._frontiers, self._most, self._tolerance = frontiers, most, tolerance
        self._window_at: tuple[dict[int, Window], dict[int, Window]] = ({}, {})
        self._offers: list[tuple[_Rank, float, int, int]] = []
        for column, row in enumerate(entry):
            self._place(Window(((column,), (row,)), np.eye(2, dtype=np.complex128)))

    @property
    def windows(self) -> list[Window]:
        return list(dict.fromkeys(self._window_at[FIRST].values()))

    def outcome(self) -> tuple[list[Window], set[Piece]]:
        """The windows and the pieces taken, without those taken in vain."""
        taken = {piece for frontier in self._frontiers for piece in frontier.taken}
        taken.difference_update(piece for window in self.windows for piece in window.pieces)
        return [kept for window in self.windows for kept in window.before or (window,)], taken

    def run(self, deadline: float, advance: Callable[[float], None]) -> None:
        self._settle(self.windows, SECOND, deadline)
        counted = 0
        while self._offers:
            rank, place, side, index = heapq.heappop(self._offers)
            if not self._frontiers[side].is_ready(index) or not (now := self._rank(side, index)):
                continue
            if now > rank:
                heapq.heappush(self._offers, (now, place, side, index))
                continue
            changed = self._cancel_phase(side, index) or [self._take(side, index)]
            self._settle(changed, 1 - side, deadline)
            taken = sum(len(frontier.taken) for frontier in self._frontiers)
            advance(taken - counted)
            counted = taken

    def _settle(self, windows: list[Window], side: int, deadline: float) -> None:
        """Take all that needs no larger window, `side` first; then offer what does."""
        settled = []
        while windows:
            enforce_deadline(deadline)
            window = windows.pop()
            # A larger error is accepted only once no gate is left that might remove it.
            if window.split and window.split.error <= NOISE:
                windows += self._part(window, window.split)
            elif following := self._take_within(window, side) or self._commute_into(window):
                windows.append(following)
            elif window.split:
                windows += self._part(window, window.split)
            else:
                settled.append(window)
        for offering, frontier in enumerate(self._frontiers):
            for index in frontier.ready([w for window in settled for w in window.wires[offering]]):
                if rank := self._rank(offering, index):
                    heapq.heappush(
                        self._offers, (rank, index / len(frontier.pieces), offering, index)
                    )

    def _take_within(self, window: Window, preferred: int) -> Window | None:
        for side in preferred, 1 - preferred:
            if indices := self._frontiers[side].ready_within(window.wires[side]):
                return self._take(side, min(indices))
        return None

    def _commute_into(self, window: Window) -> Window | None:
        """Take a gate out of turn, if that lets the window part."""
        for side, frontier in enumerate(self._frontiers if window.size > 1 else ()):
            for index in frontier.reachable_within(window.wires[side]):
                trial = self._with(side, frontier.pieces[index])
                if trial.split and (not window.split or trial.split.error < window.split.error):
                    frontier.take(index)
                    return self._place(trial)
        return None

    def _rank(self, side: int, index: int) -> _Rank | None:
        piece = self._frontiers[side].pieces[index]
        windows = self._touched(side, piece.wires)
        if isinstance(piece, ControlledPhase) and self._partner(side, piece):
            return False, 0
        facing = [wire for window in windows for wire in window.wires[1 - side]]
        if len(facing) > self._most:
            return None
        frontier = self._frontiers[1 - side]
        matched = frontier.ready_within(facing) or any(
            len(self._touched(1 - side, frontier.pieces[other].wires)) > 1
            for other in frontier.reachable_within(facing)
        )
        return not matched, len(facing)

    def _take(self, side: int, index: int) -> Window:
        self._frontiers[side].take(index)
        return self._place(self._with(side, self._frontiers[side].pieces[index]))

    def _with(self, side: int, piece: Piece) -> Window:
        """The window that taking a piece would make of those that it touches."""
        windows = self._touched(side, piece.wires)
        columns, rows = (sum((w.wires[end] for w in windows), ()) for end in (FIRST, SECOND))
        matrix = reduce(tensor, (window.matrix for window in windows))
        if side == SECOND:
            matrix = applied(piece.matrix, tuple(map(rows.index, piece.wires)), matrix)
        else:
            matrix = applied(
                piece.matrix.conj(), tuple(map(columns.index, piece.wires)), matrix.T
            ).T
        may_part = len(piece.wires) > 1 or windows[0].split
        window = Window((columns, rows), matrix, self._split_of(matrix) if may_part else None)
        if window.size > 1:
            window.before = tuple(kept for w in windows for kept in w.before or (w,))
            window.pieces = (*chain.from_iterable(w.pieces for w in windows), piece)
        return window

    def _split_of(self, matrix: Array) -> Split | None:
        return best_split(matrix, self._tolerance) if len(matrix) > 2 else None

    def _part(self, window: Window, split: Split) -> tuple[Window, Window]:
        self.error += split.error
        single, rest = window.parted(split)
        rest.split = self._split_of(rest.matrix)
        return self._place(single), self._place(rest)

    def _cancel_phase(self, side: int, index: int) -> list[Window]:
        """If the piece is a controlled phase that cancels, take it, and give the windows passed."""
        phase = self._frontiers[side].pieces[index]
        if not isinstance(phase, ControlledPhase) or not (partner := self._partner(side, phase)):
            return []
        self.error += partner.error
        self._frontiers[side].take(index)
        if partner.position is not None:
            self._frontiers[1 - side].take(partner.position)
        passed = self._touched(side, phase.wires)
        # What is left of the phase is nearest to a global phase of half its angle.
        turn = partner.excess / 2 if side == SECOND else -partner.excess / 2
        passed[0].matrix = passed[0].matrix * cmath.rect(1, turn)
        for window in passed:
            window.before, window.pieces = (), ()
        return passed

    def _partner(self, side: int, phase: ControlledPhase) -> _Partner | None:
        windows, frontier = self._touched(side, phase.wires), self._frontiers[1 - side]
        facing = [wire for window in windows for wire in window.wires[1 - side]]
        options = [_Partner(None, phase.angle, 0.0)]
        for index in frontier.reachable_within(facing):
            if isinstance(other := frontier.pieces[index], ControlledPhase):
                pair = (phase, other) if side == FIRST else (other, phase)
                mismatch = sum(_mismatch(window, *pair) for window in windows)
                excess = math.remainder(phase.angle - other.angle, math.tau)
                options.append(_Partner(index, excess, mismatch))
        best = min(options, key=lambda option: option.error)
        return best if best.error <= self._tolerance else None

    def _touched(self, side: int, wires: Sequence[int]) -> list[Window]:
        return list(dict.fromkeys([self._window_at[side][wire] for wire in wires]))

    def _place(self, window: Window) -> Window:
        for places, wires in zip(self._window_at, window.wires, strict=True):
            places.update(dict.fromkeys(wires, window))
        return window


def _mismatch(window: Window, first: ControlledPhase, second: ControlledPhase) -> float:
    """How far the window is from taking the first phase's pattern to the second's."""
    columns, rows = (
        matching(len(window.matrix), ((wires.index(w), v) for w, v in phase.pattern if w in wires))
        for wires, phase in zip(window.wires, (first, second), strict=True)
    )
    return norm(window.matrix * (rows[:, None] != columns))
