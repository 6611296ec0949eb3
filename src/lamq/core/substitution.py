"""Pure and bilinear substitution of closed values (Section II-D)."""

from typing import Any, TypeVar, assert_never

from lamq.core.distribution import Distribution
from lamq.core.terms import (
    Abstraction,
    Application,
    Injection,
    LetPair,
    Match,
    Pair,
    Raw,
    Scaled,
    Sequence,
    Sum,
    Value,
    Variable,
    Void,
)

_Class = TypeVar("_Class", bound=Raw)


class Substitution:
    """[x := v] for all the free variables of a body: index k becomes the closed `values[k]`."""

    __slots__ = ("_rebuilt", "_values")

    def __init__(self, *values: Value) -> None:
        self._values = values
        # Linearity puts one part in many summands, and it must stay one.
        self._rebuilt: dict[tuple[int, int], Any] = {}

    @property
    def work(self) -> int:
        """The number of parts rebuilt so far."""
        return len(self._rebuilt)

    def apply(self, raw: _Class, depth: int = 0) -> _Class:
        """The result, which is of the same syntactic class, for a part under `depth` binders."""
        if raw.reach <= depth:
            return raw
        result: Any
        if isinstance(raw, Variable):
            result = self._values[raw.index - depth]
        elif (result := self._rebuilt.get(key := (id(raw), depth))) is None:
            result = self._rebuilt[key] = self._rebuild(raw, depth)
        return result  # type: ignore[no-any-return]

    def _rebuild(self, raw: Raw, depth: int) -> Raw:
        apply = self.apply
        match raw:
            case Application():
                return Application(apply(raw.function, depth), apply(raw.argument, depth))
            case Pair():
                return Pair(apply(raw.left, depth), apply(raw.right, depth))
            case Abstraction():
                return Abstraction(apply(raw.body, depth + 1), raw.name)
            case LetPair():
                return LetPair(apply(raw.value, depth), apply(raw.body, depth + 2), raw.names)
            case Injection():
                return Injection(raw.side, apply(raw.inner, depth))
            case Sequence():
                return Sequence(apply(raw.first, depth), apply(raw.rest, depth))
            case Match():
                left, right = apply(raw.left, depth + 1), apply(raw.right, depth + 1)
                return Match(apply(raw.scrutinee, depth), left, right, raw.names)
            case Scaled():
                return Scaled(raw.scalar, apply(raw.inner, depth))
            case Sum():
                return Sum([apply(summand, depth) for summand in raw.summands])
            case Variable() | Void():
                return raw
        assert_never(raw)


def substitute_bilinearly(body: Raw, argument: Distribution) -> Distribution:
    """t⃗⟨x := w⃗⟩, for the body of a closed abstraction and a closed value distribution."""
    return Distribution(
        (term, outer * inner)
        for value, outer in argument.values()
        for term, inner in Distribution.of(Substitution(value).apply(body)).items()
    )
