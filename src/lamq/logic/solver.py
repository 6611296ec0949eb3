"""Whether a function in a graph is ever true: by samples, by decision diagrams, or by SAT.

Each of the last two fails where the other succeeds, so they take turns, with ever more effort.
Nothing here depends on the time or on chance.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from lamq.logic.graphs import FALSE, Assignment, Graph, Literal, Spend

if TYPE_CHECKING:
    from lamq.logic.diagrams import Diagrams
    from lamq.logic.sat import Clauses

# The nodes of diagrams in each turn. The last takes about 300 MB.
_CAPACITIES = 2**17, 2**20, 2**23
_FIRST_CONFLICTS = 2000


class Solver:
    """It keeps what it has learnt from one question to the next, and the graph may grow between
    them. It goes on until it has the answer or `spend` raises an error."""

    def __init__(self, graph: Graph, spend: Spend) -> None:
        self._graph, self._spend = graph, spend
        self._diagrams: Diagrams | None = None
        self._capacities = list(_CAPACITIES)
        self._false = {FALSE}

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

    def _smallest_first(self, literals: list[Literal]) -> list[Literal]:
        """By the number of their variables. The diagrams' order of variables follows from this."""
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
            if self._diagrams is None and self._capacities and (turn or len(self._false) == 1):
                from lamq.logic.diagrams import Diagrams

                self._diagrams = Diagrams(self._graph, self._spend, self._capacities.pop(0))
            if self._diagrams and self._diagrams.build(literal):
                return self._diagrams.satisfy(literal)
            self._diagrams = None
            answer = self._clauses.satisfiable(literal, _FIRST_CONFLICTS // 4)
            if answer is None:
                self._clauses.sweep(literal)
                answer = self._clauses.satisfiable(literal, _FIRST_CONFLICTS << 2 * turn)
            if answer is not None:
                break
        return self._clauses.model() if answer else None

    @cached_property
    def _clauses(self) -> "Clauses":
        from lamq.logic.sat import Clauses

        return Clauses(self._graph, self._spend)
