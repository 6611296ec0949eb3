"""The classical and quantum types of λ_Q."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache


@dataclass(frozen=True)
class Qbit:
    width = 1


@dataclass(frozen=True)
class Tensor:
    """Two or more parts, nested to the right. Built by `tensor`, so the last is no `Tensor`."""

    parts: tuple["QuantumType", ...]

    @cached_property
    def width(self) -> int:
        return sum(part.width for part in self.parts)

    @property
    def is_register(self) -> bool:
        """Whether it is qbit^n. Those are shared, so that a wide one is not copied at each use."""
        return self.width == len(self.parts)


QuantumType = Qbit | Tensor


@dataclass(frozen=True)
class Unit:
    pass


@dataclass(frozen=True)
class Bit:
    pass


@dataclass(frozen=True)
class Product:
    left: "ClassicalType"
    right: "ClassicalType"

    @cached_property
    def size(self) -> int:
        return _size(self.left) + _size(self.right)


@dataclass(frozen=True)
class Arrow:
    domain: "ClassicalType"
    codomain: "ClassicalType"

    @cached_property
    def size(self) -> int:
        return max(_size(self.domain), _size(self.codomain))


@dataclass(frozen=True)
class Circ:
    """A ⊸ B"""

    domain: QuantumType
    codomain: QuantumType


ClassicalType = Unit | Bit | Product | Arrow | Circ
Type = ClassicalType | QuantumType

QBIT = Qbit()
UNIT = Unit()
BIT = Bit()


def _size(whole: ClassicalType) -> int:
    return whole.size if isinstance(whole, Product | Arrow) else 1


def tensor(parts: Sequence[QuantumType]) -> QuantumType:
    """One or more parts, nested to the right."""
    *first, last = parts
    if not first:
        return last
    if (isinstance(last, Qbit) or last.is_register) and first.count(QBIT) == len(first):
        return register(len(first) + last.width)
    return Tensor((*first, *(last.parts if isinstance(last, Tensor) else (last,))))


@lru_cache(maxsize=256)
def register(width: int) -> QuantumType:
    """qbit^width"""
    return Tensor((QBIT,) * width) if width > 1 else QBIT


def product(parts: Sequence[ClassicalType]) -> ClassicalType:
    """One or more parts, nested to the right."""
    result = parts[-1]
    for part in reversed(parts[:-1]):
        result = Product(part, result)
    return result


def components(whole: Type, count: int) -> list[Type] | None:
    """The types that a tuple of `count` parts has within `whole`, if it has that many."""
    if isinstance(whole, Tensor):
        if len(whole.parts) < count:
            return None
        first = whole.parts[: count - 1]
        if whole.is_register:
            return [*first, register(whole.width - len(first))]
        return [*first, tensor(whole.parts[count - 1 :])]
    parts: list[Type] = []
    while len(parts) < count - 1:
        if not isinstance(whole, Product):
            return None
        parts.append(whole.left)
        whole = whole.right
    return [*parts, whole]


def bit_count(whole: Type) -> int | None:
    """The number of bits in a product of bits, however it is grouped."""
    if isinstance(whole, Product):
        left, right = bit_count(whole.left), bit_count(whole.right)
        return left + right if left and right else None
    return 1 if whole == BIT else None
