"""Evaluates the expressions that stand for data: numbers, and the other values of templates."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import assert_never

from lamq import angles
from lamq.angles import NO_TURN, Angle, Parameter
from lamq.diagnostics import Span
from lamq.errors import InputError, LimitError, TypeCheckError
from lamq.limits import NESTING, SCALAR_BITS
from lamq.scalars import PI, Float, Scalar, rational
from lamq.scalars.printing import show_scalar
from lamq.syntax import arithmetic, surface
from lamq.syntax.context import Context
from lamq.syntax.data import Data, List, Number, as_scalar, kind_of, show_briefly, simplest
from lamq.syntax.names import FUNCTIONS, PREDEFINED

_DECIMAL = re.compile(r"-?\d{1,20}(?:\.\d+(?:e-\d+)?|e-\d+)")
_FRACTION_OF_PI = re.compile(r"(-?)(?:(\d{1,20})\*)?pi(?:/(?:([1-9]\d{0,20})|2\^(\d{1,3})))?")
_COMPARISONS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
_PARAMETER_HINT = (
    "a parameter may reach only the angles of named gates, `phase` and `pauli_rotation`"
)


def is_number(node: surface.Node, context: Context, depth: int = 0) -> bool:
    """Whether the expression is meant as data rather than as a term."""
    NESTING.enforce(depth, "this term", node.span)
    match node:
        case surface.Name(text):
            return context.data(text) is not None
        case surface.Binary("^") | surface.Prefix("√"):
            return True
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
        case _ if isinstance(node, surface.DataOnly):
            return True
        case _ if isinstance(node, surface.TermOnly | surface.Binary | surface.Prefix):
            return False
    assert_never(node)


def data(node: surface.Node, context: Context) -> Data:
    context.enter(node.span)
    try:
        value = _evaluate(node, context)
    except InputError as error:
        raise TypeCheckError(error.diagnostic.title, (node.span, "")) from None
    except LimitError as error:
        raise error.at(node.span) from None
    context.depth -= 1
    return value


def number(node: surface.Node, context: Context) -> Number:
    return _as_number(data(node, context), node.span)


def scalar(node: surface.Node, context: Context) -> Scalar:
    return as_scalar(number(node, context))


def integer(node: surface.Node, context: Context, role: str, least: int | None = None) -> int:
    return as_integer(data(node, context), node.span, role, least)


def angle(node: surface.Node, context: Context) -> Angle:
    return as_angle(data(node, context), node.span)


def _as_operand(value: Data, span: Span) -> Number | Angle:
    if isinstance(value, str | List):
        raise mismatch("a number", value, span)
    return value


def _as_number(value: Data, span: Span) -> Number:
    if isinstance(operand := _as_operand(value, span), Angle):
        label = f"this depends on `{show_briefly(Angle.of(min(operand.parameters)))}`"
        raise TypeCheckError("a parameter cannot stand here", (span, label), hint=_PARAMETER_HINT)
    return operand


def as_integer(value: Data, span: Span, role: str, least: int | None = None) -> int:
    if type(value) is int and (least is None or value >= least):
        return value
    found, bound = as_scalar(_as_number(value, span)), "" if least is None else f", {least} or more"
    shown = show_scalar(found, "unicode" if found.exact else "source")
    raise TypeCheckError(f"{role} must be a whole number{bound}", (span, f"this is {shown}"))


def as_angle(value: Data, span: Span) -> Angle:
    if isinstance(operand := _as_operand(value, span), Angle):
        return operand
    found = as_scalar(operand)
    if found.as_half_turns() is None and not found.is_real():
        raise TypeCheckError("an angle must be real", (span, f"this is {show_scalar(found)}"))
    # An angle is used in floats sooner or later, so one too large for them is refused here.
    try:
        approximation = complex(found).real
    except LimitError as error:
        raise error.at(span) from None
    return Angle(found if found.exact else Float(approximation))


def elements(value: Data, span: Span) -> Sequence[Data]:
    if not isinstance(value, str | List):
        raise mismatch("a list or a string", value, span)
    return value.items if isinstance(value, List) else value


def mismatch(wanted: str, value: Data, span: Span, hint: str | None = None) -> TypeCheckError:
    title, shown = f"expected {wanted}, but found {kind_of(value)}", show_briefly(value)
    is_plain = shown == span.source.text[span.start : span.end]
    return TypeCheckError(title, (span, "" if is_plain else f"this is {shown}"), hint=hint)


def not_a_term(node: surface.Node, context: Context, hint: str) -> TypeCheckError:
    """For an expression of which `is_number` holds. The hint is about numbers."""
    value = data(node, context) if isinstance(node, surface.Name | surface.DataOnly) else 0
    if isinstance(value, str | List):
        given = "`lamq.parse` reads a text" if isinstance(value, str) else "a gate is a NumPy array"
        hint = f"{kind_of(value)} is data for a template; in Python, {given}"
        return mismatch("a term", value, node.span, hint)
    return TypeCheckError("expected a term, but found a number", (node.span, ""), hint=hint)


def missing_operator(node: surface.Node) -> TypeCheckError:
    return TypeCheckError(
        "a number cannot be applied to anything",
        (node.span, ""),
        hint="multiply with `*`, as in `2*pi` or `1/2 * tt`",
    )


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


def loop_values(loop: surface.For, context: Context) -> Sequence[Data]:
    if loop.stop is None:
        if isinstance(values := data(loop.start, context), int):
            raise mismatch("a list or a range", values, loop.start.span, "a range is `0..n`")
        return elements(values, loop.start.span)
    start = integer(loop.start, context, "the start of a loop")
    return range(start, integer(loop.stop, context, "the end of a loop"))


def assign(loop: surface.For, value: Data, context: Context) -> None:
    """Give the loop's variables, which are in scope, their values for one turn."""
    names = loop.variables
    if len(names) == 1:
        context.locals[names[0]] = value
    elif isinstance(value, List) and len(value.items) == len(names):
        context.locals.update(zip(names, value.items, strict=True))
    else:
        title = f"each element must be a list of {len(names)}, for `({', '.join(names)})`"
        raise TypeCheckError(title, (loop.start.span, f"this has {show_briefly(value)}"))


