"""The paper's algebra of unitary types, with its abbreviations."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Unit:
    """𝕌"""


@dataclass(frozen=True, slots=True)
class Flat:
    """♭A"""

    inner: "Type"


@dataclass(frozen=True, slots=True)
class Sharp:
    """♯A"""

    inner: "Type"


@dataclass(frozen=True, slots=True)
class Sum:
    """A + B"""

    left: "Type"
    right: "Type"


@dataclass(frozen=True, slots=True)
class Product:
    """A × B"""

    left: "Type"
    right: "Type"


@dataclass(frozen=True, slots=True)
class PureArrow:
    """A → B"""

    domain: "Type"
    codomain: "Type"


@dataclass(frozen=True, slots=True)
class UnitaryArrow:
    """A ⇒ B"""

    domain: "Type"
    codomain: "Type"


Type = Unit | Flat | Sharp | Sum | Product | PureArrow | UnitaryArrow

UNIT = Unit()
BIT = Sum(UNIT, UNIT)
QBIT = Sharp(BIT)


def tensor(left: Type, right: Type) -> Type:
    """A ⊗ B"""
    return Sharp(Product(left, right))


def direct_sum(left: Type, right: Type) -> Type:
    """A ⊕ B"""
    return Sharp(Sum(left, right))
