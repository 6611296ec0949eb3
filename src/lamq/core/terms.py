"""The paper's syntax (Table I): pure values, pure terms, and the raw distributions in their bodies.

Variables are de Bruijn indices, so terms are equal up to renaming; names are kept for printing
only. Terms are immutable and share their parts, so each carries what would take a walk to find.
"""

import cmath
from collections.abc import Callable, Iterable

from lamq.core.expressions import GENERATED
from lamq.scalars import TOLERANCE, Scalar


class _EqualityClass:
    """Shared by terms that were found to be the same, so that they are not compared again."""


class _Node:
    """`reach` is the number of enclosing binders that the term needs: 0 if it is closed.

    Terms are equal only if their scalars are the same numbers, to the last bit: a factor outside
    could magnify any difference. `shape` is a hash that ignores the scalars.
    """

    __slots__ = ("_class", "_hash", "exact", "height", "reach", "shape")
    _hash: int
    _class: _EqualityClass | None
    exact: bool
    height: int
    reach: int
    shape: int

    def _measure_leaf(self, tag: int, reach: int) -> None:
        self.shape = self._hash = hash((tag, reach))
        self._class, self.exact, self.height, self.reach = None, True, 0, reach

    def _measure(self, tag: int, first: "_Node", second: "_Node", binders: int = 0) -> None:
        """Take the measures of two parts, of which the second lies under `binders`."""
        self._class = None
        self.shape = hash((tag, first.shape, second.shape))
        self._hash = hash((tag, first._hash, second._hash))
        self.exact = first.exact and second.exact
        self.height = 1 + (first.height if first.height > second.height else second.height)
        reach = second.reach - binders
        self.reach = first.reach if first.reach > reach else reach

    def _parts(self) -> tuple["_Node", ...]:
        return ()

    def _same_head(self, other: "_Node") -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Node):
            return NotImplemented
        if self._hash != other._hash or (compared := self._paired(other, _same_number)) is None:
            return False
        for first, second in compared:
            first._class = second._class = first._class or second._class or _EqualityClass()
        return True

    def is_close(self, other: "_Node") -> bool:
        """Whether the two are the same but for floats that rounding may have set apart."""
        return self._paired(other, _within_tolerance) is not None

    def _paired(
        self, other: "_Node", agree: Callable[["Scaled", "Scaled"], bool]
    ) -> Iterable[tuple["_Node", "_Node"]] | None:
        """The parts that had to be compared, if the two terms agree."""
        pending: list[tuple[_Node, _Node]] = [(self, other)]
        compared: dict[tuple[int, int], tuple[_Node, _Node]] = {}
        while pending:
            first, second = both = pending.pop()
            if first is second or (first._class and first._class is second._class):
                continue
            if first.shape != second.shape or not first._same_head(second):
                return None
            if (
                isinstance(first, Scaled)
                and isinstance(second, Scaled)
                and not agree(first, second)
            ):
                return None
            if compared.setdefault((id(first), id(second)), both) is both:
                pending.extend(zip(first._parts(), second._parts(), strict=True))
        return compared.values()


def _same_number(one: "Scaled", other: "Scaled") -> bool:
    return one.number == other.number


def _within_tolerance(one: "Scaled", other: "Scaled") -> bool:
    first, second = one.scalar, other.scalar
    if first.exact and second.exact:
        return first == second
    return cmath.isclose(complex(first), complex(second), rel_tol=TOLERANCE, abs_tol=TOLERANCE)


class Variable(_Node):
    __slots__ = __match_args__ = ("index",)

    def __init__(self, index: int) -> None:
        self.index = index
        self._measure_leaf(0, index + 1)

    def _same_head(self, other: _Node) -> bool:
        return isinstance(other, Variable) and self.index == other.index


class Void(_Node):
    __slots__ = ()

    def __init__(self) -> None:
        self._measure_leaf(1, 0)


VOID = Void()


class Abstraction(_Node):
    """λ. `label` names the definition that a closed abstraction came from."""

    __slots__ = ("body", "label", "name")
    __match_args__ = ("body", "name")

    def __init__(self, body: "Raw", name: str, label: str | None = None) -> None:
        self.body, self.name, self.label = body, name, label
        self._measure(2, VOID, body, 1)

    def _parts(self) -> tuple[_Node, ...]:
        return (self.body,)


class Pair(_Node):
    __slots__ = __match_args__ = ("left", "right")

    def __init__(self, left: "Value", right: "Value") -> None:
        self.left, self.right = left, right
        self._measure(3, left, right)

    def _parts(self) -> tuple[_Node, ...]:
        return self.left, self.right


