"""Compare two circuits by their sums over paths.

A circuit whose variables all cancel takes each basis state to one other, with a phase. If both do,
their functions are compared. If not, the second is undone after the first, which must leave the
identity.
"""

import math
from collections.abc import Sequence
from itertools import islice, pairwise

from lamq.logic.graphs import FALSE, TRUE, Assignment, Literal
from lamq.logic.parities import ParityGraph
from lamq.logic.solver import Solver
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.steps import Lowered, undone
from lamq.verify.equivalence.elementary.turns import Turn
from lamq.verify.equivalence.findings import Finding, NoVerdict, State, Witness
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.methods.path_sums.multiples import split
from lamq.verify.equivalence.methods.path_sums.reduction import PathSum, binary_digits
from lamq.verify.equivalence.methods.search import best_witness
from lamq.verify.equivalence.methods.symbolic import agreement, difference
from lamq.verify.equivalence.pair import Remainder
from lamq.verify.equivalence.witnesses.preparation import superposition, toggled
from lamq.verify.equivalence.witnesses.replay import Trials

# Angles that are no binary fractions are rounded to so many parts of a turn.
_PARTS = 2**64
_MOST_SUSPECTS = 4


def by_path_sums(
    start: Remainder, sides: tuple[Lowered, Lowered], atol: float, tolerance: float, budget: Budget
) -> Finding | NoVerdict:
    return _Comparison(start, atol, tolerance, budget).of(*sides)


