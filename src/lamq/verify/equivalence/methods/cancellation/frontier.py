"""The pieces of one circuit that a sweep has yet to take, and which of them it may take next."""

from collections import Counter, deque
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from lamq.verify.equivalence.fusion import Piece

# How many commuting gates on a wire are looked past.
_LOOKAHEAD = 256


class Frontier:
    """A piece on a frozen wire is never taken."""

    def __init__(self, pieces: Sequence[Piece], width: int, frozen: Collection[int]) -> None:
        self.pieces = pieces
        self.taken: list[Piece] = []
        self._frozen = frozenset(frozen)
        self._queues: list[deque[int]] = [deque() for _ in range(width)]
        for index, piece in enumerate(pieces):
            for wire in piece.wires:
                self._queues[wire].append(index)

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
