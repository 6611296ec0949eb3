"""A circuit as |x⟩ ↦ Σ e^(i·φ(x, y))·|f(x, y)⟩, summed over a variable y for each Hadamard gate.

The outputs f are functions in a graph, and φ is a sum of angles times such functions. A variable
on which no output depends is summed away, if φ changes with it in one of two simple ways. The
sum's positive factor is not kept: the map is an isometry, and that fixes it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from lamq.angles import NO_TURN, Angle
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
        functions = sorted(self.paths[variable])
        cleaned = [self.terms[f].without_noise(self._tolerance) for f in functions]
        turns = [turn for turn, _ in cleaned]
        low, high = graph.substituted(functions, variable, FALSE, TRUE)
        self._budget.spend(30 + 12 * len(functions))
        found = binary_digits(graph, zip(high, turns, strict=True), zip(low, turns, strict=True))
        if found is None:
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
            [low], [high] = graph.substituted([function], variable, FALSE, TRUE)
            if self._solver.is_false(graph.xor(low, high) ^ 1):
                return variable, low
        return None

    def _without_idle_variables(self, function: Literal) -> Literal:
        for variable in sorted(self._graph.tracked(function)):
            [[low]] = self._graph.substituted([function], variable, FALSE)
            if self._solver.is_false(self._graph.xor(low, function)):
                function = low
        return function

    def _substitute(self, variable: Literal, value: Literal) -> None:
        if value == variable:
            return
        wires, functions = self._wires_with(variable), list(self.paths[variable])
        roots = [*functions, *(self.outputs[wire] for wire in wires)]
        images = iter(self._graph.substituted(roots, variable, value)[0])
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
    graph: ParityGraph,
    added: Iterable[tuple[Literal, Turn]],
    taken: Iterable[tuple[Literal, Turn]] = (),
) -> tuple[int, Iterator[Literal]] | None:
    """How many binary digits of a turn a sum of terms has, two at least; and those digits, the
    lowest first. None if an angle is no binary fraction."""
    terms = [(f, turn, sign) for side, sign in ((added, 1), (taken, -1)) for f, turn in side]
    parts = math.lcm(4, *{turn.bottom for _, turn, _ in terms})
    weights, unknowns = defaultdict[Literal, int](int), defaultdict[Literal, Angle](lambda: NO_TURN)
    for function, turn, sign in terms:
        # The negation of a function is 1 less the function.
        for literal, factor in (
            ((TRUE, 1), (function ^ 1, -1)) if function & 1 else ((function, 1),)
        ):
            weights[literal] += sign * factor * turn.top * (parts // turn.bottom)
            if turn.unknown and literal:
                unknowns[literal] += turn.unknown * (sign * factor)
    weights.pop(FALSE, None)
    unit = math.gcd(parts // 4, *weights.values())
    if (parts // unit).bit_count() > 1 or any(unknowns.values()):
        return None
    constant, width = weights.pop(TRUE, 0) // unit, (parts // unit).bit_length() - 1
    ordered = [(function, weight // unit) for function, weight in weights.items()]
    return width, weighted_sum(graph, ordered, constant, width)
