"""The operators and built-in functions of OpenQASM 3, on values."""

import cmath
import math
import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from lamq import angles
from lamq.angles import Angle, unbound
from lamq.errors import ParseError, UnsupportedCircuitError
from lamq.limits import SCALAR_BITS
from lamq.scalars import rational
from lamq_qasm.classical.values import (
    Duration,
    FixedAngle,
    Outcome,
    Type,
    Unknown,
    Value,
    Word,
    cast,
    described,
    lifted,
)

Operators = dict[str, Callable[[Any, Any], Any]]

_COMPARISONS: Operators = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: Operators = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_REAL: Operators = {**_ARITHMETIC, **_COMPARISONS, "/": operator.truediv, "%": operator.mod}
_BITWISE: Operators = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_SHIFTS: Operators = {"<<": operator.lshift, ">>": operator.rshift}
_INTEGER: Operators = {**_REAL, **_BITWISE, **_SHIFTS, "/": operator.floordiv, "**": operator.pow}

# Each with its name in `lamq.angles`, if it may take a parameter.
_REAL_FUNCTIONS: dict[str, tuple[Callable[[float], float], str | None]] = {
    **{name: (getattr(math, name), name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{f"arc{name}": (getattr(math, f"a{name}"), f"a{name}") for name in ("sin", "cos", "tan")},
    "sqrt": (math.sqrt, None),
    "floor": (lambda number: float(math.floor(number)), None),
    "ceiling": (lambda number: float(math.ceil(number)), None),
}
AS_OPERATORS = {"mod": "%", "pow": "**"}
# The number of arguments of each.
FUNCTIONS = dict.fromkeys([*_REAL_FUNCTIONS, "abs", "real", "imag", "popcount"], 1)
FUNCTIONS |= dict.fromkeys([*AS_OPERATORS, "rotl", "rotr"], 2)


def as_angle(value: float | Angle) -> Angle:
    if isinstance(value, Angle):
        return value
    return Angle(rational(int(value))) if isinstance(value, int) else Angle.read(float(value))


def is_true(value: Value) -> bool:
    return bool(cast(value, Type("bool")))


def unary(sign: str, value: Value) -> Value:
    if isinstance(value, Unknown):
        return lifted(partial(unary, sign), value)
    if sign == "!" or (sign == "~" and isinstance(value, bool)):
        return not is_true(value)
    if isinstance(value, FixedAngle):
        return FixedAngle(-value.steps if sign == "-" else ~value.steps, value.size)
    if sign == "-":
        return value._replace(amount=-value.amount) if isinstance(value, Duration) else -value
    if not isinstance(value, int):
        raise ParseError(f"`~` does not take {described(value)}")
    return Word(~value, value.kind, value.size) if isinstance(value, Word) else ~value


def binary(sign: str, left: Value, right: Value) -> Value:
    if type(left) is type(right) is float and sign in _REAL:
        return _REAL[sign](left, right)  # type: ignore[no-any-return]
    result: Value | None
    if isinstance(left, Unknown) or isinstance(right, Unknown):
        result = _measured(sign, left, right)
    elif sign in ("&&", "||"):
        result = (all if sign == "&&" else any)(map(is_true, (left, right)))
    elif isinstance(left, int) and isinstance(right, int):
        result = _integers(sign, left, right)
    elif isinstance(left, Duration) or isinstance(right, Duration):
        result = _durations(sign, left, right)
    elif isinstance(left, Angle) or isinstance(right, Angle):
        result = _symbolic(sign, left, right)
    elif (result := _fixed_angles(sign, left, right)) is None:
        result = _numbers(sign, left, right)
    if result is None:
        raise ParseError(f"`{sign}` does not take {described(left)} and {described(right)}")
    return result


def _integers(sign: str, left: int, right: int) -> Value:
    if sign == "**" and right < 0:
        return math.pow(left, right)
    if sign in _SHIFTS and right < 0:
        raise ParseError(f"`{sign}` cannot shift by a negative number")
    # A single bit is shifted only to give it a place in a number.
    if sign in _SHIFTS and isinstance(left, Word) and left.kind != "int" and left.size > 1:
        return Word(_SHIFTS[sign](left, min(right, left.size)), left.kind, left.size)
    if sign in _BITWISE and (common := _common_word(left, right)) is not None:
        return Word(_BITWISE[sign](left, right), common.kind, common.size)
    if sign in ("**", "<<"):
        least = (left.bit_length() - 1) * right if sign == "**" else right
        SCALAR_BITS.enforce(least, "this integer")
    result: int = _INTEGER[sign](left, right)
    SCALAR_BITS.enforce(result.bit_length(), "this integer")
    return result


def _common_word(left: int, right: int) -> Word | None:
    """The operand whose type a bitwise result has, or None if that is a plain integer.

    As in C, the wider type wins, and an `int` promotes a `uint`. Bits meet a number that they can
    hold as bits.
    """
    words = [each for each in (left, right) if isinstance(each, Word) and each.kind != "int"]
    widest = max(words, key=lambda word: (word.size, word.kind), default=None)
    if widest is None or len(words) == 2:
        return widest
    return widest if widest.kind == "bit" and 0 <= left | right < 1 << widest.size else None


def _numbers(sign: str, left: complex, right: complex) -> Value | None:
    result: Value | None = None
    if isinstance(left, complex) or isinstance(right, complex):
        if sign in (*_ARITHMETIC, "/", "==", "!=", "**"):
            result = left**right if sign == "**" else _REAL[sign](left, right)
    elif sign == "**":
        result = math.pow(left, right)
    elif sign == "/" and isinstance(right, int) and right.bit_length() > 1000:
        # The small angles of a wide Fourier transform are floats, though their divisors are not.
        result = float(Fraction(left) / right)
    elif sign in _REAL:
        result = _REAL[sign](left, right)
    return result


def _fixed_angles(sign: str, left: complex, right: complex) -> Value | None:
    """What the type `angle[n]` computes on its bits. All else is computed on its radians."""
    if isinstance(left, FixedAngle) and isinstance(right, FixedAngle):
        size = max(left.size, right.size)
        first, second = left.steps << size - left.size, right.steps << size - right.size
        if sign in ("+", "-", *_BITWISE):
            return FixedAngle(_INTEGER[sign](first, second), size)
        return Word(first // second, "uint", size) if sign == "/" else None
    if sign == "*" and isinstance(right, FixedAngle):
        left, right = right, left
    if isinstance(left, FixedAngle) and isinstance(right, int) and sign in ("*", "/", *_SHIFTS):
        amount = min(right, left.size) if sign in _SHIFTS else right
        return FixedAngle(_INTEGER[sign](left.steps, amount), left.size)
    return None


def _durations(sign: str, left: Value, right: Value) -> Value | None:
    if sign == "*" and isinstance(right, Duration):
        left, right = right, left
    if not isinstance(left, Duration):
        return None
    if sign in ("*", "/") and isinstance(right, int | float | Angle):
        factor = math.nan if isinstance(right, Angle) else right
        return left._replace(amount=_REAL[sign](left.amount, factor))
    if not isinstance(right, Duration) or sign not in ("+", "-", "/", *_COMPARISONS):
        return None
    other = right.amount if left.in_dt == right.in_dt else math.nan
    if sign in ("+", "-"):
        return left._replace(amount=_REAL[sign](left.amount, other))
    if math.isnan(left.amount + other):
        raise UnsupportedCircuitError("this depends on a duration that only a scheduler can tell")
    result: Value = _REAL[sign](left.amount, other)
    return result


def _symbolic(sign: str, left: complex | Angle, right: complex | Angle) -> Value | None:
    if not (isinstance(left, int | float | Angle) and isinstance(right, int | float | Angle)):
        return None
    first, second = as_angle(left), as_angle(right)
    if sign == "/" and not second:
        raise ZeroDivisionError
    if sign not in (*_ARITHMETIC, "/", "**"):
        raise unbound(first.parameters | second.parameters)
    result: Angle = Angle.call("^", first, second) if sign == "**" else _REAL[sign](first, second)
    return result if result.terms else result.radians


def _measured(sign: str, left: Value, right: Value) -> Value:
    result = lifted(partial(binary, sign), left, right)
    register, number = (left, right) if isinstance(left, Unknown) else (right, left)
    if sign not in ("==", "!=") or not (isinstance(register, Unknown) and isinstance(number, int)):
        return result
    if register.bits is None:
        return result
    # A register is compared with a number at any width, without trying each of its values.
    wanted = {
        bit: number >> k & 1 for k, bit in enumerate(register.bits) if isinstance(bit, Outcome)
    }
    if register.given(wanted) != number:
        return sign == "!="
    spelt = sum(wanted[outcome] << k for k, outcome in enumerate(result.outcomes))
    return replace(result, equals=(spelt, sign == "=="))


def function(name: str, *arguments: Value) -> Value:
    """One of `FUNCTIONS` that is not in `AS_OPERATORS`, on as many arguments as it takes."""
    if any(isinstance(argument, Unknown) for argument in arguments):
        return lifted(partial(function, name), *arguments)
    match name, arguments:
        case "sqrt", (Angle() as angle,):
            return binary("**", angle, 0.5)
        case _, (Angle() as angle,):
            known = _REAL_FUNCTIONS[name][1] if name in _REAL_FUNCTIONS else name
            if known is None or known not in angles.FUNCTIONS:
                raise unbound(angle.parameters)
            return Angle.call(known, angle)
        case "sqrt" | "exp", (complex() as number,):
            return cmath.sqrt(number) if name == "sqrt" else cmath.exp(number)
        case "real" | "imag", (int() | float() | complex() as number,):
            return float(number.real if name == "real" else number.imag)
        case "abs", (int() | float() | complex() as number,):
            return abs(number)
        case _, (int() | float() as number,) if name in _REAL_FUNCTIONS:
            return _REAL_FUNCTIONS[name][0](number)
        case "popcount", (int() as word,) if word >= 0:
            return word.bit_count()
        case "rotl" | "rotr", (Word() as word, int() as distance) if word.size:
            distance = (distance if name == "rotl" else -distance) % word.size
            bits = word & (1 << word.size) - 1
            return Word(bits << distance | bits >> word.size - distance, word.kind, word.size)
    raise ParseError(f"`{name}` does not take {' and '.join(map(described, arguments))}")
