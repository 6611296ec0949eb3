"""How far apart two circuits put one input, where neither output can be held."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from lamq.errors import LimitError
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.canonical import both_lowered
from lamq.verify.equivalence.elementary.lowering import lowered
from lamq.verify.equivalence.elementary.stabilizer_sums import StabilizerSum
from lamq.verify.equivalence.elementary.steps import tolerance_for, undone
from lamq.verify.equivalence.findings import State
from lamq.verify.equivalence.linear_algebra import NOISE, chord, separation
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.witnesses.preparation import operations_of, preparing
from lamq.verify.equivalence.witnesses.replay import replay


def least_distances(pair: Pair, state: State, atol: float, budget: Budget) -> Iterator[float]:
    """Lower bounds on the distance at any phase, each from another way to run the circuits."""
    if isinstance(state, str) and state.count("+") == 1:
        with suppress(LimitError):
            yield _by_branches(pair, state, atol, budget.deadline)
    for canonical in (False, True) if pair.has_floats else (False,):
        with suppress(LimitError):
            yield _by_stabilizer_sum(pair, state, tolerance_for(atol, pair.size), canonical, budget)


def _by_branches(pair: Pair, string: str, atol: float, deadline: float) -> float:
    """Each half of a superposition may stay a product where the whole does not."""
    zero, one = (replay(pair, string.replace("+", bit), atol, deadline) for bit in "01")
    gap = math.remainder(zero.phase - one.phase, math.tau)
    return chord(gap / 2) - sum(half.distance + half.error for half in (zero, one))


def _by_stabilizer_sum(
    pair: Pair, state: State, tolerance: float, canonical: bool, budget: Budget
) -> float:
    """Prepare the state, run one circuit, undo the other and the preparation, and look for 0."""
    first, second = both_lowered(pair, canonical, tolerance, budget)
    start = lowered(preparing(pair.width, operations_of(state)), budget)
    run = StabilizerSum(pair.width, tolerance, budget)
    run.run(chain(start.steps, first.steps, undone(second.steps), undone(start.steps)))
    error = 2 * start.error + first.error + second.error + run.error
    return separation(run.sine()) - error - 100 * NOISE
