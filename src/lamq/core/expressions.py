"""Core terms as people write them: with names, places, definitions and matches on kets.

The checker and the compiler read these. Reduction reads the paper's own syntax, which they are
lowered to. Any part may be a sum or a non-value: constructs are extended by linearity, and pairs
and injections of non-values abbreviate applications.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from lamq.core.bounds import Bound
from lamq.core.types import Type
from lamq.diagnostics import Span
from lamq.nodes import lazy_property, node
from lamq.scalars import Scalar, rational, sqrt


class Origin(Protocol):
    """What the core knows of a definition of λ_Q."""

    name: str


@dataclass(eq=False, repr=False)
class Definition:
    """A closed, named term. A `type`, if there is one, is known to hold.

    The body is built on demand, since that of a translated circuit may be large. `origin` is the
    λ_Q definition that this one stands for, if any; the core never looks inside it. `exact` is
    False where floats take part in the proof of the type, and `bound` then says how far it is off.
    """

    name: str
    type: Type | None
    build: Callable[[], "Expression"]
    origin: Origin | None = None
    exact: bool = True
    find_bound: Callable[[], Bound] = Bound

    @lazy_property
    def body(self) -> "Expression":
        return self.build()

    @lazy_property
    def bound(self) -> Bound:
        return self.find_bound()


@node
class _Placed:
    span: Span | None = field(default=None, kw_only=True, repr=False)


@node
class Variable(_Placed):
    name: str


@node
class Constant(_Placed):
    """Stands for the definition's body, as if that were written in its place."""

    definition: Definition


@node
class Void(_Placed):
    pass


@node
class Pair(_Placed):
    left: "Expression"
    right: "Expression"


@node
class Injection(_Placed):
    """`inl` for side 0 and `inr` for side 1."""

    side: int
    inner: "Expression"


@node
class Lambda(_Placed):
    name: str
    body: "Expression"
    annotation: Type | None = None


@node
class Application(_Placed):
    """Also `let x = t in r`, which is `(λx. r) t`."""

    function: "Expression"
    argument: "Expression"


@node
class Sequence(_Placed):
    first: "Expression"
    rest: "Expression"


@node
class LetPair(_Placed):
    left_name: str
    right_name: str
    value: "Expression"
    body: "Expression"


@node
class Match(_Placed):
    scrutinee: "Expression"
    left_name: str
    left: "Expression"
    right_name: str
    right: "Expression"


@node
class KetMatch(_Placed):
    """Nested matches on a tuple of Booleans that nests to the right.

    The arms' bit strings are distinct and of one length. `default` binds the whole tuple where no
    arm fits, and is None just when the arms cover every string.
    """

    scrutinee: "Expression"
    arms: tuple[tuple[str, "Expression"], ...]
    default: tuple[str, "Expression"] | None


@node
class Addition(_Placed):
    """Summands grouped to the left; with none, the empty distribution."""

    summands: tuple["Expression", ...]


@node
class Scaling(_Placed):
    scalar: Scalar
    inner: "Expression"


@node
class Ascription(_Placed):
    """`(t : A)`, which guides the checker and means `t`."""

    inner: "Expression"
    type: Type


Expression = (
    Variable
    | Constant
    | Void
    | Pair
    | Injection
    | Lambda
    | Application
    | Sequence
    | LetPair
    | Match
    | KetMatch
    | Addition
    | Scaling
    | Ascription
)
# The constructs that take a value apart, and go on with one of their branches.
Destructor = Sequence | LetPair | Match | KetMatch

# Generated names begin with this mark, which no name in a program has.
GENERATED = "%"


def boolean(side: int, span: Span | None = None) -> Expression:
    """`tt` for 0 and `ff` for 1."""
    return Injection(side, Void(span=span), span=span)


def conditional(
    test: Expression, on_tt: Expression, on_ff: Expression, span: Span | None = None
) -> Expression:
    """The paper's `if`."""
    name = GENERATED + "u"
    left, right = (
        Sequence(Variable(name, span=span), branch, span=branch.span) for branch in (on_tt, on_ff)
    )
    return Match(test, name, left, name, right, span=span)


def nested_pairs(parts: list[Expression], span: Span | None = None) -> Expression:
    result = parts[-1]
    for part in reversed(parts[:-1]):
        result = Pair(part, result, span=span)
    return result


def ket(symbols: str, span: Span | None = None) -> Expression:
    """A product state over `0 1 + -`, with |±⟩ written as in the paper."""
    root_half = sqrt(rational(1, 2))

    def qubit(symbol: str) -> Expression:
        if symbol in "01":
            return boolean(int(symbol), span)
        amplitudes = (root_half, root_half if symbol == "+" else -root_half)
        summands = (Scaling(a, boolean(side, span), span=span) for side, a in enumerate(amplitudes))
        return Addition(tuple(summands), span=span)

    return nested_pairs([qubit(symbol) for symbol in symbols], span)
