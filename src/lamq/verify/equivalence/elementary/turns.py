"""Angles as fractions of a full turn, in which the provers add without rounding."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.engines.numeric import EPSILON
from lamq.verify.equivalence.elementary.unknowns import PARAMETER_RANGE, exactly, largest

# Multiples of parameters that stay under this in their range are taken for rounding.
LARGEST_DRIFT = 1e-10
# A float is moved to a grid only if it is this many times nearer to it than chance would put it.
_COINCIDENCE = 32
_ROUNDING = 4e-15


@dataclass(slots=True)
class Turn:
    """`top` over `bottom` turns, plus `unknown` radians, a sum of multiples of parameters. The
    fraction is not reduced, since `Fraction` would take most of a prover's time.

    It is `loose` if a float has gone into it on which no step of a proof has relied. Changing it
    by δ is then changing that one gate by δ, and so changes the operator by δ at most.
    It `drifts` if a float has gone into a coefficient of the unknown part.
    """

    top: int
    bottom: int
    loose: bool = False
    unknown: Angle | None = None
    drifts: bool = False

    @staticmethod
    def of(angle: Angle) -> tuple["Turn", float]:
        """The angle, and how far rounding may have taken it."""
        unknown = exactly(angle.terms) if angle.terms else None
        size = sum(abs(complex(c)) * PARAMETER_RANGE for _, c in angle.terms if not c.exact)
        if (half_turns := angle.constant.as_half_turns()) is not None:
            top, bottom = half_turns.as_integer_ratio()
            return Turn(top, 2 * bottom, size > 0, unknown, size > 0), 8 * EPSILON * size
        radians = complex(angle.constant).real
        turn = Turn(*(radians / math.tau).as_integer_ratio(), True, unknown, size > 0)
        # The least floats vanish in the division.
        return turn, EPSILON * (2 * abs(radians) + 8 * size) + (math.ulp(0) * 8 if radians else 0)

    @staticmethod
    def inexact(radians: float) -> "Turn":
        return Turn(*(radians / math.tau).as_integer_ratio(), True)

    @staticmethod
    def total(turns: Iterable["Turn"]) -> "Turn":
        tops: dict[int, int] = {}
        loose, drifts, unknowns = False, False, []
        for turn in turns:
            tops[turn.bottom], loose = tops.get(turn.bottom, 0) + turn.top, loose or turn.loose
            if turn.unknown:
                unknowns.append(turn.unknown)
                drifts |= turn.drifts
        common = math.lcm(*tops)
        top = sum(top * (common // bottom) for bottom, top in tops.items())
        unknown = (Angle.total(unknowns) or None) if unknowns else None
        return Turn(top, common, loose, unknown, drifts)

    @property
    def radians(self) -> float:
        """The constant part, above −π and up to π."""
        top = self.top % self.bottom
        return (top - self.bottom * (2 * top > self.bottom)) / self.bottom * math.tau

    @property
    def angle(self) -> Angle:
        if self.loose:
            return Angle.inexact(self.radians) + (self.unknown or NO_TURN)
        return HALF_TURN * Fraction(2 * self.top, self.bottom) + (self.unknown or NO_TURN)

    @property
    def quarters(self) -> int | None:
        """The number of quarter turns, 0 to 3, if it is whole."""
        count, rest = divmod(4 * self.top, self.bottom)
        return None if rest or self.unknown else count % 4

    def __bool__(self) -> bool:
        return self.top % self.bottom != 0 or self.unknown is not None

    def __add__(self, other: "Turn") -> "Turn":
        if self.unknown or other.unknown:
            return Turn.total((self, other))
        common = math.lcm(self.bottom, other.bottom)
        top = self.top * (common // self.bottom) + other.top * (common // other.bottom)
        return Turn(top, common, self.loose or other.loose)

    def __neg__(self) -> "Turn":
        return Turn(-self.top, self.bottom, self.loose, self.unknown and -self.unknown, self.drifts)

    def __sub__(self, other: "Turn") -> "Turn":
        return self + -other

    def __truediv__(self, divisor: int) -> "Turn":
        """For a positive divisor."""
        unknown = self.unknown and self.unknown / divisor
        return Turn(self.top, self.bottom * divisor, self.loose, unknown, self.drifts)

    def rounded(self, parts: int) -> tuple["Turn", float]:
        """The constant part at the nearest multiple of one part in `parts`, and the distance."""
        steps = (2 * self.top * parts + self.bottom) // (2 * self.bottom)
        error = abs(self.top * parts - steps * self.bottom) / (self.bottom * parts) * math.tau
        return Turn(steps, parts, False, self.unknown, self.drifts), error

    def near(self, parts: int, tolerance: float) -> tuple["Turn", float] | None:
        """The multiple of one part in `parts` that a loose turn is near, and the distance."""
        if not self.loose or (drift := self.drift) > LARGEST_DRIFT:
            return None
        turn, error = self.rounded(parts)
        return (Turn(turn.top, parts), error + drift) if error <= tolerance else None

    @property
    def drift(self) -> float:
        """How large the unknown part can be, if rounding of coefficients may be all that it is."""
        if self.unknown is None:
            return 0.0
        return largest(self.unknown) if self.drifts else math.inf

    def without_noise(self, tolerance: float) -> tuple["Turn", float]:
        """The binary fraction that a loose turn seems to be meant for, and the distance; or else
        the turn itself. Either is no longer loose."""
        if not self.loose:
            return self, 0.0
        for within in min(_ROUNDING, tolerance), tolerance:
            if found := self.near(1 << int(math.log2(math.tau / _COINCIDENCE / within)), within):
                return found
        return Turn(self.top, self.bottom, False, self.unknown, self.drifts), 0.0


QUARTERS = tuple(Turn(count, 4) for count in range(4))
EIGHTH = Turn(1, 8)
