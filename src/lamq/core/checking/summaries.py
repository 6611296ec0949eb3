"""What the checker often asks of an expression, computed once for each."""

import math
from collections.abc import Generator, Hashable, Mapping
from typing import NamedTuple, assert_never

from lamq.core import expressions as core
from lamq.core import types
from lamq.core.expressions import Expression
from lamq.core.trampoline import recurse
from lamq.core.traversal import Scoped, scopes
from lamq.core.types import Type

_HUGE = 10**12


class Summary(NamedTuple):
    free: tuple[str, ...]
    # The same for two expressions if they differ only in names, free ones taken in order.
    form: int
    # About how many summands and nodes it has once extended by linearity, constants aside.
    summands: int
    size: int
    # Whether it states a type anywhere.
    annotated: bool


class Summaries:
    """The summaries of the expressions met in one check.

    With `unfolding`, a definition has the summary of its body, which is therefore built.
    """

    def __init__(self, *, unfolding: bool = False) -> None:
        self._unfolding = unfolding
        self._known: dict[Expression, Summary] = {}
        self._numbers: dict[Hashable, int] = {}
        # By identity, as a type's own hash walks all of it. Holding the type keeps its id in use.
        self._types: dict[int, tuple[Type, int]] = {}

    def __len__(self) -> int:
        return len(self._known)

    def __getitem__(self, expression: Expression) -> Summary:
        return self._known.get(expression) or recurse(self._summary, expression)

    def number(self, item: Hashable) -> int:
        """The same number for equal items, and only for those."""
        return self._numbers.setdefault(item, len(self._numbers))

    def type_number(self, type: Type) -> int:
        if known := self._types.get(id(type)):
            return known[1]
        parts = (
            () if isinstance(type, types.Unit) else (getattr(type, f) for f in type.__match_args__)
        )
        number = self.number((type.__class__.__name__, *[self.type_number(part) for part in parts]))
        self._types[id(type)] = type, number
        return number

    def key(self, expression: Expression, context: Mapping[str, Type]) -> Hashable:
        """Equal for expressions that are equal up to renaming, in equal contexts."""
        free, form, *_ = self[expression]
        return form, free, tuple([self.type_number(context[name]) for name in free])

    def free_in(self, parts: list[Scoped]) -> dict[str, None]:
        return {
            name: None for bound, part in parts for name in self[part].free if name not in bound
        }

    def repeated(self, expression: Expression) -> list[str]:
        """The variables that both halves of a construct use. Summands and arms are no halves."""
        if isinstance(expression, core.Addition) or len(parts := scopes(expression)) < 2:
            return []
        later = self.free_in(parts[1:])
        return [name for name in self[parts[0][1]].free if name in later]

    def occurrence(self, name: str, parts: list[Scoped]) -> Expression:
        """The first use of a variable that is free in the parts."""
        while True:
            found = next(part for bound, part in parts if name in self.free_in([(bound, part)]))
            if not (parts := scopes(found)):
                return found

    def _summary(self, expression: Expression) -> Generator[Expression, Summary, Summary]:
        if self._unfolding and isinstance(expression, core.Constant):
            body = expression.definition.body
            return self._known.setdefault(expression, self._known.get(body) or (yield body))
        free = {expression.name: 0} if isinstance(expression, core.Variable) else {}
        form: list[Hashable] = [type(expression).__name__, self._detail(expression)]
        parts = []
        for bound, part in scopes(expression):
            summary = self._known.get(part) or (yield part)
            binders = {name: ~position for position, name in enumerate(bound)}
            wiring = [
                binders.get(name) or free.setdefault(name, len(free)) for name in summary.free
            ]
            form += summary.form, tuple(wiring)
            parts.append(summary)
        summands, size = _extent(expression, parts)
        annotated = _states_type(expression) or any(part.annotated for part in parts)
        result = Summary(tuple(free), self.number(tuple(form)), summands, size, annotated)
        self._known[expression] = result
        return result

    def _detail(self, expression: Expression) -> Hashable:
        """All that tells it from another of its construct, besides its parts."""
        match expression:
            case core.Injection(detail) | core.Scaling(detail) | core.Constant(detail):
                return detail
            case core.KetMatch(_, arms):
                return tuple(bits for bits, _ in arms)
            case core.Lambda(_, _, stated) | core.Ascription(_, stated):
                return stated and self.type_number(stated)
            case core.Variable() | core.Void() | core.Pair() | core.Application():
                return None
            case core.Sequence() | core.LetPair() | core.Match() | core.Addition():
                return None
        assert_never(expression)


def _states_type(expression: Expression) -> bool:
    if isinstance(expression, core.Lambda):
        return expression.annotation is not None
    return isinstance(expression, core.Ascription)


def _extent(expression: Expression, parts: list[Summary]) -> tuple[int, int]:
    match expression:
        case core.Addition():
            summands = sum(part.summands for part in parts)
        case core.Pair() | core.Application():
            summands = math.prod(part.summands for part in parts)
        case core.Lambda() | core.Variable() | core.Constant() | core.Void():
            summands = 1
        case core.Injection() | core.Scaling() | core.Ascription():
            summands = parts[0].summands
        case core.Sequence() | core.LetPair() | core.Match() | core.KetMatch():
            summands = parts[0].summands
        case _:
            assert_never(expression)
    return min(summands, _HUGE), min(summands + sum(part.size for part in parts), _HUGE)
