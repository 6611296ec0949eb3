"""Splits the values of a type, through + and ×, into their pure part and their ♯ factors."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from lamq.core import terms
from lamq.core.subtyping import exposed
from lamq.core.terms import Term, Value
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow


@dataclass
class Factors:
    """The summands of a member have one `pure` part, and the member is a product over `quantum`.

    The value is in the type's basis if its `functions` are members of their types. The members of
    a ⇒ cannot be told from their summands: `arrows` has its types, or None under ♯ or ♭.
    """

    pure: list[int | Value] = field(default_factory=list)
    quantum: list[Value] = field(default_factory=list)
    functions: list[tuple[terms.Abstraction, PureArrow]] = field(default_factory=list)
    arrows: list[UnitaryArrow | None] = field(default_factory=list)

    def take(self, value: Term, type: Type, spanned: bool = False) -> bool:
        """Add a value's factors, and say whether it has the form of the type's values."""
        match value, exposed(type):
            case terms.Pair(first, second), Product(left, right):
                return self.take(first, left, spanned) and self.take(second, right, spanned)
            case terms.Injection(side, inner), Sum(left, right):
                self.pure += [] if spanned else [side]
                return self.take(inner, right if side else left, spanned)
            case terms.Void(), Unit():
                return True
            case _, Sharp(inner_type) if isinstance(value, Value):
                self.quantum += [] if spanned else [value]
                return self.take(value, inner_type, True)
            case terms.Abstraction(), PureArrow() as arrow:
                self.pure += [] if spanned else [value]
                self.functions.append((value, arrow))
                return True
            case terms.Abstraction(), UnitaryArrow() as factor:
                self.quantum += [] if spanned else [value]
                self.arrows.append(None if spanned else factor)
                return True
            case terms.Abstraction(), Flat():
                self.pure += [] if spanned else [value]
                self.arrows.append(None)
                return True
        return False


# For one value of the pure factors: the basis values, under their ♯ factors.
Case = dict[tuple[Value, ...], Value]


def cases(type: Type, values: Iterable[Value]) -> list[Case]:
    """Basis values of a type with no ⇒, grouped into those that may be superposed."""
    found: dict[tuple[int | Value, ...], Case] = {}
    for value in values:
        factors = Factors()
        factors.take(value, type)
        found.setdefault(tuple(factors.pure), {})[tuple(factors.quantum)] = value
    return list(found.values())
