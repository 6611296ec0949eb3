"""The types that follow from declarations alone, with no search and no guess. None is unknown."""

from collections.abc import Callable
from typing import assert_never

from lamq.core import expressions as core
from lamq.core.subtyping import unsharpened
from lamq.core.types import BIT, UNIT, Product, PureArrow, Sum, Type, UnitaryArrow

Parts = tuple[Type | None, Type | None]


def declared_type(term: core.Expression, of_variable: Callable[[str], Type | None]) -> Type | None:
    match term:
        case core.Variable(name):
            return of_variable(name)
        case core.Constant(definition):
            return definition.type
        case core.Ascription(_, stated):
            return stated
        case core.Void():
            return UNIT
        case core.Injection(_, core.Void()):
            return BIT
        case core.Application(function):
            return arrow_parts(declared_type(function, of_variable))[1]
        case core.Pair(left, right):
            first, second = declared_type(left, of_variable), declared_type(right, of_variable)
            return first and second and Product(first, second)
        case core.Injection() | core.Lambda() | core.Addition() | core.Scaling():
            return None
        case core.Sequence() | core.LetPair() | core.Match() | core.KetMatch():
            return None
    assert_never(term)


def arrow_parts(type: Type | None) -> Parts:
    arrow = type and unsharpened(type)
    if isinstance(arrow, PureArrow | UnitaryArrow):
        return arrow.domain, arrow.codomain
    return None, None


def sides(type: Type | None, former: type[Sum | Product]) -> Parts:
    """As written, so that the first part of a 𝔹 ⊗ A may be called a 𝔹 as well as a ♯𝔹."""
    inner = type and unsharpened(type)
    return (inner.left, inner.right) if isinstance(inner, former) else (None, None)
