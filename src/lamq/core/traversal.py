"""Takes an expression apart into its immediate parts, and puts it together again."""

from dataclasses import replace
from typing import assert_never

from lamq.core import expressions as core
from lamq.core.expressions import Expression

# The names that a construct binds in one of its parts, and that part.
Scoped = tuple[tuple[str, ...], Expression]


def scopes(expression: Expression) -> list[Scoped]:
    """The immediate parts, each with the names that the expression binds in it."""
    match expression:
        case (
            core.Pair(first, second)
            | core.Application(first, second)
            | core.Sequence(first, second)
        ):
            return [((), first), ((), second)]
        case core.Injection(_, inner) | core.Scaling(_, inner) | core.Ascription(inner):
            return [((), inner)]
        case core.Lambda(name, body):
            return [((name,), body)]
        case core.LetPair(left_name, right_name, value, body):
            return [((), value), ((left_name, right_name), body)]
        case core.Match(scrutinee, left_name, left, right_name, right):
            return [((), scrutinee), ((left_name,), left), ((right_name,), right)]
        case core.KetMatch(scrutinee, arms, default):
            rest = [((default[0],), default[1])] if default else []
            return [((), scrutinee), *(((), arm) for _, arm in arms), *rest]
        case core.Addition(summands):
            return [((), summand) for summand in summands]
        case core.Variable() | core.Constant() | core.Void():
            return []
    assert_never(expression)


def rebuilt(expression: Expression, parts: list[Scoped]) -> Expression:
    """The inverse of `scopes`."""
    names = [name for bound, _ in parts for name in bound]
    first, *others = [part for _, part in parts]
    span = expression.span
    match expression:
        case core.Pair() | core.Application() | core.Sequence():
            return type(expression)(first, others[0], span=span)
        case core.Injection() | core.Scaling() | core.Ascription():
            return replace(expression, inner=first)
        case core.Lambda():
            return replace(expression, name=names[0], body=first)
        case core.LetPair():
            return core.LetPair(names[0], names[1], first, others[0], span=span)
        case core.Match():
            return core.Match(first, names[0], others[0], names[1], others[1], span=span)
        case core.KetMatch(_, arms):
            new_arms = tuple((bits, arm) for (bits, _), arm in zip(arms, others, strict=False))
            return core.KetMatch(
                first, new_arms, (names[0], others[-1]) if names else None, span=span
            )
        case core.Addition():
            return core.Addition((first, *others), span=span)
        case core.Variable() | core.Constant() | core.Void():
            return expression
    assert_never(expression)
