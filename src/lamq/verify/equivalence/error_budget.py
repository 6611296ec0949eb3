"""The error budget of one remainder: what each part adds to the distance, and what is left."""

import math
from collections.abc import Callable
from functools import cached_property

from lamq.verify.equivalence.findings import (
    Agreement,
    Bound,
    Difference,
    Finding,
    Goal,
    NoVerdict,
    Outcome,
    Witness,
)
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.pair import Pair, Part, Remainder
from lamq.verify.equivalence.witnesses.preparation import lifted

# Leaves room for the rounding of the sums of phases and bounds.
_MARGIN = 0.999


class ErrorBudget:
    """`open` are the parts that have no bound yet. `made_by` is the method that left them."""

    def __init__(self, remainder: Remainder, atol: float, made_by: str) -> None:
        self.remainder, self.made_by, self._atol = remainder, made_by, atol
        self._bounds: list[Bound] = []
        # Whether the distances seen are attained, and on both sides of their phases.
        self._attained = True

    @cached_property
    def open(self) -> list[Part]:
        return self.remainder.parts

    @property
    def beyond(self) -> float:
        """The distance that a witness for the remainder has to show."""
        return self._atol + self.remainder.error

    @property
    def widest(self) -> int:
        return max((len(part.wires) for part in self.open), default=0)

    @property
    def total(self) -> Bound:
        """By the triangle inequality, a bound for all but the open parts."""
        phase, seen, upper, chance = (math.fsum(b[k] for b in self._bounds) for k in range(4))
        phase = math.remainder(phase + self.remainder.phase, math.tau)
        return Bound(phase, seen, upper + self.remainder.error, chance)

    def as_one(self) -> "ErrorBudget":
        """A new budget for the remainder, with all its parts as one."""
        whole = ErrorBudget(self.remainder, self._atol, self.made_by)
        whole.open = self.remainder.whole
        return whole

    def settle(self, part: Part, bound: Bound, *, attained: bool) -> None:
        self._bounds = [*self._bounds, bound]
        self.open = [other for other in self.open if other is not part]
        self._attained &= attained

    def examine(
        self,
        method: Callable[[Pair, Goal, float], Outcome],
        deadline: float,
        widest: float = math.inf,
    ) -> Finding | NoVerdict:
        """Put the open parts, up to a width, to a method."""
        before, result = (self.open, self._bounds, self._attained), NoVerdict()
        for part in [part for part in self.open if len(part.wires) <= widest]:
            goal = self._goal()
            match method(part.pair, goal, deadline):
                case Witness() as witness:
                    return self.difference(witness, part.wires)
                case Bound() as bound if bound.upper <= goal.within:
                    self.settle(part, bound, attained=False)
                case NoVerdict() as result:
                    pass
        total = self.total
        if self.open or total.upper > self._atol:
            return result
        floor = chord(total.phase) - total.upper + 2 * total.seen * self._attained
        # If the inquiry goes on, these bounds were too loose, and another method may better them.
        self.open, self._bounds, self._attained = before
        return Agreement(total, floor)

    def _goal(self) -> Goal:
        total = self.total
        left = _MARGIN * (self._atol - total.upper)
        if len(self.open) == 1:
            return Goal(left, self.beyond, -total.phase)
        return Goal(left / len(self.open), self.beyond, None)

    def difference(self, witness: Witness, wires: tuple[int, ...]) -> Difference:
        state = lifted(witness.state, wires, self.remainder)
        whole = Witness(state, witness.distance - self.remainder.error)
        merged = self.remainder.stage == "rotations"
        return Difference(whole, wires, replayed=not merged, entangled=merged)
