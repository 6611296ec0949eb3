"""What templates compute with: numbers, angles in parameters, strings and lists.

All of it is gone before typing, except for the angles that reach gates.
"""

from collections.abc import Iterable
from functools import cached_property

from lamq.angles import Angle
from lamq.lambda_q.printing import show_angle
from lamq.limits import EXPANSION, NESTING
from lamq.notation import quoted
from lamq.scalars import Scalar, rational
from lamq.scalars.printing import show_scalar

# Whole numbers stay `int`, since most numbers in a program are wires.
Number = int | Scalar

_MOST_SHOWN = 40


class List:
    """A loop may pass a long list to a template at every turn, so nothing reads it twice."""

    def __init__(self, items: Iterable["Data"]) -> None:
        self.items = tuple(items)
        inner = [item for item in self.items if isinstance(item, List)]
        self.size: int = len(self.items) + sum([item.size for item in inner])
        self.depth: int = 1 + max([item.depth for item in inner], default=0)
        EXPANSION.enforce(self.size, "this list")
        NESTING.enforce(self.depth, "this list")
        self.has_parameters = has_parameters(self.items)
        self._hash = hash(self.items)

    @cached_property
    def source(self) -> str:
        return f"[{', '.join([show_data(item) for item in self.items])}]"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, List) and self._hash == other._hash and self.items == other.items

    def __reduce__(self) -> tuple[type["List"], tuple[tuple["Data", ...]]]:
        # Strings hash differently in each process.
        return List, (self.items,)

    def __hash__(self) -> int:
        return self._hash


# An angle is data only while it has parameters; without them it is a number.
Data = Number | Angle | str | List


def as_scalar(value: Number) -> Scalar:
    return rational(value) if isinstance(value, int) else value


def simplest(value: Scalar | Angle) -> Number | Angle:
    if isinstance(value, Angle):
        return value if value.terms else simplest(value.constant)
    fraction = value.as_fraction()
    return fraction.numerator if fraction is not None and fraction.denominator == 1 else value


def has_parameters(values: Iterable[Data]) -> bool:
    return any(type(x) is Angle or (type(x) is List and x.has_parameters) for x in values)


def show_data(value: Data) -> str:
    """As it is written in a program."""
    if isinstance(value, int):
        return str(value)
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, List):
        return value.source
    return show_angle(value, "source") if isinstance(value, Angle) else show_scalar(value, "source")


def show_briefly(value: Data) -> str:
    """As `show_data`, with a long string or list cut short."""
    if isinstance(value, List) and value.size > _MOST_SHOWN:
        return "[...]"
    text = show_data(value)
    return (
        f"{text[:_MOST_SHOWN]}..." if isinstance(value, str | List) and text[_MOST_SHOWN:] else text
    )


def kind_of(value: Data) -> str:
    if isinstance(value, str | List):
        return "a string" if isinstance(value, str) else "a list"
    return "a number"
