"""Elementary functions of scalars, exact wherever the result is an exact scalar of known form."""

import cmath
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import compress

from lamq.errors import InputError
from lamq.scalars.numbers import (
    HALF_TURN,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Exact,
    Float,
    Scalar,
    float_overflow,
    rational,
    unit_vector,
)

_HALF = rational(1, 2)
_ROOT_TWO = Exact({(1, HALF_TURN // 4): 1, (1, 3 * HALF_TURN // 4): -1})
_SIXTH_ROOT_OF_UNITY = Exact({(1, 0): 1, (3, HALF_TURN // 2): 1}, 2)
_ODD_OVER_PI = math.lcm(*range(1, 26, 2)) / math.pi
_PRIME_BOUNDS = (100, 2000, 100_000)


def _in_floats(function: Callable[[complex], complex], argument: Scalar) -> Scalar:
    try:
        # Adding zero clears a negative zero, which would choose the other side of a branch cut.
        return Float(function(complex(argument) + 0j))
    except (OverflowError, ValueError):
        raise float_overflow() from None


def cis(angle: Scalar) -> Scalar:
    """e^(i·angle)."""
    half_turns = angle.as_half_turns()
    if half_turns is None:
        return _in_floats(lambda value: cmath.exp(1j * value), angle)
    for thirds in range(3):
        dyadic = (half_turns - Fraction(thirds, 3)) * HALF_TURN
        if dyadic.denominator == 1:
            flips, turn = divmod(dyadic.numerator, HALF_TURN)
            root = Exact({(1, turn): -1 if flips % 2 else 1})
            return root * _integer_power(_SIXTH_ROOT_OF_UNITY, thirds)
    return Float(unit_vector(half_turns.numerator, half_turns.denominator))


def exp(exponent: Scalar) -> Scalar:
    return cis(-(IMAGINARY_UNIT * exponent))


def cos(angle: Scalar) -> Scalar:
    if angle.as_half_turns() is None:
        return _in_floats(cmath.cos, angle)
    turned = cis(angle)
    return (turned + turned.conjugate()) * _HALF


def sin(angle: Scalar) -> Scalar:
    if angle.as_half_turns() is None:
        return _in_floats(cmath.sin, angle)
    turned = cis(angle)
    return (turned.conjugate() - turned) * _HALF * IMAGINARY_UNIT


def sqrt(radicand: Scalar) -> Scalar:
    """The principal square root."""
    fraction = radicand.as_fraction()
    if fraction is None:
        return _in_floats(cmath.sqrt, radicand)
    if fraction < 0:
        return IMAGINARY_UNIT * sqrt(-radicand)
    return _integer_root(fraction.numerator) / _integer_root(fraction.denominator)


@cache
def _product_of_primes(bound: int) -> int:
    is_prime = bytearray([1]) * bound
    for factor in range(2, math.isqrt(bound) + 1):
        is_prime[factor * factor :: factor] = bytes(len(range(factor * factor, bound, factor)))
    return math.prod(compress(range(2, bound), is_prime[2:]))


def _integer_root(number: int) -> Scalar:
    if number == 0:
        return ZERO
    bound = next((bound for bound in _PRIME_BOUNDS if bound**3 > number), _PRIME_BOUNDS[-1])
    inside, rest = 1, number
    primes = math.gcd(rest, _product_of_primes(bound))
    while primes > 1:
        rest //= primes
        repeated = math.gcd(rest, primes)
        rest //= repeated
        inside, primes = inside * (primes // repeated), math.gcd(rest, repeated)
    if math.isqrt(rest) ** 2 != rest:
        # With no factor up to its cube root, a number is a square or square-free.
        if rest >= bound**3:
            return _in_floats(cmath.sqrt, rational(number))
        inside *= rest
    outside = math.isqrt(number // inside)
    if inside % 2:
        return Exact({(inside, 0): outside})
    return Exact({(inside // 2, 0): outside}) * _ROOT_TWO


def power(base: Scalar, exponent: Scalar) -> Scalar:
    """The principal value of base^exponent."""
    fraction = exponent.as_fraction()
    if fraction is not None:
        if fraction.denominator == 1:
            return _integer_power(base, fraction.numerator)
        if fraction.denominator == 2 and base.as_fraction() is not None:
            return _integer_power(sqrt(base), fraction.numerator)
        angle = exact_argument(base)
        if angle is not None and base.squared_modulus() == ONE:
            return cis(angle * exponent)
    try:
        return _in_floats(lambda value: value ** complex(exponent), base)
    except ZeroDivisionError:
        raise InputError("division by zero") from None


def _integer_power(base: Scalar, exponent: int) -> Scalar:
    if exponent < 0:
        return ONE / _integer_power(base, -exponent)
    result: Scalar = ONE
    for digit in f"{exponent:b}":
        result = result * result * base if digit == "1" else result * result
    return result


def exact_argument(number: Scalar) -> Scalar | None:
    """The θ in (−π, π] with number = |number|·e^(iθ), if it is an exact angle."""
    if not isinstance(number, Exact) or number == ZERO:
        return None
    # In number/conjugate = e^(2iθ) the turns of the first and last coefficients add up to 2θ, up
    # to the twelfth roots of unity that √2 and √3 bring.
    turns = [turn for _, turn in number.coefficients]
    estimate = cmath.phase(complex(number)) / math.pi
    for other in dict.fromkeys(turns):
        base = Fraction(turns[0] + other, 2 * HALF_TURN)
        half_turns = base + Fraction(round((estimate - base) * 24), 24)
        if abs(half_turns - estimate) < 1e-9:
            angle = rational(1 - (1 - half_turns) % 2) * PI
            modulus = number * cis(-angle)
            if modulus.exact and modulus.is_real():
                return angle
    return None


def recognise_angle(radians: float) -> Scalar:
    """A float as the simple fraction of π that it is the rounding of, or else as it stands."""
    if radians == 0:
        return ZERO
    # Times all the odd denominators at once, any such fraction has 43 bits at most.
    mantissa = math.frexp(radians * _ODD_OVER_PI)[0] if 1e-300 < abs(radians) < 1e4 else 0
    possible = mantissa and abs(math.remainder(mantissa * 2**43, 1)) < 0.02
    for odd in range(1, 26, 2) if possible else ():
        mantissa, exponent = math.frexp(radians / math.pi * odd)
        numerator = round(mantissa * 4096)
        if abs(mantissa * 4096 - numerator) <= 5e-16 * abs(numerator):
            return rational(Fraction(numerator, odd) * Fraction(2) ** (exponent - 12)) * PI
    return Float(radians)