def chosen(node: surface.When, context: Context) -> surface.Node:
    """The branch that a `when` takes."""
    sign = _compared(data(node.left, context), data(node.right, context), node)
    return node.then if sign in _COMPARISONS[node.comparison] else node.otherwise


def _compared(left: Data, right: Data, node: surface.When) -> int:
    """0 if they are equal, and otherwise the sign of their difference, if they have an order."""
    is_equality = node.comparison in ("==", "!=")
    if is_equality and isinstance(left, str | List):
        if kind_of(left) != kind_of(right):
            raise mismatch(kind_of(left), right, node.right.span)
        if not (isinstance(left, List) and isinstance(right, List)):
            return left != right
        pairs = zip(left.items, right.items, strict=False)
        return len(left.items) != len(right.items) or any(_compared(*p, node) for p in pairs)
    first, second = _as_number(left, node.left.span), _as_number(right, node.right.span)
    if isinstance(first, int) and isinstance(second, int):
        return (first > second) - (first < second)
    if as_scalar(first).is_close(as_scalar(second)):
        return 0
    if is_equality:
        return 1
    if not (difference := as_scalar(first) - as_scalar(second)).is_real():
        raise TypeCheckError(f"`{node.comparison}` compares real numbers", (node.left.span, ""))
    return arithmetic.sign(difference) or -1


