"""Elaborates the patterns of core terms into the paper's binders and destructors."""

from collections.abc import Callable
from typing import assert_never

from lamq.core import expressions as core
from lamq.core import types
from lamq.core.declared import sides
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.limits import CORE_WIDTH
from lamq.syntax import surface
from lamq.syntax.context import Bound, Context
from lamq.syntax.types import core_type

# Puts the destructors of a pattern around the term in its scope.
Wrapper = Callable[[core.Expression], core.Expression]


def bind(
    pattern: surface.Pattern, context: Context, given: types.Type | None
) -> tuple[str, types.Type | None, Wrapper]:
    """Bring a pattern's variables into scope, and give the whole a name and its type, if stated."""
    if isinstance(pattern, surface.Name):
        context.bind(pattern.text, Bound(in_core=True, type=given))
        return pattern.text, None, lambda body: body
    if isinstance(pattern, surface.AnnotatedPattern):
        annotation = core_type(pattern.type, context)
        name, inner, wrap = bind(pattern.inner, context, annotation)
        if inner not in (None, annotation):
            raise TypeCheckError("this pattern is given two different types", (pattern.span, ""))
        return name, annotation, wrap
    name, span = f"{core.GENERATED}p{context.mark()}", pattern.span
    context.bind(name, Bound(in_core=True))
    destructure = destructuring(pattern, context, given)
    return name, None, lambda body: destructure(core.Variable(name, span=span), body)


def destructuring(
    pattern: surface.TuplePattern, context: Context, given: types.Type | None
) -> Callable[[core.Expression, core.Expression], core.Expression]:
    """Bind a tuple's variables, and give the function from a value and a body to their `let`."""
    CORE_WIDTH.enforce(len(pattern.parts), "this pattern", pattern.span)
    _require_distinct(pattern)
    parts = []
    for part in pattern.parts[:-1]:
        first, given = sides(given, types.Product)
        parts.append(bind(part, context, first))
    parts.append(bind(pattern.parts[-1], context, given))
    span, tag = pattern.span, context.mark()

    def destructure(value: core.Expression, body: core.Expression) -> core.Expression:
        for name, annotation, wrap in reversed(parts):
            body = wrap(body)
            if annotation:
                function = core.Lambda(name, body, annotation, span=span)
                body = core.Application(function, core.Variable(name, span=span), span=span)
        right = parts[-1][0]
        for position in reversed(range(len(parts) - 1)):
            left, rest = parts[position][0], f"{core.GENERATED}r{tag}_{position}"
            left = core.GENERATED + left if left == right else left
            pair = core.Variable(rest, span=span) if position else value
            body, right = core.LetPair(left, right, pair, body, span=span), rest
        return body

    return destructure


def _require_distinct(pattern: surface.TuplePattern) -> None:
    seen: dict[str, Span] = {}
    pending: list[surface.Pattern] = [pattern]
    while pending:
        match part := pending.pop():
            case surface.TuplePattern(parts):
                pending += reversed(parts)
            case surface.AnnotatedPattern(inner):
                pending.append(inner)
            case surface.Name(name, _, span):
                if name != "_" and seen.setdefault(name, span) != span:
                    labels = (span, "bound again here"), (seen[name], "first bound here")
                    raise TypeCheckError(f"this pattern binds `{name}` twice", *labels)
            case _:
                assert_never(part)


def distinct_kets(arms: tuple[surface.Arm, ...]) -> dict[str, surface.Arm]:
    kets: dict[str, surface.Arm] = {}
    for arm in arms:
        if not isinstance(arm.pattern, surface.Ket):
            raise TypeCheckError("the arm that takes the rest must be the last", (arm.span, ""))
        bits = arm.pattern.symbols
        CORE_WIDTH.enforce(len(bits), "this ket", arm.span)
        if bits.strip("01"):
            hint = "apply `H` first to match on `|+>` and `|->`"
            raise TypeCheckError("an arm's ket holds only `0` and `1`", (arm.span, ""), hint=hint)
        if bits in kets:
            labels = (arm.span, "matched again here"), (kets[bits].span, "first matched here")
            raise TypeCheckError(f"two arms match `|{bits}>`", *labels)
        if kets and len(bits) != len(first := next(iter(kets))):
            labels = (arm.span, f"this has {len(bits)}"), (arms[0].span, f"this has {len(first)}")
            raise TypeCheckError("the arms' kets differ in their number of qubits", *labels)
        kets[bits] = arm
    return kets
