"""Graphs of XOR and AND in which equal subgraphs are one node."""

import random
from collections.abc import Callable, Collection, Iterable
from functools import reduce
from typing import NamedTuple, Protocol, Self, TypeVar

# Twice the number of a node, plus one for its negation: `literal ^ 1` is "not".
Literal = int
FALSE, TRUE = 0, 1
# The variables that are true.
Assignment = frozenset[Literal]
# Takes the work done, in about microseconds, and raises `LimitError` to stop it.
Spend = Callable[[float], None]

_SAMPLES = 128
_ALL_SAMPLES = (1 << 4 * _SAMPLES) - 1


class Node(NamedTuple):
    is_and: bool
    left: Literal
    right: Literal


class Bits(Protocol):
    def __xor__(self, other: Self, /) -> Self: ...

    def __and__(self, other: Self, /) -> Self: ...


Value = TypeVar("Value", bound=Bits)


class Graph:
    """A node comes after its arguments. Variables, and the constant at 0, have no `Node`."""

    def __init__(self) -> None:
        self.nodes: list[Node | None] = [None]
        self.variables: list[Literal] = []
        self._known: dict[Node, Literal] = {}
        self._samples = [0]
        self._random = random.Random(0)

    def variable(self) -> Literal:
        # Half of the samples are fair, a quarter mostly ones and a quarter mostly zeros.
        a, b, c, d = (self._random.getrandbits(_SAMPLES) for _ in range(4))
        samples = (((a | b | c) << _SAMPLES | b & c & d) << _SAMPLES | a) << _SAMPLES | d
        self.nodes.append(None)
        self._samples.append(samples)
        self.variables.append(2 * len(self.nodes) - 2)
        return self.variables[-1]

    def xor(self, left: Literal, right: Literal) -> Literal:
        low, high = sorted((left & ~1, right & ~1))
        if low in (FALSE, high):
            return left ^ right
        return self._node(Node(False, low, high)) | (left ^ right) & 1

    def and_(self, left: Literal, right: Literal) -> Literal:
        low, high = sorted((left, right))
        if low in (FALSE, high ^ 1):
            return FALSE
        return high if low in (TRUE, high) else self._node(Node(True, low, high))

    def choice(self, condition: Literal, if_true: Literal, if_false: Literal) -> Literal:
        return self.xor(if_false, self.and_(condition, self.xor(if_true, if_false)))

    def all_of(self, literals: Iterable[Literal]) -> Literal:
        return reduce(self.and_, literals, TRUE)

    def cone(
        self, roots: Iterable[Literal], wanted: Callable[[int], bool] = lambda _: True
    ) -> list[int]:
        """The numbers of the nodes that the roots reach through wanted ones, in order."""
        found, pending = set[int](), [root >> 1 for root in roots]
        while pending:
            if (number := pending.pop()) not in found and number and wanted(number):
                found.add(number)
                if node := self.nodes[number]:
                    pending += node.left >> 1, node.right >> 1
        return sorted(found)

    def evaluate(
        self, roots: Collection[Literal], variable: Callable[[Literal], Value], true: Value
    ) -> list[Value]:
        """The roots in any Boolean algebra, such as integers or arrays with a bit for each case."""
        values = {0: true ^ true}

        def value(literal: Literal) -> Value:
            return values[literal >> 1] ^ true if literal & 1 else values[literal >> 1]

        for number in self.cone(roots):
            if node := self.nodes[number]:
                left, right = value(node.left), value(node.right)
                values[number] = left & right if node.is_and else left ^ right
            else:
                values[number] = variable(2 * number)
        return [value(root) for root in roots]

    def samples(self, literal: Literal) -> int:
        """Its values on some fixed random assignments, one in each bit."""
        return self._samples[literal >> 1] ^ _ALL_SAMPLES * (literal & 1)

    def sample(self, bit: int) -> Assignment:
        return frozenset(v for v in self.variables if self._samples[v >> 1] >> bit & 1)

    def _node(self, node: Node) -> Literal:
        if (literal := self._known.get(node)) is None:
            literal = self._known[node] = self._new(node)
        return literal

    def _new(self, node: Node) -> Literal:
        left, right = self.samples(node.left), self.samples(node.right)
        self.nodes.append(node)
        self._samples.append(left & right if node.is_and else left ^ right)
        return 2 * len(self.nodes) - 2
