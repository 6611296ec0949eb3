"""A circuit as |x⟩ ↦ Σ e^(i·φ(x, y))·|f(x, y)⟩, summed over a variable y for each Hadamard gate.

The outputs f are functions in a graph, and φ is a sum of angles times such functions. A variable
on which no output depends is summed away, if φ changes with it in one of two simple ways. The
sum's positive factor is not kept: the map is an isometry, and that fixes it.
"""

from collections.abc import Iterable, Iterator, Sequence

from lamq.circuit.flat import Controls
from lamq.limits import Limit
from lamq.logic.graphs import FALSE, TRUE, Literal
from lamq.logic.parities import ParityGraph
from lamq.logic.solver import Solver
from lamq.logic.sums import weighted_sum
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Step
from lamq.verify.equivalence.elementary.turns import EIGHTH, QUARTERS, Turn

_FEWEST_STUCK = 64


class PathSum:
    """`terms` has the angle of each function in φ, and `phases` its constant part. `paths` has,
    for each variable that is left, the terms that depend on it. All holds within `error`."""

    def __init__(
        self,
        graph: ParityGraph,
        solver: Solver,
        inputs: Sequence[Literal],
        tolerance: float,
        budget: Budget,
    ) -> None:
        self.outputs, self.error = list(inputs), 0.0
        self.terms: dict[Literal, Turn] = {}
        self.phases: list[Turn] = []
        self.paths: dict[Literal, dict[Literal, None]] = {}
        # For a variable that stays, a function that is true where its sum is no basis state.
        self.obstacles: dict[Literal, Literal] = {}
        self._graph, self._solver, self._tolerance, self._budget = graph, solver, tolerance, budget
        # No other wires depend on a variable.
        self._open: set[int] = set()
        self._stuck = Limit(_FEWEST_STUCK + len(inputs), "variables that do not cancel")

    def run(self, steps: Iterable[Step]) -> None:
        graph, outputs, most = self._graph, self.outputs, _FEWEST_STUCK // 4
        for step in steps:
            self._budget.spend(4)
            if isinstance(step, Hadamard):
                self._hadamard(step.wire)
                if len(self.paths) - len(self._open) > most:
                    self._reduce()
                    self._stuck.enforce(stuck := len(self.paths) - len(self._open), "the sum")
                    most = _FEWEST_STUCK // 4 + 2 * max(stuck, 0)
            elif isinstance(step, Flip):
                outputs[step.wire] = graph.xor(outputs[step.wire], self._where(step.controls))
                if graph.tracked(outputs[step.wire]):
                    self._open.add(step.wire)
            else:
                self.add(self._where(step.pattern), step.turn)
        self._reduce()

    def add(self, function: Literal, turn: Turn) -> None:
        if function & 1:
            self.phases.append(turn)
            function, turn = function ^ 1, -turn
        if function in self.terms:
            turn += self._take(function)
        if function and turn:
            self.terms[function] = turn
            for variable in self._graph.tracked(function):
                self.paths[variable][function] = None

    def _take(self, function: Literal) -> Turn:
        for variable in self._graph.tracked(function):
            del self.paths[variable][function]
        return self.terms.pop(function)

    def _where(self, pattern: Controls) -> Literal:
        factors = [self.outputs[wire] ^ (not value) for wire, value in pattern]
        if len(factors) == 1:
            return factors[0]
        # With the variables last, the product of the others is shared.
        return self._graph.all_of(sorted(factors, key=lambda f: (len(self._graph.tracked(f)), f)))

    def _hadamard(self, wire: int) -> None:
        graph, before = self._graph, self.outputs[wire]
        variable = self.outputs[wire] = graph.variable(tracked=True)
        self.paths[variable] = {}
        self._open.add(wire)
        self.add(graph.and_(before, variable), QUARTERS[2])
        for earlier in sorted(graph.tracked(before)):
            self._sum_over(earlier)

    def _reduce(self) -> None:
        """Change variables so that the outputs hold as few as can be, and sum over the others."""
        while self.paths:
            before, shown = len(self.paths), set[Literal]()
            for wire in sorted(self._open):
                self.outputs[wire] = self._without_idle_variables(self.outputs[wire])
                if found := self._solved(self.outputs[wire], shown):
                    shown.add(variable := found[0])
                    self._substitute(variable, self._graph.xor(variable, found[1]))
            for variable in list(self.paths):
                self._sum_over(variable)
            if len(self.paths) == before:
                return

    def _sum_over(self, variable: Literal) -> None:
        """Sum over the variable, if φ grows with it by half a turn where some function g is true,
        and by a quarter turn everywhere or nowhere."""
        graph, solver = self._graph, self._solver
        if variable not in self.paths or self._wires_with(variable):
            return
        functions = list(self.paths[variable])
        cleaned = [self.terms[f].without_noise(self._tolerance) for f in functions]
        turns = [turn for turn, _ in cleaned]
        low, high = (graph.substituted(functions, variable, value) for value in (FALSE, TRUE))
        changes = [*zip(high, turns, strict=True), *zip(low, map(Turn.__neg__, turns), strict=True)]
        self._budget.spend(20 + 12 * len(functions))
        if not (found := binary_digits(graph, changes)):
            return
        width, digits = found
        for _ in range(width - 2):
            if not solver.is_false(digit := next(digits)):
                self.obstacles[variable] = digit
                return
        quarter, half = digits
        solution = None
        if not (everywhere := solver.is_false(quarter ^ 1)):
            if not solver.is_false(quarter):
                self.obstacles[variable] = quarter
                return
            if not (solution := self._solved(half)) and not solver.is_false(half):
                return
        for function in functions:
            self._take(function)
        del self.paths[variable]
        self.error += sum(error for _, error in cleaned)
        for function, turn in zip(low, turns, strict=True):
            self.add(function, turn)
        if everywhere:
            # 1 + i·(−1)^g is a multiple of e^(iπ/4)·i^(−g).
            self.phases.append(EIGHTH)
            self.add(half, QUARTERS[3])
        elif solution:
            # 1 + (−1)^g leaves only the paths on which g is false.
            self._substitute(*solution)
            del self.paths[solution[0]]

    def _solved(
        self, function: Literal, excluded: Iterable[Literal] = ()
    ) -> tuple[Literal, Literal] | None:
        """The latest variable z for which the function is z XOR some r without z; and that r."""
        graph = self._graph
        for variable in sorted(graph.tracked(function).difference(excluded), reverse=True):
            [low], [high] = (graph.substituted([function], variable, v) for v in (FALSE, TRUE))
            if self._solver.is_false(graph.xor(low, high) ^ 1):
                return variable, low
        return None

    def _without_idle_variables(self, function: Literal) -> Literal:
        for variable in sorted(self._graph.tracked(function)):
            [low] = self._graph.substituted([function], variable, FALSE)
            if self._solver.is_false(self._graph.xor(low, function)):
                function = low
        return function

    def _substitute(self, variable: Literal, value: Literal) -> None:
        if value == variable:
            return
        wires, functions = self._wires_with(variable), list(self.paths[variable])
        roots = [*functions, *(self.outputs[wire] for wire in wires)]
        images = iter(self._graph.substituted(roots, variable, value))
        for turn in [self._take(function) for function in functions]:
            self.add(next(images), turn)
        for wire in wires:
            self.outputs[wire] = next(images)

    def _wires_with(self, variable: Literal) -> list[int]:
        tracked, outputs = self._graph.tracked, self.outputs
        self._open = {wire for wire in self._open if tracked(outputs[wire])}
        self._budget.spend(len(self._open) / 3)
        return [wire for wire in self._open if variable in tracked(outputs[wire])]


def binary_digits(
    graph: ParityGraph, terms: Iterable[tuple[Literal, Turn]]
) -> tuple[int, Iterator[Literal]] | None:
    """How many binary digits of a turn a sum of terms has, two at least; and those digits, the
    lowest first. None if an angle is no binary fraction."""
    merged: dict[Literal, list[Turn]] = {TRUE: []}
    for function, turn in terms:
        if function & 1:
            merged[TRUE].append(turn)
            function, turn = function ^ 1, -turn
        if function:
            merged.setdefault(function, []).append(turn)
    totals = {f: turns[0] if len(turns) == 1 else Turn.total(turns) for f, turns in merged.items()}
    ratios = {function: turn.value.as_integer_ratio() for function, turn in totals.items()}
    if any(turn.unknown for turn in totals.values()) or any(
        bottom & bottom - 1 for _, bottom in ratios.values()
    ):
        return None
    parts = max(4, *(bottom for _, bottom in ratios.values()))
    weights = {function: top * (parts // bottom) for function, (top, bottom) in ratios.items()}
    constant, width = weights.pop(TRUE), parts.bit_length() - 1
    return width, weighted_sum(graph, sorted(weights.items()), constant, width)
