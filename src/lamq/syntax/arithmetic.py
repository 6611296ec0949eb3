"""The operators and functions of templates. They raise `InputError`, which the caller places."""

import cmath
import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from lamq import angles, scalars
from lamq.angles import Angle, Call
from lamq.errors import InputError, LimitError
from lamq.limits import ANGLE_PARTS, SCALAR_BITS
from lamq.scalars import ONE, PI, ZERO, Float, Scalar, rational
from lamq.scalars.printing import show_scalar
from lamq.syntax.data import Number, as_scalar, simplest

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": scalars.power,
}
_POWER_HINT = f"`powmod(a, e, N)` gives a^e % N at any size; or {SCALAR_BITS.hint}"
# Loops meet the same numbers again and again, and exact arithmetic is slow.
_remembered = lru_cache(maxsize=4096)


@_remembered
def combined(symbol: str, left: Number, right: Number) -> Number | Angle:
    whole = isinstance(left, int) and isinstance(right, int)
    if isinstance(left, int) and isinstance(right, int):
        if symbol in "+-*":
            result: int = _OPERATORS[symbol](left, right)
            SCALAR_BITS.enforce(result.bit_length(), "a scalar")
            return result
        if symbol == "%" and right:
            return left % right
        if symbol == "^" and right >= 0 and right * left.bit_length() <= SCALAR_BITS.most:
            return int(left**right)
    if symbol == "%":
        raise InputError("`%` takes two whole numbers, the second not zero")
    try:
        return simplest(_OPERATORS[symbol](as_scalar(left), as_scalar(right)))
    except LimitError as error:
        if whole and symbol == "^":
            raise LimitError(error.diagnostic.title, hint=_POWER_HINT) from None
        raise


def on_angles(function: str, operands: Sequence[Angle]) -> Number | Angle:
    """An operator or a function, on angles of which some have parameters."""
    if function == "sqrt":
        function, operands = "^", [*operands, Angle(rational(1, 2))]
    result = angles.apply(function, *operands)
    # Each level of a template can double an expression, as in `f[n - 1, a * a]`.
    pending, count = [result], 0
    while pending:
        terms = pending.pop().terms
        count += len(terms) or 1
        ANGLE_PARTS.enforce(count, "this angle")
        pending += [part for each, _ in terms if isinstance(each, Call) for part in each.arguments]
    return simplest(result)


def sign(value: Scalar) -> int:
    """That of a real number. An exact fraction may be too small or too large for a float."""
    nearest = value.as_fraction() or value.as_half_turns() or complex(value).real
    return (nearest > 0) - (nearest < 0)


def _floor(value: Scalar) -> Scalar:
    if (fraction := value.as_fraction()) is not None:
        return rational(math.floor(fraction))
    if not value.is_real():
        raise InputError("only a real number can be rounded")
    whole, rest = 0, value
    # What is left of an exact number is exact, and gives the digits that a float lacks.
    while step := round(complex(rest).real):
        whole, rest = whole + step, rest - rational(step)
        if value.exact and not rest.exact and abs(whole) > 2**40:
            raise InputError("this multiple of π is too large to be rounded")
    # A float counts as whole within the tolerance, as in `when`, so `log(2^29) / log(2)` is 29.
    return rational(whole - (sign(rest) < 0 and not rest.is_close(ZERO)))


def _abs(value: Scalar) -> Scalar:
    if not value.exact:
        return Float(abs(complex(value)))
    if value.is_real():
        return -value if sign(value) < 0 else value
    return scalars.sqrt(value.squared_modulus())


def _log(value: Scalar) -> Scalar:
    if (fraction := value.as_fraction()) and fraction > 0 and not 1e-300 < fraction < 1e300:
        return Float(math.log(fraction.numerator) - math.log(fraction.denominator))
    return ZERO if value == ONE else _in_floats("log", value)


def _tan(value: Scalar) -> Scalar:
    return scalars.sin(value) / scalars.cos(value)


def _inverse(name: str, function: Callable[[Scalar], Scalar], value: Scalar) -> Scalar:
    """Exact if a simple fraction of π is taken to the value exactly."""
    result = _in_floats(name, value)
    turns = complex(result).real / math.pi
    half_turns = Fraction(turns).limit_denominator(3 * 2**10)
    near = value.exact and abs(half_turns - turns) < 1e-12
    if near and (name != "atan" or abs(half_turns) < 0.5):
        angle = PI * rational(half_turns)
        return angle if function(angle) == value else result
    return result


def _in_floats(name: str, value: Scalar) -> Scalar:
    try:
        # Adding zero clears a negative zero, which would choose the other side of a branch cut.
        return Float(getattr(cmath, name)(complex(value) + 0j))
    except ValueError:
        raise InputError(f"`{name}` has no value at {show_scalar(value)}") from None


def _powmod(base: int, exponent: int, modulus: int) -> int:
    if modulus < 1:
        raise InputError(f"the modulus of `powmod` must be 1 or more, but is {modulus}")
    if exponent < 0 and (factor := math.gcd(base, modulus)) > 1:
        raise InputError(f"{base} has no inverse modulo {modulus}: both are multiples of {factor}")
    return pow(base, exponent, modulus)


ON_SCALARS: dict[str, Callable[[Scalar], Scalar]] = {
    "sqrt": scalars.sqrt,
    "exp": scalars.exp,
    "log": _log,
    "cos": scalars.cos,
    "sin": scalars.sin,
    "tan": _tan,
    "acos": partial(_inverse, "acos", scalars.cos),
    "asin": partial(_inverse, "asin", scalars.sin),
    "atan": partial(_inverse, "atan", _tan),
    "abs": _abs,
    "floor": _floor,
    "ceil": lambda value: -_floor(-value),
}
# Each with the names of its arguments.
ON_INTEGERS: dict[str, tuple[Callable[..., int], tuple[str, ...]]] = {
    "gcd": (math.gcd, ("a", "b")),
    "powmod": (_powmod, ("a", "e", "N")),
}


@_remembered
def applied(function: str, argument: Number) -> Number | Angle:
    return simplest(ON_SCALARS[function](as_scalar(argument)))
