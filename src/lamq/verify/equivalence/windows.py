"""One sweep of cancellation, from the start of two circuits.

What the sweep has taken of the second circuit, times the inverse of what it has taken of the first,
is kept as a tensor product of small dense windows. Each leads from some wires of the first circuit
to as many of the second. Taking a gate may merge windows, and taking its counterpart parts them
again, whatever gates and routing the counterpart is written with.
"""

import heapq
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice

import numpy as np

from lamq.engines.deadlines import enforce_deadline
from lamq.gates import Array
from lamq.verify.equivalence.algebra import (
    NOISE,
    Split,
    applied,
    best_split,
    chord,
    matching,
    norm,
    tensor,
)
from lamq.verify.equivalence.pieces import Needle, Piece

FIRST, SECOND = 0, 1
# How many commuting gates on a wire are looked past.
_LOOKAHEAD = 256

# Lower is taken sooner: whether the other circuit has no counterpart ready, and the wires needed.
_Rank = tuple[bool, int]


@dataclass(eq=False)
class Window:
    """`wires[FIRST]` index the matrix's columns and `wires[SECOND]` its rows."""

    wires: tuple[tuple[int, ...], tuple[int, ...]]
    matrix: Array
    split: Split | None = None

    @property
    def size(self) -> int:
        return len(self.wires[FIRST])

    def parted(self, split: Split) -> tuple["Window", "Window"]:
        columns, rows = map(list, self.wires)
        single = Window(((columns.pop(split.column),), (rows.pop(split.row),)), split.single)
        return single, Window((tuple(columns), tuple(rows)), split.rest)


class Lane:
    """The pieces of one circuit that are still to be taken, in order on each wire."""

    def __init__(self, pieces: Sequence[Piece], width: int, frozen: Collection[int]) -> None:
        self.pieces = pieces
        self.taken: list[Piece] = []
        self._frozen = frozenset(frozen)
        self._queues: list[deque[int]] = [deque() for _ in range(width)]
        for index, piece in enumerate(pieces):
            for wire in piece.wires:
                self._queues[wire].append(index)

    def left(self) -> list[Piece]:
        taken = set(self.taken)
        return [piece for piece in self.pieces if piece not in taken]

    def take(self, index: int) -> None:
        self.taken.append(self.pieces[index])
        for wire in self.pieces[index].wires:
            self._queues[wire].remove(index)

    def is_ready(self, index: int) -> bool:
        queues, wires = self._queues, self.pieces[index].wires
        return all(queues[w] and queues[w][0] == index and w not in self._frozen for w in wires)

    def ready(self, wires: Collection[int]) -> list[int]:
        """The pieces that touch these wires and have none before them."""
        heads = {self._queues[wire][0] for wire in wires if self._queues[wire]}
        return [index for index in heads if self.is_ready(index)]

    def ready_within(self, wires: Collection[int]) -> list[int]:
        inside = set(wires).issuperset
        return [index for index in self.ready(wires) if inside(self.pieces[index].wires)]

    def reachable_within(self, wires: Collection[int]) -> list[int]:
        """The pieces on two or more of just these wires that commute with all before them."""
        counts = Counter(index for wire in wires for index in self._commuting(wire))
        return [index for index, n in counts.items() if 1 < n == len(self.pieces[index].wires)]

    def _commuting(self, wire: int) -> Iterator[int]:
        queue = () if wire in self._frozen else self._queues[wire]
        for depth, index in enumerate(islice(queue, _LOOKAHEAD)):
            diagonal = wire in self.pieces[index].diagonal_wires
            if diagonal or depth == 0:
                yield index
            if not diagonal:
                return


