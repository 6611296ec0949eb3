"""Evaluates the expressions that stand for numbers known before type checking."""

import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, assert_never

from lamq import scalars
from lamq.angles import NO_TURN, Angle
from lamq.errors import InputError, LimitError, TypeCheckError
from lamq.limits import NESTING, SCALAR_BITS
from lamq.scalars import PI, Float, Scalar, rational
from lamq.scalars.printing import show_scalar
from lamq.syntax import surface
from lamq.syntax.context import Bound, Context, Number
from lamq.syntax.names import CONSTANTS, FUNCTIONS, PREDEFINED

_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": scalars.power,
}
_DECIMAL = re.compile(r"-?\d{1,20}(?:\.\d+(?:e-\d+)?|e-\d+)")
_FRACTION_OF_PI = re.compile(r"(-?)(?:(\d{1,20})\*)?pi(?:/(?:([1-9]\d{0,20})|2\^(\d{1,3})))?")
_COMPARISONS = {
    "==": {0},
    "!=": {-1, 1},
    "<": {-1},
    "<=": {-1, 0},
    ">": {1},
    ">=": {0, 1},
}


def is_number(node: surface.Node, context: Context, depth: int = 0) -> bool:
    """Whether the expression is meant as a scalar rather than as a term."""
    NESTING.enforce(depth, "this term", node.span)
    match node:
        case surface.Number() | surface.Binary("^") | surface.Prefix("√"):
            return True
        case surface.Name(text):
            if text in context.locals:
                return not isinstance(context.locals[text], Bound)
            return text in CONSTANTS and context.is_predefined(text)
        case surface.Group(inner) | surface.Prefix("-", inner):
            return is_number(inner, context, depth + (type(node) is not surface.Group))
        case surface.Sum(operands):
            return is_number(operands[0][1], context, depth + 1)
        case surface.Product(operands):
            return all(is_number(operand, context, depth + 1) for _, operand in operands)
        case surface.Binary("", surface.Name(text)):
            return text in FUNCTIONS and context.is_predefined(text)
        case surface.When():
            return is_number(chosen(node, context), context, depth + 1)
        case _ if isinstance(node, surface.TermOnly | surface.Binary | surface.Prefix):
            return False
    assert_never(node)


def number(node: surface.Node, context: Context) -> Number:
    context.enter(node.span)
    try:
        value = _evaluate(node, context)
    except InputError as error:
        raise TypeCheckError(error.diagnostic.title, (node.span, "")) from None
    except LimitError as error:
        raise error.at(node.span) from None
    context.depth -= 1
    return value


def as_scalar(value: Number) -> Scalar:
    return rational(value) if isinstance(value, int) else value


def show_number(value: Number) -> str:
    return str(value) if isinstance(value, int) else show_scalar(value, "source")


def scalar(node: surface.Node, context: Context) -> Scalar:
    return as_scalar(number(node, context))


def real(node: surface.Node, context: Context) -> Scalar:
    value = scalar(node, context)
    if value.as_half_turns() is None and not value.is_real():
        raise TypeCheckError("an angle must be real", (node.span, f"this is {show_scalar(value)}"))
    # An angle is used in floats sooner or later, so one too large for them is refused here.
    try:
        approximation = complex(value).real
    except LimitError as error:
        raise error.at(node.span) from None
    return value if value.exact else Float(approximation)


def plain_angle(text: str, context: Context) -> Angle | None:
    """The angle, if it is written as `source()` writes a float or a fraction of π."""
    if _DECIMAL.fullmatch(text):
        return Angle(Float(float(text) + 0.0))
    return _fraction_of_pi(text) if context.is_predefined("pi") else None


@lru_cache(maxsize=4096)
def _fraction_of_pi(text: str) -> Angle | None:
    if not (found := _FRACTION_OF_PI.fullmatch(text)):
        return NO_TURN if text == "0" else None
    sign, above, below, exponent = found.groups()
    return Angle(PI * rational(int(sign + (above or "1")), int(below or 1) << int(exponent or 0)))


