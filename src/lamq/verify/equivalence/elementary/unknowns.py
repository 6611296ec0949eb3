"""Multiples of parameters in a form that adds without rounding, and how large they can be."""

import math
from collections import defaultdict
from fractions import Fraction

from lamq.angles import Angle, Call, Parameter, Terms, apply
from lamq.engines.numeric import EPSILON
from lamq.scalars import ONE, PI, ZERO, Exact, Scalar, rational

# Where a parameter has a float for its coefficient, bounds hold for values up to this size.
PARAMETER_RANGE = 100

_LARGEST_VALUES = {"sin": 1.0, "cos": 1.0, "asin": math.pi, "acos": math.pi, "atan": math.pi}


def exactly(terms: Terms) -> Angle:
    """The terms with exact coefficients that hold no π, since a sum such as 1 + π is a float.

    A float is the fraction that it is, and a power of π becomes part of the unknown.
    """
    return Angle(ZERO, tuple([_exactly(unknown, c) for unknown, c in terms]))


def collected(angle: Angle) -> Angle:
    """An angle from `exactly` with π back in its coefficients, which may round them."""
    return angle.convert(Angle, Angle.of, apply) or angle


def largest(angle: Angle) -> float:
    """A bound on its size while the parameters are in their range. It may be infinite."""
    coefficients: dict[Parameter | Call, list[float]] = defaultdict(list)
    for unknown, coefficient in angle.terms:
        if isinstance(unknown, Call) and unknown.function == "*":
            unit, rest = unknown.arguments
            if not unit.terms:
                unknown, coefficient = rest.terms[0][0], coefficient * unit.constant
        coefficients[unknown].append(complex(coefficient).real)
    total = abs(complex(angle.constant))
    for unknown, parts in coefficients.items():
        if (size := _largest_value(unknown)) == math.inf:
            return size
        total += size * (abs(sum(parts)) + 4 * EPSILON * sum(map(abs, parts)))
    return total


def _exactly(unknown: Parameter | Call, coefficient: Scalar) -> tuple[Parameter | Call, Scalar]:
    if not isinstance(coefficient, Exact):
        return unknown, rational(Fraction(complex(coefficient).real))
    if not coefficient.pi_power:
        return unknown, coefficient
    unit: Scalar = ONE
    for _ in range(abs(coefficient.pi_power)):
        unit = unit * PI if coefficient.pi_power > 0 else unit / PI
    return Call("*", (Angle(unit), Angle.of(unknown))), coefficient / unit


def _largest_value(unknown: Parameter | Call) -> float:
    if isinstance(unknown, Parameter):
        return PARAMETER_RANGE
    name, arguments = unknown.function, unknown.arguments
    if name in ("*", "abs"):
        return math.prod(map(largest, arguments))
    if name == "^" and not arguments[1].terms and 0 <= (power := arguments[1].radians) <= 10:
        return math.pow(size, power) if (size := largest(arguments[0])) < 1e30 else math.inf
    return _LARGEST_VALUES.get(name, math.inf)