class Sweep:
    """Takes gates for as long as no window grows past `most` wires. Wire k of the first circuit
    starts as wire `entry[k]` of the second. `error` adds up all that was neglected."""

    def __init__(
        self, lanes: tuple[Lane, Lane], entry: Sequence[int], most: int, tolerance: float
    ) -> None:
        self.error = 0.0
        self._lanes, self._most, self._tolerance = lanes, most, tolerance
        self._window_at: tuple[dict[int, Window], dict[int, Window]] = ({}, {})
        self._offers: list[tuple[_Rank, float, int, int]] = []
        for column, row in enumerate(entry):
            self._place(Window(((column,), (row,)), np.eye(2, dtype=np.complex128)))

    @property
    def windows(self) -> list[Window]:
        return list(dict.fromkeys(self._window_at[FIRST].values()))

    def run(self, deadline: float, advance: Callable[[float], None]) -> None:
        self._settle(self.windows, SECOND, deadline)
        counted = 0
        while self._offers:
            rank, place, side, index = heapq.heappop(self._offers)
            if not self._lanes[side].is_ready(index) or not (now := self._rank(side, index)):
                continue
            if now > rank:
                heapq.heappush(self._offers, (now, place, side, index))
                continue
            changed = self._cancel_needle(side, index) or [self._take(side, index)]
            self._settle(changed, 1 - side, deadline)
            taken = sum(len(lane.taken) for lane in self._lanes)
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
        for offering, lane in enumerate(self._lanes):
            for index in lane.ready([w for window in settled for w in window.wires[offering]]):
                if rank := self._rank(offering, index):
                    heapq.heappush(self._offers, (rank, index / len(lane.pieces), offering, index))

    def _take_within(self, window: Window, preferred: int) -> Window | None:
        for side in preferred, 1 - preferred:
            if indices := self._lanes[side].ready_within(window.wires[side]):
                return self._take(side, min(indices))
        return None

    def _commute_into(self, window: Window) -> Window | None:
        """Take a gate out of turn, if that lets the window part."""
        for side, lane in enumerate(self._lanes if window.size > 1 else ()):
            for index in lane.reachable_within(window.wires[side]):
                trial = self._with(side, lane.pieces[index])
                if trial.split and (not window.split or trial.split.error < window.split.error):
                    lane.take(index)
                    return self._place(trial)
        return None

    def _rank(self, side: int, index: int) -> _Rank | None:
        piece = self._lanes[side].pieces[index]
        windows = self._touched(side, piece.wires)
        if isinstance(piece, Needle) and self._needle_partner(side, piece):
            return False, 0
        facing = [wire for window in windows for wire in window.wires[1 - side]]
        if len(facing) > self._most:
            return None
        lane = self._lanes[1 - side]
        matched = lane.ready_within(facing) or any(
            len(self._touched(1 - side, lane.pieces[other].wires)) > 1
            for other in lane.reachable_within(facing)
        )
        return not matched, len(facing)

    def _take(self, side: int, index: int) -> Window:
        self._lanes[side].take(index)
        return self._place(self._with(side, self._lanes[side].pieces[index]))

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
        return Window((columns, rows), matrix, self._split_of(matrix) if may_part else None)

    def _split_of(self, matrix: Array) -> Split | None:
        return best_split(matrix, self._tolerance) if len(matrix) > 2 else None

    def _part(self, window: Window, split: Split) -> tuple[Window, Window]:
        self.error += split.error
        single, rest = window.parted(split)
        rest.split = self._split_of(rest.matrix)
        return self._place(single), self._place(rest)

    def _cancel_needle(self, side: int, index: int) -> list[Window]:
        """If the piece is a needle that cancels, take it, and give the windows that it passed."""
        needle = self._lanes[side].pieces[index]
        if not isinstance(needle, Needle) or not (found := self._needle_partner(side, needle)):
            return []
        partner, error = found
        self.error += error
        self._lanes[side].take(index)
        if partner is not None:
            self._lanes[1 - side].take(partner)
        return self._touched(side, needle.wires)

    def _needle_partner(self, side: int, needle: Needle) -> tuple[int | None, float] | None:
        """The needle that the windows turn this one into, or none if it is faint; and the error."""
        windows, lane = self._touched(side, needle.wires), self._lanes[1 - side]
        options: list[tuple[int | None, float]] = [(None, chord(needle.angle))]
        for index in lane.reachable_within(
            [w for window in windows for w in window.wires[1 - side]]
        ):
            other = lane.pieces[index]
            if isinstance(other, Needle):
                pair = (needle, other) if side == FIRST else (other, needle)
                mismatch = sum(_mismatch(window, *pair) for window in windows)
                options.append((index, chord(needle.angle - other.angle) + 2 * mismatch))
        best = min(options, key=lambda option: option[1])
        return best if best[1] <= self._tolerance else None

    def _touched(self, side: int, wires: Sequence[int]) -> list[Window]:
        return list(dict.fromkeys([self._window_at[side][wire] for wire in wires]))

    def _place(self, window: Window) -> Window:
        for places, wires in zip(self._window_at, window.wires, strict=True):
            places.update(dict.fromkeys(wires, window))
        return window


def _mismatch(window: Window, first: Needle, second: Needle) -> float:
    """How far the window is from taking the first needle's pattern to the second's."""
    columns, rows = (
        matching(len(window.matrix), ((wires.index(w), v) for w, v in needle.pattern if w in wires))
        for wires, needle in zip(window.wires, (first, second), strict=True)
    )
    return norm(window.matrix * (rows[:, None] != columns))