class _Comparison:
    def __init__(self, start: Remainder, atol: float, tolerance: float, budget: Budget) -> None:
        self._start, self._atol, self._tolerance, self._budget = start, atol, tolerance, budget
        self._graph = ParityGraph(budget.spend)
        self._solver = Solver(self._graph, budget.spend)
        self._inputs = [self._graph.variable() for _ in range(start.pair.inputs)]
        self._error = 0.0

    def of(self, first: Lowered, second: Lowered) -> Finding | NoVerdict:
        graph, wires = self._graph, self._inputs + [FALSE] * self._start.pair.first.fresh
        one, other = (
            PathSum(graph, self._solver, wires, self._tolerance, self._budget) for _ in range(2)
        )
        one.run(first.steps)
        if not one.paths:
            other.run(second.steps)
        if one.paths or other.paths:
            other = PathSum(graph, self._solver, wires, self._tolerance, self._budget)
            one.run(undone(second.steps))
        self._error = first.error + second.error + one.error + other.error
        if one.paths:
            return self._despite(one)
        # The simpler circuit shows best which inputs belong together.
        sides = [side.outputs for side in (one, other) if side.outputs != wires] or [wires]
        sides.sort(key=lambda outputs: len(graph.cone(outputs)))
        self._solver.follow(*sides)
        changes = [graph.xor(a, b) for a, b in zip(one.outputs, other.outputs, strict=True)]
        if (found := self._solver.satisfy(changes)) is not None:
            return self._difference(self._string(found), math.sqrt(2))
        for function, turn in other.terms.items():
            one.add(function, -turn)
        phase = Turn.total([first.phase, -second.phase, *one.phases, -Turn.total(other.phases)])
        self._solver.follow(sides[0], one.terms)
        return self._by_phases(one.terms, phase)

    def _by_phases(self, terms: dict[Literal, Turn], phase: Turn) -> Finding | NoVerdict:
        """The outputs agree, so the miter is diagonal. Show how little its phases vary."""
        terms = self._simplified(terms)
        base = self._phase_at(frozenset(), terms)
        sums, error = split(terms) or ([], 0)
        if sums and all(self._is_constant(each) for each in sums):
            return agreement(self._start, phase + base, self._error + error)
        if any(turn.unknown for turn in terms.values()):
            return NoVerdict("phases that depend on the parameters do not cancel")
        room = max(self._atol - self._error - self._start.error, 0) / math.tau
        beyond = (self._atol + self._error + self._start.error) / math.tau
        result: Finding | NoVerdict = NoVerdict("the distance is too near to `atol` to tell")
        # First whether they vary at all, or by rounding; then by too much; then by nearly that.
        rounding = min(16 * self._tolerance / math.tau, room / 4) if self._error else 0
        for radius in dict.fromkeys((rounding, room / 2, 4 * beyond, 256 * beyond)):
            found, reach = self._outside(terms, base, min(radius, 1 / 8))
            if found is None:
                if radius > room:
                    break
                return agreement(self._start, phase + base, self._error + reach)
            state, distance = self._witness(found, terms)
            if distance - self._error - self._start.error > self._atol or not self._atol:
                return self._difference(state, distance)
        return result

    def _simplified(self, terms: dict[Literal, Turn]) -> dict[Literal, Turn]:
        """The terms as binary fractions without noise; those on equal functions made one."""
        merged: dict[Literal, Turn] = {}
        alike = {0: FALSE, self._graph.samples(TRUE): TRUE}
        for function, turn in terms.items():
            # Other angles may cancel in the adders, but these can only cancel one another.
            if turn.unknown or turn.loose:
                twin = alike.setdefault(self._graph.samples(function), function)
                if self._solver.is_false(self._graph.xor(twin, function)):
                    function = twin
            merged[function] = merged[function] + turn if function in merged else turn
        result = {}
        for function, turn in merged.items():
            turn, error = turn.without_noise(self._tolerance)
            if (turn.bottom // math.gcd(turn.top, turn.bottom)).bit_count() > 1:
                turn, error = turn.rounded(_PARTS)
            self._error += error
            if turn and function != FALSE:
                result[function] = turn
        return result

    def _is_constant(self, terms: dict[Literal, Turn]) -> bool:
        return self._outside(terms, self._phase_at(frozenset(), terms), 0)[0] is None

    def _outside(
        self, terms: dict[Literal, Turn], base: Turn, radius: float
    ) -> tuple[Assignment | None, float]:
        """An input whose phase is further from `base` than a power of two, if there is one; and
        that power in radians, which is more than half of the radius and no more than all."""
        reach = Turn(1, 1 << -math.floor(math.log2(radius))) if radius else Turn(0, 1)
        found = binary_digits(self._graph, [*terms.items(), (TRUE, reach - base)])
        assert found is not None
        width, digits = found
        # Within reach, the sum is under twice the reach, and has no digit above.
        low = ((reach.top << width) // reach.bottom).bit_length()
        return self._solver.satisfy(list(islice(digits, low, None))), reach.radians

    def _witness(self, found: Assignment, terms: dict[Literal, Turn]) -> tuple[State, float]:
        """Two basis states whose phases differ: neighbours between `found` and 0, if they do."""
        ones = [variable for variable in self._inputs if variable in found]
        cases = [frozenset(ones[:count]) for count in range(len(ones) + 1)]
        phases = self._phases_at(cases, terms)
        gaps = [abs((b - a).radians) for a, b in pairwise(phases)]
        place, whole = gaps.index(max(gaps)), abs((phases[-1] - phases[0]).radians)
        if gaps[place] / 2 > min(whole / 4, 8 * (self._atol + self._error + self._start.error)):
            wire = self._inputs.index(ones[place])
            return toggled(self._string(cases[place]), wire), chord(gaps[place] / 2)
        ends = dict.fromkeys((0, int(self._string(found), 2)), 1 + 0j)
        return superposition(ends, len(self._inputs)), chord(whole / 2)

    def _phase_at(self, case: Assignment, terms: dict[Literal, Turn]) -> Turn:
        return self._phases_at([case], terms)[0]

    def _phases_at(self, cases: Sequence[Assignment], terms: dict[Literal, Turn]) -> list[Turn]:
        def column(variable: Literal) -> int:
            return sum((variable in case) << k for k, case in enumerate(cases))

        self._budget.spend(len(terms) * len(cases) / 2)
        values = self._graph.evaluate(terms, column, (1 << len(cases)) - 1)
        pairs = list(zip(values, terms.values(), strict=True))
        return [Turn.total(t for value, t in pairs if value >> k & 1) for k in range(len(cases))]

    def _despite(self, miter: PathSum) -> Finding | NoVerdict:
        """Where a variable stays only on rare inputs, those are likely to show a difference."""
        pair, beyond = self._start.pair, self._atol + self._start.error
        obstacles = [miter.obstacles[v] for v in miter.paths if v in miter.obstacles]
        if not pair.parameters:
            found = (self._solver.satisfy([each]) for each in obstacles[:_MOST_SUSPECTS])
            strings = dict.fromkeys(self._string(each) for each in found if each is not None)
            trials = Trials(pair, beyond, self._budget.deadline)
            if witness := best_witness(trials, strings, beyond):
                return difference(self._start, witness)
        return NoVerdict(f"{len(miter.paths):,} of its variables do not cancel")

    def _difference(self, state: State, distance: float) -> Finding:
        witness = Witness(state, distance - self._error)
        return difference(self._start, witness, exact=not self._error)

    def _string(self, assignment: Assignment) -> str:
        return "".join("01"[variable in assignment] for variable in self._inputs)
