"""Refuses the types stated within a term, `(t : A)` and `\\(x : A). t`, that are wrong.

A derivation need not pass through them, so each is a judgment of its own. Its variables have the
types that the term's declarations give them. Nothing is guessed, so no true statement is refused.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, assert_never

from lamq.core import expressions as core
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.refutation import examined
from lamq.core.checking.by_evaluation.witnesses import Witness
from lamq.core.checking.rules.goals import named
from lamq.core.checking.search import Search
from lamq.core.declared import arrow_parts, declared_type, sides
from lamq.core.derivation import Derivation
from lamq.core.expressions import Expression
from lamq.core.printing.types import quoted_type
from lamq.core.subtyping import flat
from lamq.core.traversal import scopes
from lamq.core.types import Product, Sum, Type, UnitaryArrow
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.limits import CHECKING_STEPS

# None for a variable whose type nothing declares.
_Declared = Mapping[str, Type | None]
_Argument = tuple[Expression, _Declared]


class _Place(NamedTuple):
    """A subterm that, applied to the arguments, is expected to have the type."""

    expression: Expression
    context: _Declared
    type: Type | None = None
    arguments: tuple[_Argument, ...] = ()


def require_annotations(search: Search, expression: Expression, type: Type | None) -> None:
    stated_types, pending = _StatedTypes(search), [_Place(expression, {}, type)]
    while pending:
        place = pending.pop()
        if (summary := search.summaries[place.expression]).annotated:
            context = {name: place.context[name] for name in summary.free}
            pending += reversed(list(stated_types.parts(place._replace(context=context))))


class _StatedTypes:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._reducer = BoundedReducer(search.summaries, CHECKING_STEPS.most)

    def parts(self, place: _Place) -> Iterator[_Place]:
        """Check what the subterm states itself, and give the places of its parts."""
        term, _, expected, arguments = place
        context = self._shared(term, place.context)
        match term:
            case core.Ascription(inner, stated):
                self._require(inner, context, stated, term.span, "this")
                yield _Place(inner, context, stated)
            case core.Lambda():
                yield self._body(term, place)
            case core.Application(function, argument):
                yield _Place(function, context, expected, ((argument, context), *arguments))
                yield _Place(
                    argument, context, arrow_parts(declared_type(function, context.get))[0]
                )
            case core.Pair(left, right):
                for part, type in zip((left, right), sides(expected, Product), strict=True):
                    yield _Place(part, context, type)
            case core.Injection(side, inner):
                yield _Place(inner, context, sides(expected, Sum)[side])
            case core.Addition() | core.Scaling():
                yield from (place._replace(expression=part) for _, part in scopes(term))
            case core.Variable() | core.Constant() | core.Void():
                return
            case core.Sequence() | core.LetPair() | core.Match() | core.KetMatch():
                (_, subject), *branches = scopes(term)
                yield _Place(subject, context)
                types = iter(_bound_types(term, declared_type(subject, context.get)))
                for names, branch in branches:
                    inside = {**context, **{name: next(types) for name in names}}
                    yield _Place(branch, inside, expected, arguments)
            case _:
                assert_never(term)

    def _shared(self, term: Expression, context: _Declared) -> _Declared:
        """As under the rule Share, a variable that both halves use is a basis value in each."""
        repeated = self._search.summaries.repeated(term)
        return {**context, **{name: _basis(context[name]) for name in repeated}}

    def _body(self, function: core.Lambda, place: _Place) -> _Place:
        name, stated, span = function.name, function.annotation, function.span
        if place.arguments:
            argument, around = place.arguments[0]
            given, result = declared_type(argument, around.get), place.type
        else:
            given, result = arrow_parts(place.type)
            argument, around = core.Variable(name), {name: given}
        if stated:
            self._require(argument, around, stated, span, named(name))
        inside = {**place.context, name: stated or given}
        return _Place(function.body, inside, result, place.arguments[1:])

    def _require(
        self, term: Expression, declared: _Declared, stated: Type, span: Span | None, subject: str
    ) -> None:
        free = self._search.summaries[term].free
        context = {name: type for name in free if (type := declared[name])}
        if len(context) < len(free):
            return
        if isinstance(self._search.prove(term, stated, context), Derivation):
            return
        closed, type = term, stated
        for name in reversed(free):
            closed, type = core.Lambda(name, closed), UnitaryArrow(context[name], type)
        try:
            with suppress(Inconclusive):
                examined(self._reducer, closed, type)
        except Witness as witness:
            inputs = ", then ".join(
                f"{named(name)} of type {quoted_type(context[name])}" for name in free
            )
            lines = [f"it takes {inputs}"] if free else []
            raise TypeCheckError(
                "a stated type is wrong",
                (span, f"{subject} does not have type {quoted_type(stated)}"),
                notes=["refuted: " + "\n".join([*lines, *witness.lines()])],
            ) from None


def _basis(type: Type | None) -> Type | None:
    return type and flat(type)


def _bound_types(destructor: Expression, subject: Type | None) -> tuple[Type | None, ...]:
    if isinstance(destructor, core.KetMatch):
        return (_basis(subject),)
    return sides(subject, Sum if isinstance(destructor, core.Match) else Product)
