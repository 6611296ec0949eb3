"""An environment that a long chain of `let` extends without copying, and closures can keep."""

from collections.abc import Iterable
from typing import Generic, TypeVar

_Meaning = TypeVar("_Meaning")


class Scope(Generic[_Meaning]):
    """A chain's bindings share one table; a scope sees those made before it."""

    __slots__ = ("_outer", "_table", "_time")

    def __init__(self, outer: "Scope[_Meaning] | None" = None) -> None:
        self._outer = outer
        self._table: dict[str, list[tuple[int, _Meaning]]] = {}
        self._time = 0

    def nested(self, bindings: Iterable[tuple[str, _Meaning]] = ()) -> "Scope[_Meaning]":
        """The start of a new chain."""
        return Scope(self).followed_by(bindings)

    def followed_by(self, bindings: Iterable[tuple[str, _Meaning]]) -> "Scope[_Meaning]":
        """The next link of the chain that this scope is the last link of."""
        link = Scope(self._outer)
        link._table, link._time = self._table, self._time + 1
        for name, meaning in bindings:
            self._table.setdefault(name, []).append((self._time, meaning))
        return link

    def get(self, name: str) -> _Meaning | None:
        scope: Scope[_Meaning] | None = self
        while scope is not None:
            for time, meaning in reversed(scope._table.get(name, ())):
                if time < scope._time:
                    return meaning
            scope = scope._outer
        return None

    def __getitem__(self, name: str) -> _Meaning:
        meaning = self.get(name)
        if meaning is None:
            raise KeyError(name)
        return meaning
