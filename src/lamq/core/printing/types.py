"""Unitary types, with their abbreviations put back."""

from typing import assert_never

from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow
from lamq.notation import Notation, write

_ARROW, _SUM, _PRODUCT, _PREFIX = range(4)
_LEVELS = {
    "pure arrow": _ARROW,
    "unitary arrow": _ARROW,
    "sum": _SUM,
    "direct sum": _SUM,
    "product": _PRODUCT,
    "tensor": _PRODUCT,
}


def show_type(type: Type, notation: Notation = "unicode") -> str:
    return _show(type, notation, _ARROW)


def quoted_type(type: Type) -> str:
    """For a message."""
    text = show_type(type, "source")
    return f"`{text if len(text) <= 120 else text[:120] + ' ...'}`"


def _word(type: Type) -> str | None:
    match type:
        case Unit():
            return "unit"
        case Sum(Unit(), Unit()):
            return "bit"
        case Sharp(Sum(Unit(), Unit())):
            return "qbit"
    return None


def _operator(type: Type) -> tuple[str, Type, Type] | None:
    match type:
        case Sharp(Product(left, right)):
            return "tensor", left, right
        case Sharp(Sum(left, right)):
            return "direct sum", left, right
        case Product(left, right):
            return "product", left, right
        case Sum(left, right):
            return "sum", left, right
        case PureArrow(left, right):
            return "pure arrow", left, right
        case UnitaryArrow(left, right):
            return "unitary arrow", left, right
        case Unit() | Flat() | Sharp():
            return None
    assert_never(type)


def _power(type: Type) -> tuple[str, int] | None:
    """`qbit^n` or `bit^n`."""
    word, operator = ("qbit", "tensor") if isinstance(type, Sharp) else ("bit", "product")
    count = 1
    while (split := _operator(type)) and split[0] == operator and _word(split[1]) == word:
        type, count = split[2], count + 1
    return (word, count) if _word(type) == word else None


def _show(type: Type, notation: Notation, context: int) -> str:
    if word := _word(type):
        return write(notation, "word", word)
    if power := _power(type):
        return write(notation, "power", write(notation, "word", power[0]), power[1])
    if split := _operator(type):
        operator, left, right = split
        level = _LEVELS[operator]
        # Brackets set two different products or sums apart, though the parser needs none.
        mixed = level != _ARROW and (_operator(right) or split)[0] != operator
        sides = _show(left, notation, level + 1), _show(right, notation, level + mixed)
        text = write(notation, operator, *sides)
        return f"({text})" if level < context else text
    assert isinstance(type, Flat | Sharp)
    prefix = "flat" if isinstance(type, Flat) else "sharp"
    return write(notation, prefix, _show(type.inner, notation, _PREFIX))
