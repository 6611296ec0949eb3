"""Purity and subtyping, by rules that follow from the paper's semantics of types.

The rules are valid but not complete. None depends on whether a type is empty.
"""

from typing import assert_never

from lamq.core.derivation import Derivation, Subtyping, derive
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow


def is_pure(type: Type) -> bool:
    """Whether ♭A ≃ A by the form of A, so that its variables may be copied and dropped."""
    match type:
        case Sum(left, right) | Product(left, right):
            return is_pure(left) and is_pure(right)
        case Unit() | Flat() | PureArrow():
            return True
        case Sharp() | UnitaryArrow():
            return False
    assert_never(type)


def absorbs_phases(type: Type) -> bool:
    """Whether every member times a scalar of modulus 1 is a member."""
    match type:
        case Sum(left, right):
            return absorbs_phases(left) and absorbs_phases(right)
        case Product(left, right):
            return absorbs_phases(left) or absorbs_phases(right)
        case UnitaryArrow(_, codomain):
            return absorbs_phases(codomain)
        case Sharp():
            return True
        case Unit() | Flat() | PureArrow():
            return False
    assert_never(type)


def sharp(type: Type) -> Sharp:
    """♯A, without a second ♯."""
    return type if isinstance(type, Sharp) else Sharp(type)


def flat(type: Type) -> Type:
    """♭A, with the ♭ pushed in as far as it goes."""
    match type := exposed(Flat(type)):
        case Sum(left, right) | Product(left, right):
            return type.__class__(flat(left), flat(right))
    return type


def exposed(type: Type) -> Type:
    """An equivalent type that begins with neither ♯♯ nor ♭, unless that is the ♭ of a ⇒."""
    while step := _simplified(type):
        type = step[1]
    return type


def unsharpened(type: Type) -> Type:
    """The A of ♯A, and any other type itself."""
    type = exposed(type)
    return type.inner if isinstance(type, Sharp) else type


def _simplified(type: Type) -> tuple[str, Type] | None:
    """One equivalence that applies at the head of the type, with its name."""
    match type:
        case Sharp(Sharp() as inner):
            return "SharpSharp", inner
        case Sharp(Flat() as inner) if step := _simplified(inner):
            return step[0], Sharp(step[1])
        case Flat(Unit() as inner):
            return "FlatUnit", inner
        case Flat(PureArrow() as inner):
            return "FlatPureArrow", inner
        case Flat(Flat() as inner):
            return "FlatFlat", inner
        case Flat(Sharp(inner)):
            return "FlatSharp", Flat(inner)
        case Flat(Sum(left, right)):
            return "FlatSum", Sum(Flat(left), Flat(right))
        case Flat(Product(left, right)):
            return "FlatProd", Product(Flat(left), Flat(right))
    return None


def subtype(smaller: Type, larger: Type) -> Derivation | None:
    """A derivation of `smaller ≤ larger`, if the rules give one."""
    judgment = Subtyping(smaller, larger)
    if smaller == larger:
        return derive("SubRefl", judgment)
    rule = _rule(smaller, larger)
    if rule is None:
        return None
    premises = []
    for pair in rule[1:]:
        if (premise := subtype(*pair)) is None:
            return None
        premises.append(premise)
    # A premise A ≤ A says nothing where it is the only one.
    trivial = len(premises) == 1 and premises[0].rule == "SubRefl"
    return derive(rule[0], judgment, () if trivial else premises)


def _rule(smaller: Type, larger: Type) -> tuple[str, *tuple[tuple[Type, Type], ...]] | None:
    """The one rule worth trying, and its premises. Each has SubTrans built in."""
    match smaller, larger:
        case _, Sharp(inner) if smaller == inner:
            return ("SharpIntro",)
        case Sharp(inner), Sharp():
            return "SharpLift", (inner, larger)
    if step := _simplified(smaller):
        return step[0], (step[1], larger)
    if step := _simplified(larger):
        return step[0], (smaller, step[1])
    match smaller, larger:
        case Sum(a, b), Sum(c, d):
            return "SumMono", (a, c), (b, d)
        case Product(a, b), Product(c, d):
            return "ProdMono", (a, c), (b, d)
        case Sum(a, b), Sharp(Sum(c, d)):
            return "SharpSum", (a, sharp(c)), (b, sharp(d))
        case Product(a, b), Sharp(Product(c, d)):
            return "SharpProd", (a, sharp(c)), (b, sharp(d))
        case UnitaryArrow(), Sharp(Flat(inner)):
            return "SharpFlat", (smaller, inner)
        case _, Sharp(inner):
            return "SharpIntro", (smaller, inner)
        case Flat(a), Flat(b):
            return "FlatMono", (a, b)
        case PureArrow(), Flat(inner):
            return "FlatIntro", (smaller, inner)
        case PureArrow(a, b), UnitaryArrow(c, d):
            return "SubArrows", (smaller, PureArrow(c, d))
        case (PureArrow(a, b), PureArrow(c, d)) | (UnitaryArrow(a, b), UnitaryArrow(c, d)):
            return "ArrowMono", (c, a), (b, d)
    return None
