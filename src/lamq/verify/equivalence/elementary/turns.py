"""Angles as fractions of a full turn, in which the provers add without rounding."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.engines.numeric import EPSILON
from lamq.scalars import ZERO

# Where a parameter has a float for its coefficient, bounds hold for values up to this size.
PARAMETER_RANGE = 100
# A float is moved to a grid only if it is this many times nearer to it than chance would put it.
_COINCIDENCE = 32
_ROUNDING = 4e-15


@dataclass(frozen=True, slots=True)
class Turn:
    """`value` turns, plus `unknown` radians, which is a sum of multiples of parameters.

    It is `loose` if a float has gone into it on which no step of a proof has relied. Changing it
    by δ is then changing that one gate by δ, and so changes the operator by δ at most.
    """

    value: Fraction
    loose: bool = False
    unknown: Angle | None = None

    @staticmethod
    def of(angle: Angle) -> tuple["Turn", float]:
        """The angle, and how far rounding may have taken it."""
        unknown = Angle(ZERO, angle.terms) if angle.terms else None
        size = sum(abs(complex(c)) * PARAMETER_RANGE for _, c in angle.terms if not c.exact)
        if (half_turns := angle.constant.as_half_turns()) is not None:
            return Turn(half_turns / 2, size > 0, unknown), 8 * EPSILON * size
        radians = complex(angle.constant).real
        return Turn(Fraction(radians / math.tau), True, unknown), EPSILON * (
            abs(radians) + 8 * size
        )

    @staticmethod
    def total(turns: Iterable["Turn"]) -> "Turn":
        # Sums by denominator spare most of the greatest common divisors.
        tops: dict[int, int] = {}
        loose, unknowns = False, []
        for turn in turns:
            top, bottom = turn.value.as_integer_ratio()
            tops[bottom], loose = tops.get(bottom, 0) + top, loose or turn.loose
            if turn.unknown:
                unknowns.append(turn.unknown)
        value = sum((Fraction(top, bottom) for bottom, top in tops.items()), Fraction())
        return Turn(value, loose, Angle.total(unknowns) or None)

    @property
    def radians(self) -> float:
        """The constant part, between −π and π."""
        return float(self.value - round(self.value)) * math.tau

    @property
    def angle(self) -> Angle:
        constant = Angle.inexact(self.radians) if self.loose else HALF_TURN * (2 * self.value)
        return constant + (self.unknown or NO_TURN)

    @property
    def quarters(self) -> int | None:
        """The number of quarter turns, 0 to 3, if it is whole."""
        top, bottom = self.value.as_integer_ratio()
        return None if 4 % bottom or self.unknown else top * (4 // bottom) % 4

    def __bool__(self) -> bool:
        return self.value.denominator != 1 or self.unknown is not None

    def __add__(self, other: "Turn") -> "Turn":
        unknown = self.unknown or other.unknown
        if self.unknown and other.unknown:
            unknown = self.unknown + other.unknown or None
        return Turn(self.value + other.value, self.loose or other.loose, unknown)

    def __neg__(self) -> "Turn":
        return Turn(-self.value, self.loose, self.unknown and -self.unknown)

    def __truediv__(self, divisor: int) -> "Turn":
        return Turn(self.value / divisor, self.loose, self.unknown and self.unknown / divisor)

    def near(self, parts: int, tolerance: float) -> tuple["Turn", float] | None:
        """The multiple of one part in `parts` that a loose turn is near, and the distance."""
        if not self.loose:
            return None
        top, bottom = self.value.as_integer_ratio()
        steps = (2 * top * parts + bottom) // (2 * bottom)
        error = abs(top * parts - steps * bottom) / (bottom * parts) * math.tau
        if error > tolerance or (drift := self.drift) > _ROUNDING * 1000 * PARAMETER_RANGE:
            return None
        return Turn(Fraction(steps, parts)), error + drift

    @property
    def drift(self) -> float:
        """How large the unknown part can be, if rounding of coefficients may be all that it is."""
        terms = self.unknown.terms if self.unknown else ()
        return sum(math.inf if c.exact else abs(complex(c)) * PARAMETER_RANGE for _, c in terms)

    def without_noise(self, tolerance: float) -> tuple["Turn", float]:
        """The binary fraction that a loose turn seems to be meant for, and the distance; or else
        the turn itself. Either is no longer loose."""
        for within in (min(_ROUNDING, tolerance), tolerance) if self.loose else ():
            parts = 1 << max(int(math.log2(math.tau / _COINCIDENCE / within)), 2)
            if found := self.near(parts, within):
                return found
        return Turn(self.value, False, self.unknown) if self.loose else self, 0.0


QUARTERS = tuple(Turn(Fraction(count, 4)) for count in range(4))
EIGHTH = Turn(Fraction(1, 8))
