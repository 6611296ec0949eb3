"""The bases of finite first-order types, and the bit strings of those that are registers."""

from collections.abc import Iterator
from typing import assert_never

from lamq.core import terms
from lamq.core.terms import BOOLEANS, Value
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow
from lamq.limits import SUMMANDS, WIRES


def basis_size(type: Type) -> int | None:
    """The number of values in ♭A, unless A holds an arrow."""
    match type:
        case Unit():
            return 1
        case Flat(inner) | Sharp(inner):
            return basis_size(inner)
        case Sum(left, right) | Product(left, right):
            first, second = basis_size(left), basis_size(right)
            if first is None or second is None:
                return None
            return first + second if isinstance(type, Sum) else first * second
        case PureArrow() | UnitaryArrow():
            return None
    assert_never(type)


def basis(type: Type) -> list[Value]:
    """The values of ♭A: `inl` before `inr`, and the left of a pair most significant."""
    size = basis_size(type)
    if size is None:
        raise ValueError("a type with an arrow has no finite basis")
    SUMMANDS.enforce(size, "the basis of a type")
    return _basis(type)


def _basis(type: Type) -> list[Value]:
    match type:
        case Flat(inner) | Sharp(inner):
            return _basis(inner)
        case Sum(Unit(), Unit()):
            return list(BOOLEANS)
        case Sum(left, right):
            sides = enumerate((_basis(left), _basis(right)))
            return [terms.Injection(side, value) for side, values in sides for value in values]
        case Product(left, right):
            seconds = _basis(right)
            return [terms.Pair(first, second) for first in _basis(left) for second in seconds]
        case Unit() | PureArrow() | UnitaryArrow():
            return [terms.VOID]
    assert_never(type)


def qubit_count(type: Type) -> int | None:
    """The number of qubits in a tensor of `qbit`, however it is grouped; 𝔹 ⊗ 𝔹 is one too."""
    if not isinstance(type, Sharp):
        return None
    count, pending = 0, [type.inner]
    while pending:
        match pending.pop():
            case Sharp(inner):
                pending.append(inner)
            case Product(left, right):
                pending += left, right
            case Sum(Unit(), Unit()):
                count += 1
            case _:
                return None
    return count


def value_of_bits(type: Type, bits: str) -> Value:
    """The basis value of a register with these bits, a `0` or `1` for each leaf of its type."""
    return _take_value(type, iter(bits))


def _take_value(type: Type, bits: Iterator[str]) -> Value:
    match type:
        case Flat(inner) | Sharp(inner):
            return _take_value(inner, bits)
        case Product(left, right):
            return terms.Pair(_take_value(left, bits), _take_value(right, bits))
        case Sum() if basis_size(type) == 2:
            return BOOLEANS[int(next(bits))]
        case Unit() | Sum() | PureArrow() | UnitaryArrow():
            raise ValueError("only a register has bit strings")
    assert_never(type)


def bits_of_value(value: terms.Term) -> str | None:
    """The leaves, from left to right, of a Boolean or a tuple of Booleans."""
    bits: list[str] = []
    pending = [value]
    while pending and len(bits) < WIRES.most:
        match pending.pop():
            case terms.Pair(left, right):
                pending += right, left
            case terms.Injection(side, terms.Void()):
                bits.append("01"[side])
            case _:
                return None
    return None if pending else "".join(bits)
