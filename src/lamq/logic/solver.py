"""Whether a function in a graph is ever true: by samples, by decision diagrams, or by SAT.

Each of the last two fails where the other succeeds, so they take turns, with ever more effort.
Nothing here depends on the time or on chance.
"""

import math
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from lamq.logic.graphs import FALSE, Assignment, Graph, Literal, Spend

if TYPE_CHECKING:
    from lamq.logic.diagrams import Diagrams
    from lamq.logic.sat import Clauses

# The nodes of diagrams at first, and once those are used up. The second takes about 400 MB.
_CAPACITIES = 2**18, 2**23
# What the diagrams and SAT get in the first turn.
_FIRST_WORK, _FIRST_CONFLICTS = 1_500_000, 4000


class Solver:
    """It keeps what it has learnt from one question to the next, and the graph may grow between
    them. It goes on until it has the answer or `spend` raises an error."""

    def __init__(self, graph: Graph, spend: Spend) -> None:
        self._graph, self._spend = graph, spend
        self._false = {FALSE}
        self.follow([])

    def follow(self, *guides: Collection[Literal]) -> None:
        """Start the diagrams afresh: small ones in the order of each guide, then a large one.

        A guide orders the variables as its functions take them in, from the smallest function up.
        For the outputs of an adder, that is from the lowest place to the highest.
        """
        small, large = _CAPACITIES
        self._plans = [*((small, guide) for guide in guides), (large, guides[0])]
        self._diagrams: Diagrams | None = None
        self._guide, self._least_missing = guides[0], math.inf
        # Whether SAT had the answer when the diagrams last did not, and so goes first.
        self._prefers_sat = False

    def satisfy(self, literals: Iterable[Literal]) -> Assignment | None:
        """An assignment that makes one of the literals true, or None if there is none."""
        pending = [literal for literal in literals if literal not in self._false]
        for literal in pending:
            if samples := self._graph.samples(literal):
                return self._graph.sample(samples.bit_length() - 1)
        for literal in self._smallest_first(pending):
            if (found := self._satisfy(literal)) is not None:
                return found
            self._false.add(literal)
        return None

    def is_false(self, literal: Literal) -> bool:
        return not self._graph.samples(literal) and self.satisfy([literal]) is None

    def _order(self, guide: Collection[Literal]) -> list[Literal]:
        graph, seen, order = self._graph, set[int](), dict[Literal, None]()
        for function in self._smallest_first(list(guide)):
            numbers = graph.cone([function], lambda number: number not in seen)
            nodes = [node for number in numbers if (node := graph.nodes[number])]
            # A mere XOR is small in any order.
            if any(node.is_and for node in nodes):
                seen.update(numbers)
                arguments = (literal & ~1 for node in nodes for literal in node[1:])
                order |= dict.fromkeys(each for each in arguments if not graph.nodes[each >> 1])
        return list(order)

    def _smallest_first(self, literals: list[Literal]) -> list[Literal]:
        """By the number of their variables."""
        if len(literals) < 2:
            return literals
        supports, found = {0: 0}, 0
        for number in self._graph.cone(literals):
            self._spend(2)
            if node := self._graph.nodes[number]:
                supports[number] = supports[node.left >> 1] | supports[node.right >> 1]
            else:
                supports[number], found = 1 << found, found + 1
        return sorted(literals, key=lambda literal: supports[literal >> 1].bit_count())

    def _satisfy(self, literal: Literal) -> Assignment | None:
        for turn in count():
            if (turn or not self._prefers_sat) and (diagrams := self._built(literal, turn)):
                self._prefers_sat = False
                return diagrams.satisfy(literal)
            self._prefers_sat = True
            answer = self._clauses.satisfiable(literal, _FIRST_CONFLICTS // 8)
            if answer is None:
                self._clauses.sweep(literal)
                answer = self._clauses.satisfiable(literal, _FIRST_CONFLICTS << 2 * turn)
            if answer is not None:
                break
        return self._clauses.model() if answer else None

    def _built(self, literal: Literal, turn: int) -> "Diagrams | None":
        from lamq.logic.diagrams import Diagrams

        while self._diagrams or self._plans:
            if self._diagrams is None:
                capacity, self._guide = self._plans.pop(0)
                order = self._order(self._guide)
                self._diagrams = Diagrams(self._graph, self._spend, capacity, order)
            if self._diagrams.build(literal, _FIRST_WORK << 2 * turn):
                return self._diagrams
            if not self._diagrams.full:
                break
            # The order that came furthest in little room is the one to try in more.
            if (missing := self._diagrams.missing) < self._least_missing and self._plans:
                self._least_missing, self._plans[-1] = missing, (self._plans[-1][0], self._guide)
            self._diagrams = None
        return None

    @cached_property
    def _clauses(self) -> "Clauses":
        from lamq.logic.sat import Clauses

        return Clauses(self._graph, self._spend)