def integer(node: surface.Node, context: Context, role: str, least: int | None = None) -> int:
    value = number(node, context)
    if not isinstance(value, int) or (least is not None and value < least):
        bound = "" if least is None else f", {least} or more"
        shown = show_scalar(as_scalar(value), "unicode" if as_scalar(value).exact else "source")
        raise TypeCheckError(
            f"{role} must be a whole number{bound}", (node.span, f"this is {shown}")
        )
    return value


def loop_values(loop: surface.For, context: Context) -> Sequence[Number]:
    start = integer(loop.start, context, "the start of a loop")
    return range(start, integer(loop.stop, context, "the end of a loop"))


def chosen(node: surface.When, context: Context) -> surface.Node:
    """The branch that a `when` takes."""
    left, right = number(node.left, context), number(node.right, context)
    difference = _combined("-", left, right)
    if isinstance(difference, int):
        sign = (difference > 0) - (difference < 0)
    elif as_scalar(left).is_close(as_scalar(right)):
        sign = 0
    elif node.comparison in ("==", "!=") or difference.is_real():
        fraction = difference.as_fraction() or difference.as_half_turns()
        sign = 1 if (fraction or complex(difference).real) > 0 else -1
    else:
        raise TypeCheckError(f"`{node.comparison}` compares real numbers", (node.left.span, ""))
    return node.then if sign in _COMPARISONS[node.comparison] else node.otherwise


def _evaluate(node: surface.Node, context: Context) -> Number:
    match node:
        case surface.Name() if not node.arguments:
            local = context.locals.get(text := node.text)
            if local is not None and not isinstance(local, Bound):
                return local
            if text in CONSTANTS and context.is_predefined(text):
                return CONSTANTS[text]
            if local is None and text not in PREDEFINED and not context.globals.find(text):
                raise context.unknown(node)
        case surface.Number():
            return _literal(node.text)
        case surface.Sum() | surface.Product():
            value = number(node.operands[0][1], context)
            for symbol, operand in node.operands[1:]:
                value = _combined(symbol, value, number(operand, context))
            return value
        case surface.Group():
            return number(node.inner, context)
        case surface.Binary() if node.operator == "^":
            return _combined("^", number(node.left, context), number(node.right, context))
        case surface.Prefix("-", operand):
            return -number(operand, context)
        case surface.Prefix("√", operand):
            return _applied("sqrt", number(operand, context))
        case surface.Binary("", surface.Name(text, ()), operand) if is_number(node, context):
            return _applied(text, number(operand, context))
        case surface.Binary("", left):
            if not is_number(left, context):
                number(left, context)
            raise missing_operator(node)
        case surface.When():
            return number(chosen(node, context), context)
        case _ if isinstance(
            node, surface.TermOnly | surface.Name | surface.Binary | surface.Prefix
        ):
            pass
        case _:
            assert_never(node)
    raise TypeCheckError("expected a number", (node.span, "this is not one"))


def missing_operator(node: surface.Node) -> TypeCheckError:
    return TypeCheckError(
        "a number cannot be applied to anything",
        (node.span, ""),
        hint="multiply with `*`, as in `2*pi` or `1/2 * tt`",
    )


# Loops meet the same numbers again and again, and exact arithmetic is slow.
_remembered = lru_cache(maxsize=4096)


@_remembered
def _literal(text: str) -> Number:
    if not text.isdigit():
        return Float(float(text))
    SCALAR_BITS.enforce(3 * len(text), "a scalar")
    SCALAR_BITS.enforce(int(text).bit_length(), "a scalar")
    return int(text)


@_remembered
def _applied(function: str, argument: Number) -> Number:
    return _simplest(FUNCTIONS[function](as_scalar(argument)))


@_remembered
def _combined(symbol: str, left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        if symbol in "+-*":
            result: int = _ARITHMETIC[symbol](left, right)
            SCALAR_BITS.enforce(result.bit_length(), "a scalar")
            return result
        if symbol == "%" and right:
            return left % right
        if symbol == "^" and right >= 0 and right * left.bit_length() <= SCALAR_BITS.most:
            return int(left**right)
    if symbol == "%":
        raise InputError("`%` takes two whole numbers, the second not zero")
    return _simplest(_ARITHMETIC[symbol](as_scalar(left), as_scalar(right)))


def _simplest(value: Scalar) -> Number:
    fraction = value.as_fraction()
    return fraction.numerator if fraction is not None and fraction.denominator == 1 else value
