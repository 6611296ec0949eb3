"""The nodes of a graph as OxiDD's binary decision diagrams, in a bounded number of nodes."""

from collections.abc import Sequence

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from lamq.logic.graphs import Assignment, Graph, Literal, Spend

# OxiDD recurses once for each variable.
_MOST_VARIABLES = 2**13
# Nothing can interrupt an operation, and one whose subproblems overflow the cache takes exponential
# time. So the product of its arguments' sizes may be only this many times the cache's.
_PRODUCT_PER_ENTRY = 256


class Diagrams:
    """The variables of `order` are at the bottom. The others go above, as gates first use them.

    That keeps the bits of one place of a number together, and each new gate near the top.
    """

    def __init__(self, graph: Graph, spend: Spend, capacity: int, order: Sequence[Literal]) -> None:
        self.full = False
        # How many nodes of the last literal have no diagram.
        self.missing = 0
        self._graph, self._spend = graph, spend
        # Not the kind with complement edges: there, OxiDD 0.13 did not finish an AND of two
        # diagrams of under 1,000 nodes, whatever the size of its cache.
        self._manager = BDDManager(capacity, capacity // 2, 1)
        room = min(1000 + 4 * len(graph.variables), _MOST_VARIABLES)
        self._free = list(self._manager.add_vars(room))
        self._levels: dict[Literal, int] = {}
        self._built = {0: self._manager.false()}
        self._sizes = dict[int, int]()
        self._largest_product = _PRODUCT_PER_ENTRY * capacity // 2
        for variable in order[:room]:
            self._function(variable)

    def build(self, literal: Literal, work: float) -> bool:
        """False if so much work does not finish the diagram, or if it does not fit: then `full`."""
        numbers = self._graph.cone([literal], lambda number: number not in self._built)
        nodes = [(number, node) for number in numbers if (node := self._graph.nodes[number])]
        self.full, self.missing = len(numbers) - len(nodes) > len(self._free), len(nodes)
        try:
            for number, (is_and, left, right) in nodes:
                product = self._sizes.get(left >> 1, 1) * self._sizes.get(right >> 1, 1)
                self.full |= product > self._largest_product
                if self.full or work < 0:
                    return False
                one, other = self._function(left), self._function(right)
                result = self._built[number] = one & other if is_and else one ^ other
                self._sizes[number] = result.node_count()
                self._spend(cost := 10 + self._sizes[number] / 8)
                work, self.missing = work - cost, self.missing - 1
        except DDMemoryError:
            self.full = True
        return not self.full

    def satisfy(self, literal: Literal) -> Assignment | None:
        """For a literal that has been built."""
        # Negating a diagram would take nodes, which there may not be.
        function, unwanted = self._function(literal & ~1), self._built[0]
        unwanted = ~unwanted if literal & 1 else unwanted
        if function == unwanted:
            return None
        ones = set()
        while cofactors := function.cofactors():
            if cofactors[1] == unwanted:
                ones.add(function.node_var())
            function = cofactors[0] if cofactors[1] == unwanted else cofactors[1]
        return frozenset(variable for variable, level in self._levels.items() if level in ones)

    def _function(self, literal: Literal) -> BDDFunction:
        if (function := self._built.get(literal >> 1)) is None:
            level = self._levels[literal & ~1] = self._free.pop()
            function = self._built[literal >> 1] = self._manager.var(level)
        return ~function if literal & 1 else function