class Injection(_Node):
    """`inl` for side 0 and `inr` for side 1."""

    __slots__ = ("inner", "side")
    __match_args__ = ("side", "inner")

    def __init__(self, side: int, inner: "Value") -> None:
        self.side, self.inner = side, inner
        self._measure(4 + side, VOID, inner)

    def _parts(self) -> tuple[_Node, ...]:
        return (self.inner,)

    def _same_head(self, other: _Node) -> bool:
        return isinstance(other, Injection) and self.side == other.side


class Application(_Node):
    __slots__ = ("argument", "function")
    __match_args__ = ("function", "argument")

    def __init__(self, function: "Term", argument: "Term") -> None:
        self.function, self.argument = function, argument
        self._measure(6, function, argument)

    def _parts(self) -> tuple[_Node, ...]:
        return self.function, self.argument


class Sequence(_Node):
    __slots__ = __match_args__ = ("first", "rest")

    def __init__(self, first: "Term", rest: "Raw") -> None:
        self.first, self.rest = first, rest
        self._measure(7, first, rest)

    def _parts(self) -> tuple[_Node, ...]:
        return self.first, self.rest


class LetPair(_Node):
    """In `body`, index 1 is the left component and index 0 the right."""

    __slots__ = ("body", "names", "value")
    __match_args__ = ("value", "body", "names")

    def __init__(self, value: "Term", body: "Raw", names: tuple[str, str]) -> None:
        self.value, self.body, self.names = value, body, names
        self._measure(8, value, body, 2)

    def _parts(self) -> tuple[_Node, ...]:
        return self.value, self.body


class Match(_Node):
    __slots__ = ("left", "names", "right", "scrutinee")
    __match_args__ = ("scrutinee", "left", "right", "names")

    def __init__(
        self, scrutinee: "Term", left: "Raw", right: "Raw", names: tuple[str, str]
    ) -> None:
        self.scrutinee, self.left, self.right, self.names = scrutinee, left, right, names
        self._measure(9, scrutinee, left, 1)
        self._measure(9, self, right, 1)

    def _parts(self) -> tuple[_Node, ...]:
        return self.scrutinee, self.left, self.right


class Sum(_Node):
    """A raw sum, grouped to the left: `(a + b) + c` is `a + b + c`. With no summands it is 0⃗."""

    __slots__ = __match_args__ = ("summands",)

    def __init__(self, summands: Iterable["Raw"]) -> None:
        parts = tuple(summands)
        if parts and isinstance(parts[0], Sum) and parts[0].summands:
            parts = parts[0].summands + parts[1:]
        self.summands: tuple[Raw, ...] = parts
        self._measure_leaf(10, 0)
        for summand in parts:
            self._measure(10, self, summand)

    def _parts(self) -> tuple[_Node, ...]:
        return self.summands

    def _same_head(self, other: _Node) -> bool:
        return isinstance(other, Sum) and len(self.summands) == len(other.summands)


class Scaled(_Node):
    """`number` is the scalar in a form that is the same for `0.5` and `1/2`."""

    __slots__ = ("inner", "number", "scalar")
    __match_args__ = ("scalar", "inner")

    def __init__(self, scalar: Scalar, inner: "Raw") -> None:
        self.scalar, self.inner = scalar, inner
        self._measure(11, VOID, inner)
        self.number = scalar if (double := scalar.as_double()) is None else double
        self._hash = hash((self._hash, self.number))
        self.exact = inner.exact and scalar.exact

    def _parts(self) -> tuple[_Node, ...]:
        return (self.inner,)


Value = Variable | Void | Abstraction | Pair | Injection
Term = Value | Application | Sequence | LetPair | Match
Raw = Term | Sum | Scaled

BOOLEANS = (Injection(0, VOID), Injection(1, VOID))

# What pairs and injections of non-values abbreviate applications of.
PAIRING = Abstraction(Abstraction(Pair(Variable(1), Variable(0)), GENERATED + "b"), GENERATED + "a")
INJECTING = tuple(Abstraction(Injection(side, Variable(0)), GENERATED + "a") for side in (0, 1))


def pair(left: Term, right: Term) -> Term:
    if isinstance(left, Value) and isinstance(right, Value):
        return Pair(left, right)
    return Application(Application(PAIRING, left), right)


def injection(side: int, inner: Term) -> Term:
    if isinstance(inner, Value):
        return Injection(side, inner)
    return Application(INJECTING[side], inner)
