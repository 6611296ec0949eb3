"""What the two provers share: their results as findings."""

import math

from lamq.verify.equivalence.elementary.turns import LARGEST_DRIFT, Turn
from lamq.verify.equivalence.elementary.unknowns import collected
from lamq.verify.equivalence.findings import Agreement, Bound, Difference, Witness
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.pair import Remainder
from lamq.verify.equivalence.witnesses.preparation import lifted


def agreement(start: Remainder, phase: Turn, error: float) -> Agreement:
    """The finding that the first circuit is within `error` of the second times the phase."""
    error, varying = error + start.error, phase.unknown and collected(phase.unknown)
    if phase.drift <= LARGEST_DRIFT:
        error, varying = error + phase.drift, None
    # An exact phase that is too small for a float is still not 0.
    radians = phase.radians or (math.ulp(1) if phase.top % phase.bottom else 0.0)
    bound = Bound(radians, 0.0, error)
    return Agreement(bound, chord(radians) - error, not error, varying is None, varying)


def difference(start: Remainder, witness: Witness, *, exact: bool = False) -> Difference:
    wires = tuple(range(start.pair.width))
    whole = Witness(lifted(witness.state, wires, start), witness.distance - start.error)
    entangled = start.stage == "rotations"
    return Difference(whole, wires, exact and not start.error, replayed=False, entangled=entangled)
