"""Split a phase whose angles are multiples of a few general ones, or of parameters.

A phase under many controls is written with θ, θ/2, θ/4 and so on. As binary fractions these are
long, and their sum is out of reach. As multiples of θ they are single digits.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache

from lamq.angles import Call, Parameter
from lamq.logic.graphs import Literal
from lamq.verify.equivalence.elementary.turns import Turn

Terms = dict[Literal, Turn]

_MOST_UNITS = 4
# A binary fraction with a longer numerator is taken for a general angle.
_SHORT = 2**32
_ROUNDING = 2e-15


def split(terms: Terms) -> tuple[list[Terms], float] | None:
    """Sums that are all constant only if the terms' sum is, within the error that is given too.

    The first has the binary fractions, and each other the multiples of one unit.
    """
    simple: Terms = {}
    multiples: dict[Parameter | Call | int, dict[Literal, Fraction]] = defaultdict(dict)
    units: list[Fraction] = []
    error = 0.0
    values = {function: Fraction(turn.top, turn.bottom) for function, turn in terms.items()}
    # The angle that is furthest from a simple one has the most digits of its unit.
    for value in sorted(set(values.values()), key=lambda v: -abs(math.remainder(v, 1 / 8))):
        if _is_general(value) and not any(_as_multiple(value, unit) for unit in units):
            units.append(value)
            if len(units) > _MOST_UNITS:
                return None
    for function, turn in terms.items():
        rest = values[function]
        for number, unit in enumerate(units) if _is_general(rest) else ():
            if found := _as_multiple(values[function], unit):
                multiples[number][function], rest = found
                error += abs(values[function] - found[0] * unit - rest) * math.tau
                break
        simple[function] = Turn(*rest.as_integer_ratio())
        for unknown, coefficient in turn.unknown.terms if turn.unknown else ():
            if (multiple := coefficient.as_fraction()) is None:
                return None
            multiples[unknown][function] = multiple
    return ([simple, *map(_as_turns, multiples.values())], error) if multiples else None


def _is_general(value: Fraction) -> bool:
    return abs(value - round(value)).numerator > _SHORT


@cache
def _factors() -> list[tuple[Fraction, int]]:
    """Small odd numbers over powers of two, each with the parts of a turn that go with it."""
    powers = sorted(range(-4, 36), key=abs)
    pairs = [(odd * sign, power) for odd in (1, 3, 5, 7) for power in powers for sign in (1, -1)]
    return [(odd / Fraction(2) ** power, 8 << max(power, 0)) for odd, power in pairs]


def _as_multiple(value: Fraction, unit: Fraction) -> tuple[Fraction, Fraction] | None:
    """A factor, and the simple angle by which the value exceeds that multiple of the unit."""
    whole, single = float(value), float(unit)
    for factor, parts in _factors():
        rest = whole - factor.numerator * single / factor.denominator
        if abs(math.remainder(rest, 1 / parts)) < _ROUNDING:
            return factor, Fraction(round(rest * parts), parts)
    return None


def _as_turns(multiples: dict[Literal, Fraction]) -> Terms:
    """The multiples, scaled so that their sum never goes round."""
    common = math.lcm(*(multiple.denominator for multiple in multiples.values()))
    weights = {function: int(multiple * common) for function, multiple in multiples.items()}
    parts = 2 << sum(map(abs, weights.values())).bit_length()
    return {function: Turn(weight, parts) for function, weight in weights.items()}
