"""The injections that every summand of a term's value must have, read off its syntax.

Terms with `inl` and `inr` in the same place are orthogonal, whatever their variables are.
"""

from collections.abc import Generator
from functools import reduce
from typing import NamedTuple, assert_never

from lamq.core import expressions as core
from lamq.core.expressions import Expression
from lamq.core.trampoline import recurse
from lamq.core.traversal import scopes


class _Form(NamedTuple):
    """A pair if it has no side. None is a form about which nothing is known."""

    side: int | None
    parts: "tuple[_Form | None, ...]"


class Tags(NamedTuple):
    """The places of `inl` and of `inr`, as bits."""

    lefts: int = 0
    rights: int = 0

    def clash(self, other: "Tags") -> bool:
        return bool(self.lefts & other.rights or self.rights & other.lefts)


class TagFinder:
    def __init__(self) -> None:
        self._forms: dict[Expression, _Form | None] = {}
        self._places: dict[tuple[int, int | None, int], int] = {}

    def tags(self, expression: Expression) -> Tags:
        found, pending = [0, 0], [(recurse(self._form, expression), 0)]
        while pending:
            form, place = pending.pop()
            if form is None:
                continue
            if form.side is not None:
                found[form.side] |= 1 << place
            for position, part in enumerate(form.parts):
                below = self._places.setdefault((place, form.side, position), len(self._places) + 1)
                pending.append((part, below))
        return Tags(*found)

    def _form(self, expression: Expression) -> Generator[Expression, _Form | None, _Form | None]:
        if expression not in self._forms:
            parts = []
            for part in _sources(expression):
                parts.append((yield part))
            match expression:
                case core.Pair():
                    self._forms[expression] = _Form(None, tuple(parts))
                case core.Injection(side):
                    self._forms[expression] = _Form(side, tuple(parts))
                case _:
                    self._forms[expression] = reduce(_common, parts) if parts else None
        return self._forms[expression]


def _sources(expression: Expression) -> list[Expression]:
    """The parts whose values make up that of the whole."""
    match expression:
        case core.Application(core.Lambda(_, body)):
            return [body]
        case core.Application() | core.Lambda() | core.Variable() | core.Constant() | core.Void():
            return []
        case core.Sequence() | core.LetPair() | core.Match() | core.KetMatch():
            return [branch for _, branch in scopes(expression)[1:]]
        case core.Pair() | core.Injection() | core.Addition() | core.Scaling() | core.Ascription():
            return [part for _, part in scopes(expression)]
    assert_never(expression)


def _common(first: _Form | None, second: _Form | None) -> _Form | None:
    if first is None or second is None or first.side != second.side:
        return None
    return _Form(
        first.side,
        tuple([_common(*parts) for parts in zip(first.parts, second.parts, strict=True)]),
    )
