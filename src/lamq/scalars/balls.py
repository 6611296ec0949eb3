"""Ball arithmetic: a midpoint with 1,100 binary places, and a radius within which the value lies.

The type checker computes with these in place of floats, so that its own rounding proves nothing.
Radii grow by a constant factor with each gate of a circuit, which is why there are so many places.
"""

import math
import sys
from collections.abc import Iterable
from functools import lru_cache

from lamq.scalars.numbers import HALF_TURN, ONE, ZERO, Exact, Float, Scalar, float_overflow

# Every double is a whole number of these units.
_PLACES = 1100
_UNIT = 1 << _PLACES
_FRACTION = _UNIT - 1


class Ball(Scalar):
    """The parts and the radius count units of the last place.

    `scale` is the size of the largest number that went into the value, by way of the factors
    that came after it. Doubles would have lost about that much times their precision.
    """

    __slots__ = ("_imag", "_modulus", "_radius", "_real", "_scale", "_value")
    exact = False
    is_ball = True

    def __init__(self, real: int, imag: int, radius: float, scale: float = 0.0) -> None:
        self._real, self._imag = real, imag
        try:
            self._value = complex(real / _UNIT, imag / _UNIT)
            self._modulus = abs(self._value)
        except OverflowError:
            raise float_overflow() from None
        # The comparison also fails for 0·∞.
        self._radius = radius if radius < math.inf else math.inf
        self._scale = max(self._modulus, sys.float_info.min, scale)

    def __complex__(self) -> complex:
        return self._value

    def __neg__(self) -> "Ball":
        return Ball(-self._real, -self._imag, self._radius, self._scale)

    def conjugate(self) -> "Ball":
        return Ball(self._real, -self._imag, self._radius, self._scale)

    def __add__(self, other: Scalar) -> "Ball":
        term = _operand(other)
        radius, scale = self._radius + term._radius, max(self._scale, term._scale)
        return Ball(self._real + term._real, self._imag + term._imag, radius, scale)

    def __mul__(self, other: Scalar) -> "Ball":
        if other is ONE:
            return self
        factor = _operand(other)
        real = self._real * factor._real - self._imag * factor._imag
        imag = self._real * factor._imag + self._imag * factor._real
        radius = (self._modulus + math.ldexp(self._radius, -_PLACES)) * factor._radius
        radius += factor._modulus * self._radius
        if radius or real & _FRACTION or imag & _FRACTION:
            radius += 2
        scale = max(self._scale * factor._modulus, self._modulus * factor._scale)
        return Ball(real >> _PLACES, imag >> _PLACES, radius, scale)

    def as_double(self) -> complex | None:
        return self._value if self == _at(self._value, 0.0) else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ball) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self._value)

    def _parts(self) -> tuple[int, int, float, float]:
        return self._real, self._imag, self._radius, self._scale


def enclosed(scalar: Scalar) -> Scalar:
    """A scalar of a program. A float stands for just the double that it is."""
    return _at(scalar.value, 0.0) if isinstance(scalar, Float) else scalar


def _at(value: complex, radius: float) -> Ball:
    (a, b), (c, d) = value.real.as_integer_ratio(), value.imag.as_integer_ratio()
    return Ball(a * _UNIT // b, c * _UNIT // d, radius)


def plus(first: Scalar, second: Scalar) -> Scalar:
    """The sum, as a ball where exact arithmetic would go on in floats."""
    result = first + second
    return _operand(first) + second if isinstance(result, Float) else result


def total(terms: Iterable[Scalar]) -> Scalar:
    result: Scalar = ZERO
    for term in terms:
        result = plus(result, term)
    return result


def times(first: Scalar, second: Scalar) -> Scalar:
    """The product, as a ball where exact arithmetic would go on in floats."""
    result = first * second
    return _operand(first) * second if isinstance(result, Float) else result


def uncertainty(scalar: Scalar) -> float:
    """How far the value may be from the midpoint, plus what doubles would have lost of it."""
    if scalar.exact:
        return 0.0
    ball = _operand(scalar)
    return math.ldexp(ball._radius, -_PLACES) + ball._scale * sys.float_info.epsilon


def magnitude(scalar: Scalar) -> float:
    """An upper bound on the modulus."""
    return abs(complex(scalar)) + uncertainty(scalar)


def is_one(scalar: Scalar) -> bool:
    """Whether the value is 1 with no tolerance at all."""
    return _operand(scalar)._parts()[:3] == (_UNIT, 0, 0.0)


def _operand(scalar: Scalar) -> Ball:
    if isinstance(scalar, Ball):
        return scalar
    if isinstance(scalar, Exact):
        return _around(scalar)
    # Exact arithmetic gave up and made this float, and nothing says how much was lost.
    return _at(complex(scalar), math.inf)


@lru_cache(maxsize=4096)
def _around(number: Exact) -> Ball:
    result = Ball(0, 0, 0.0)
    for (radicand, turn), numerator in number.coefficients.items():
        quotient, remainder = divmod(numerator * _UNIT, number.denominator)
        factor = Ball(quotient, 0, 1.0 if remainder else 0.0)
        result += factor * _irrational(radicand, turn, number.pi_power)
    return Ball(*result._parts()[:3])


@lru_cache(maxsize=4096)
def _irrational(radicand: int, turn: int, pi_power: int) -> Ball:
    """√r·e^(iπq)·π^k."""
    if radicand == 1 and not pi_power and turn in (0, HALF_TURN // 2):
        return Ball(0, _UNIT, 0.0) if turn else Ball(_UNIT, 0, 0.0)
    import mpmath

    # A context of its own leaves the precision of other threads alone.
    context = mpmath.MPContext()
    context.prec = 2 * _PLACES
    value = context.sqrt(radicand) * context.expjpi(context.mpf(turn) / HALF_TURN)
    value *= context.pi**pi_power * _UNIT
    return Ball(int(value.real), int(value.imag), 2.0)
