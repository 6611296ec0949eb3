"""The nodes of a graph as OxiDD's binary decision diagrams, in a bounded number of nodes."""

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from lamq.logic.graphs import Assignment, Graph, Literal, Spend

# OxiDD recurses once for each variable.
_MOST_VARIABLES = 2**13
_OPERATIONS_BETWEEN_COUNTS = 16


class Diagrams:
    """Variables are ordered as the gates first use them, the latest at the top.

    That keeps the bits of one place of a number together, and each gate near the top.
    """

    def __init__(self, graph: Graph, spend: Spend, capacity: int) -> None:
        self._graph, self._spend = graph, spend
        self._manager = BCDDManager(capacity, capacity // 4, 1)
        room = min(1000 + 4 * len(graph.variables), _MOST_VARIABLES)
        self._free = list(self._manager.add_vars(room))
        self._levels: dict[Literal, int] = {}
        self._built = {0: self._manager.false()}
        self._counted = 0

    def build(self, literal: Literal) -> bool:
        """False if the diagram does not fit."""
        numbers = self._graph.cone([literal], lambda number: number not in self._built)
        nodes = [(number, node) for number in numbers if (node := self._graph.nodes[number])]
        if len(numbers) - len(nodes) > len(self._free):
            return False
        try:
            for done, (number, (is_and, left, right)) in enumerate(nodes, 1):
                one, other = self._function(left), self._function(right)
                self._built[number] = one & other if is_and else one ^ other
                if done % _OPERATIONS_BETWEEN_COUNTS == 0 or done == len(nodes):
                    before, self._counted = self._counted, self._manager.num_inner_nodes()
                    self._spend(100 + max(self._counted - before, 0) / 2)
            self._function(literal)
        except DDMemoryError:
            return False
        return True

    def satisfy(self, literal: Literal) -> Assignment | None:
        """For a literal that has been built."""
        if (cube := self._function(literal).pick_cube()) is None:
            return None
        return frozenset(variable for variable, level in self._levels.items() if cube[level])

    def _function(self, literal: Literal) -> BCDDFunction:
        if (function := self._built.get(literal >> 1)) is None:
            level = self._levels[literal & ~1] = self._free.pop()
            function = self._built[literal >> 1] = self._manager.var(level)
        return ~function if literal & 1 else function
