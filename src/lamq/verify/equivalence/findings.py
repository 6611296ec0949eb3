"""What the methods are asked for, and what they find.

A distance is an operator norm, over the inputs, of one circuit less the other times a phase.
"""

from dataclasses import dataclass
from typing import NamedTuple

from lamq.angles import Angle
from lamq.circuit.flat import Circuit

# An input: a string over `0 1 + -`, or a circuit that prepares it and has no inputs itself.
State = str | Circuit


class Goal(NamedTuple):
    """Show a distance of at most `within`, at `phase` if possible; or find an input whose outputs
    are further apart than `beyond` at every phase."""

    within: float
    beyond: float
    phase: float | None


class Bound(NamedTuple):
    """At `phase`, the distance is at most `upper`, except with probability `chance`. `seen` is
    the method's estimate of it."""

    phase: float
    seen: float
    upper: float
    chance: float = 0.0


class Witness(NamedTuple):
    """On `state`, the outputs are at least `distance` apart at every phase."""

    state: State
    distance: float


@dataclass(frozen=True)
class NoVerdict:
    """A method showed neither equality nor a difference."""

    reason: str = ""


Outcome = Bound | Witness | NoVerdict


@dataclass(frozen=True)
class Agreement:
    """A bound for the whole circuits. At phase zero their distance is about `floor` or more.

    A method that cannot tell the phase leaves `phase_known` false. `varying` is a further phase,
    which depends on the parameters.
    """

    bound: Bound
    floor: float
    exact: bool = False
    phase_known: bool = True
    varying: Angle | None = None


@dataclass(frozen=True)
class Difference:
    """A witness for the whole circuits, and the wires of the part where it was found.

    It is `replayed` if it has been run on the circuits' own gates, less those that cancel. If not,
    it is `entangled` where its outputs are likely to be too large to hold.
    """

    witness: Witness
    wires: tuple[int, ...]
    exact: bool = False
    replayed: bool = True
    entangled: bool = False


Finding = Agreement | Difference
