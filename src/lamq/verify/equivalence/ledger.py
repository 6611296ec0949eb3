"""The accounts of one remainder: what each part adds to the distance, and what is left to show."""

import math
from collections.abc import Callable, Sequence

from lamq.verify.equivalence.algebra import chord
from lamq.verify.equivalence.findings import (
    Agreement,
    Bound,
    Difference,
    Finding,
    Goal,
    Outcome,
    Witness,
)
from lamq.verify.equivalence.pair import Pair, Part, Remainder
from lamq.verify.equivalence.preparation import lifted
from lamq.verify.equivalence.spectra import arc_of, joint_witness
from lamq.verify.equivalence.subspaces import by_subspace

# The widest part whose matrix is held and decomposed.
NARROW_PART = 8
# Leaves room for the rounding of the sums of phases and bounds.
_MARGIN = 0.999

Method = Callable[[Pair, Goal, float], Outcome]


class Ledger:
    """`open` are the parts that have no bound yet."""

    def __init__(self, remainder: Remainder, parts: Sequence[Part], atol: float) -> None:
        self.remainder, self.open = remainder, list(parts)
        self._atol = atol
        self._bounds: list[Bound] = []
        # Whether the distances seen are attained, and on both sides of their phases.
        self._attained = True

    @property
    def widest(self) -> int:
        return max((len(part.wires) for part in self.open), default=0)

    @property
    def total(self) -> Bound:
        """By the triangle inequality, a bound for all but the open parts."""
        phase, seen, upper, chance = (math.fsum(b[k] for b in self._bounds) for k in range(4))
        phase = math.remainder(phase + self.remainder.phase, math.tau)
        return Bound(phase, seen, upper + self.remainder.error, chance)

    def copy(self) -> "Ledger":
        twin = Ledger(self.remainder, self.open, self._atol)
        twin._bounds, twin._attained = list(self._bounds), self._attained
        return twin

    def settle_narrow_parts(self, deadline: float) -> Finding | None:
        narrow = [part for part in self.open if len(part.wires) <= NARROW_PART]
        arcs = [arc_of(part, deadline) for part in narrow if not part.pair.first.fresh]
        self._bounds += [arc.bound for arc in arcs]
        self.open = [p for p in self.open if len(p.wires) > NARROW_PART or p.pair.first.fresh]
        if found := joint_witness(arcs, self._atol + self.remainder.error):
            return self._difference(*found)
        return self.examine(by_subspace, deadline, widest=NARROW_PART)

    def examine(self, method: Method, deadline: float, widest: float = math.inf) -> Finding | None:
        """Put the open parts, up to a width, to a method."""
        for part in [part for part in self.open if len(part.wires) <= widest]:
            goal = self._goal()
            match method(part.pair, goal, deadline):
                case Witness() as witness:
                    return self._difference(witness, part.wires)
                case Bound() as bound if bound.upper <= goal.within:
                    self._bounds.append(bound)
                    self.open.remove(part)
                    self._attained = False
        total = self.total
        if self.open or total.upper > self._atol:
            return None
        floor = chord(total.phase) - total.upper + 2 * total.seen * self._attained
        return Agreement(total, floor)

    def _goal(self) -> Goal:
        total = self.total
        left, beyond = _MARGIN * (self._atol - total.upper), self._atol + self.remainder.error
        if len(self.open) == 1:
            return Goal(left, beyond, -total.phase)
        return Goal(left / len(self.open), beyond, None)

    def _difference(self, witness: Witness, wires: tuple[int, ...]) -> Difference:
        state = lifted(witness.state, wires, self.remainder)
        return Difference(Witness(state, witness.distance - self.remainder.error), wires)
