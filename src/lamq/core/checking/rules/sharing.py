"""The rule for a variable that is not pure but is used twice: it is shared, not copied."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import assert_never

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.bounds import Deviation, summed
from lamq.core.checking.orthogonality.symbolic import Unknown, Vector, unknowns
from lamq.core.checking.rules.goals import (
    Goal,
    Obstacle,
    Proving,
    RuleInstance,
    Tools,
    named,
    require_sharp,
)
from lamq.core.derivation import Derivation
from lamq.core.expressions import Expression
from lamq.core.subtyping import flat
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow

# A variable with at most this many basis values may be given each of them in turn.
MOST_VALUES = 64


def share(tools: Tools, goal: Goal, name: str) -> Proving[RuleInstance]:
    """A term that is typed for each basis value of a variable, and keeps different ones apart."""
    require_sharp(goal)
    pure = flat(goal.context[name])
    premise = yield goal._replace(context={**goal.context, name: pure})
    values, size = unknowns(goal.context), basis_size(pure)

    def at(value: Vector) -> Vector:
        return tools.products.instance(premise, values | {name: value})

    if size == 1:
        return RuleInstance("Share", (premise,), goal.type)
    one = Unknown(name, pure, variable=name)
    other = Unknown(name + "'", pure, other_than=one, variable=name)
    if reason := tools.products.inner(at(one), at(other)).reason:
        deviation = reason.deviation.times(size - 1 if size else math.inf)
        return RuleInstance("Share", (premise, reason), goal.type, deviation=deviation)
    text = f"different basis values of {named(name)} must give orthogonal results"
    obstacle = Obstacle((goal.expression.span, text))
    if size is None or size > MOST_VALUES:
        raise obstacle
    family = yield from at_each(tools, at, list(_literals(pure)), pure)
    reasons = orthogonal(tools, family, lambda *_: obstacle)
    return RuleInstance("Share", (premise, *reasons), goal.type, deviation=off_diagonal(reasons))


def _literals(type: Type) -> Iterator[Expression]:
    match type:
        case Sum(left, right):
            for side, inner in enumerate((left, right)):
                yield from (core.Injection(side, value) for value in _literals(inner))
        case Product(left, right):
            yield from (core.Pair(*sides) for sides in product(_literals(left), _literals(right)))
        case Unit() | Flat() | Sharp() | PureArrow() | UnitaryArrow():
            yield core.Void()
        case _:
            assert_never(type)


def at_each(
    tools: Tools, at: Callable[[Vector], Vector], literals: list[Expression], type: Type
) -> Proving[list[Vector]]:
    family = []
    for literal in literals:
        family.append(at(tools.products.instance((yield Goal({}, literal, type)), {})))
    return family


def orthogonal(
    tools: Tools, family: list[Vector], failure: Callable[[int, int], Obstacle]
) -> list[Derivation]:
    reasons = []
    for first, second, overlap in tools.products.overlaps(family):
        if overlap.reason is None:
            raise failure(first, second)
        reasons.append(overlap.reason)
    return reasons


def off_diagonal(reasons: list[Derivation]) -> Deviation:
    """That of a Gram matrix, in which the inner product of each pair stands twice."""
    return summed((reason.deviation for reason in reasons), as_blocks=True).times(math.sqrt(2))