def _evaluate(node: surface.Node, context: Context) -> Data:
    match node:
        case surface.Name():
            if (value := context.data(text := node.text)) is not None:
                return _element(value, node.arguments, node, context) if node.arguments else value
            if not (text in context.locals or text in PREDEFINED or context.globals.find(text)):
                raise context.unknown(node)
        case surface.Number():
            return _literal(node.text)
        case surface.Sum() | surface.Product():
            return _folded(node.operands, context)
        case surface.Group():
            return data(node.inner, context)
        case surface.Binary() if node.operator == "^":
            return _folded((("", node.left), ("^", node.right)), context)
        case surface.Prefix("-", operand):
            return -_as_operand(data(operand, context), operand.span)
        case surface.Prefix("√", operand):
            return _called("sqrt", operand, context)
        case surface.Binary("", surface.Name(text, ()), operand) if is_number(node, context):
            return _called(text, operand, context)
        case surface.Binary("", left):
            if not is_number(left, context):
                number(left, context)
            raise missing_operator(node)
        case surface.When():
            return data(chosen(node, context), context)
        case surface.String(text):
            return text
        case surface.List(parts) | surface.Tuple(parts):
            return List([data(part, context) for part in parts])
        case surface.Parameter(name):
            return Angle.of(Parameter(name))
        case surface.Element(whole, indices):
            return _element(data(whole, context), indices, node, context)
        case _ if isinstance(node, surface.TermOnly | surface.Binary | surface.Prefix):
            pass
        case _:
            assert_never(node)
    raise TypeCheckError("expected a number", (node.span, "this is not one"))


@lru_cache(maxsize=4096)
def _literal(text: str) -> Number:
    if not text.isdigit():
        return Float(float(text))
    SCALAR_BITS.enforce(3 * len(text), "a scalar")
    SCALAR_BITS.enforce(int(text).bit_length(), "a scalar")
    return int(text)


def _folded(operands: Sequence[tuple[str, surface.Node]], context: Context) -> Number | Angle:
    first = operands[0][1]
    value = _as_operand(data(first, context), first.span)
    # A sum of many parameters, such as a circuit's phase, is collected once.
    summands: list[Angle] = []
    for symbol, operand in operands[1:]:
        other = _as_operand(data(operand, context), operand.span)
        if not (isinstance(value, Angle) or isinstance(other, Angle)):
            value = arithmetic.combined(symbol, value, other)
        elif symbol in "+-":
            summands.append(as_angle(-other if symbol == "-" else other, operand.span))
        elif symbol == "%":
            _as_number(value, first.span), _as_number(other, operand.span)
        else:
            pair = as_angle(value, first.span), as_angle(other, operand.span)
            value = arithmetic.on_angles(symbol, pair)
    return simplest(Angle.total([as_angle(value, first.span), *summands])) if summands else value


def _called(function: str, operand: surface.Node, context: Context) -> Data:
    value, span = data(operand, context), operand.span
    if function == "len":
        return len(elements(value, span))
    if function in arithmetic.ON_INTEGERS:
        compute, names = arithmetic.ON_INTEGERS[function]
        if not isinstance(operand, surface.Tuple) or len(operand.parts) != len(names):
            hint = f"write `{function}({', '.join(names)})`"
            raise TypeCheckError(f"`{function}` takes {len(names)} numbers", (span, ""), hint=hint)
        given = zip(elements(value, span), operand.parts, strict=True)
        return compute(*[as_integer(x, at.span, f"an argument of `{function}`") for x, at in given])
    if isinstance(value, Angle) and (function in angles.FUNCTIONS or function == "sqrt"):
        return arithmetic.on_angles(function, [value])
    return arithmetic.applied(function, _as_number(value, span))


def _element(
    whole: Data, indices: Sequence[surface.Node], node: surface.Node, context: Context
) -> Data:
    if len(indices) != 1:
        hint = "an element of an inner list is `xs[j][k]`"
        raise TypeCheckError("an element has one index", (node.span, ""), hint=hint)
    index, span = integer(indices[0], context, "an index", 0), indices[0].span
    if isinstance(whole, Angle) and whole == Angle.of(vector := min(whole.parameters)):
        return Angle.of(Parameter(f"{vector.name}[{index}]"))
    items = elements(whole, node.span._replace(end=span.source.text.rindex("[", 0, span.start)))
    if index >= len(items):
        label = f"{show_briefly(whole)} has the length {len(items):,}"
        title = f"there is no element {index}"
        raise TypeCheckError(title, (node.span, label), hint="elements are numbered from 0")
    return items[index]
