"""Judgments, and the trees of rules that prove them."""

from collections.abc import Iterable
from dataclasses import dataclass

from lamq.core.bounds import NO_DEVIATION, Bound, Deviation
from lamq.core.expressions import Expression
from lamq.core.types import Type

# Above the rule Contr, the two copies of a variable keep their one name.
Bindings = tuple[tuple[str, Type], ...]


@dataclass(frozen=True, eq=False, slots=True)
class Typing:
    """Γ ⊢ t : A"""

    context: Bindings
    expression: Expression
    type: Type


@dataclass(frozen=True, eq=False, slots=True)
class Subtyping:
    """A ≤ B"""

    smaller: Type
    larger: Type


@dataclass(frozen=True, eq=False, slots=True)
class Purity:
    """♭A ≃ A"""

    type: Type


@dataclass(frozen=True, eq=False, slots=True)
class Orthogonality:
    """Γ ⊢ (Δ₁ ⊢ t₁) ⊥ (Δ₂ ⊢ t₂) : A"""

    shared: Bindings
    left: Typing
    right: Typing


@dataclass(frozen=True, eq=False, slots=True)
class ZeroProduct:
    """⟨t₁|t₂⟩ = 0, for parts of the terms that a rule below needs to be orthogonal."""

    left: Expression
    right: Expression


Judgment = Typing | Subtyping | Purity | Orthogonality | ZeroProduct


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Derivation:
    """`exact` is False if floats were compared anywhere in the tree, whose parts may be shared.

    `deviation` bounds how far the inner products that this rule relies on are off. A whole proof
    and a proof by evaluation also have their `bound`, and the `error` that it comes to.
    """

    rule: str
    judgment: Judgment
    premises: tuple["Derivation", ...]
    exact: bool
    deviation: Deviation = NO_DEVIATION
    bound: Bound | None = None
    error: float = 0.0

    @property
    def typing(self) -> Typing:
        assert isinstance(self.judgment, Typing)
        return self.judgment

    @property
    def type(self) -> Type:
        return self.typing.type


def derive(
    rule: str,
    judgment: Judgment,
    premises: Iterable[Derivation] = (),
    *,
    exact: bool = True,
    deviation: Deviation = NO_DEVIATION,
) -> Derivation:
    above = tuple(premises)
    exact = exact and not deviation.fixed and all(premise.exact for premise in above)
    return Derivation(rule, judgment, above, exact, deviation)
