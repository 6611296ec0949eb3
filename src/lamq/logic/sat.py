"""The nodes of a graph as clauses for the SAT solver CaDiCaL, which PySAT provides."""

from pysat.solvers import Cadical195

from lamq.logic.graphs import Assignment, Graph, Literal, Spend

# The solver cannot be interrupted, so it gets this many conflicts at a time.
_CONFLICTS_AT_ONCE = 500
_CONFLICTS_TO_MERGE = 100


class Clauses:
    def __init__(self, graph: Graph, spend: Spend) -> None:
        self._graph, self._spend = graph, spend
        self._solver = Cadical195(bootstrap_with=[[-1]])
        self._names = {0: 1}
        # The first literal with each pattern of samples, and the nodes that have been held to it.
        self._first_alike = {0: 0}
        self._swept = set[int]()

    def satisfiable(self, literal: Literal, conflicts: int) -> bool | None:
        """None if so many conflicts do not tell."""
        self._encode(literal)
        answer = self._solve([self._name(literal)], conflicts)
        if answer is False:
            self._solver.add_clause([-self._name(literal)])
        return answer

    def model(self) -> Assignment:
        true = set(self._solver.get_model())
        return frozenset(v for v in self._graph.variables if self._names.get(v >> 1) in true)

    def sweep(self, literal: Literal) -> None:
        """Prove equal the inner nodes that agree on all samples, from the variables up.

        Two circuits that differ only locally then need no global reasoning.
        """
        self._encode(literal)
        for number in self._graph.cone([literal], lambda number: number not in self._swept):
            self._swept.add(number)
            own = 2 * number | self._graph.samples(2 * number) & 1
            other = self._first_alike.setdefault(self._graph.samples(own), own)
            a, b = self._name(own), self._name(other)
            for case in ([a, -b], [-a, b]) if other != own else ():
                if self._solve(case, _CONFLICTS_TO_MERGE) is not False:
                    break
                self._solver.add_clause([-name for name in case])

    def _solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        answer: bool | None = None
        while answer is None and conflicts > 0:
            before = self._solver.accum_stats()
            self._solver.conf_budget(min(conflicts, _CONFLICTS_AT_ONCE))
            answer = self._solver.solve_limited(assumptions)
            done = {key: count - before[key] for key, count in self._solver.accum_stats().items()}
            self._spend(50 + 20 * done["conflicts"] + done["propagations"] / 5)
            conflicts -= _CONFLICTS_AT_ONCE
        return answer

    def _name(self, literal: Literal) -> int:
        return -self._names[literal >> 1] if literal & 1 else self._names[literal >> 1]

    def _encode(self, literal: Literal) -> None:
        for number in self._graph.cone([literal], lambda number: number not in self._names):
            self._spend(10)
            c = self._names[number] = len(self._names) + 1
            if node := self._graph.nodes[number]:
                a, b = self._name(node.left), self._name(node.right)
                if node.is_and:
                    self._solver.append_formula([[-c, a], [-c, b], [c, -a, -b]])
                else:
                    self._solver.append_formula([[-c, a, b], [-c, -a, -b], [c, -a, b], [c, a, -b]])
