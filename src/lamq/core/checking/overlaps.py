"""Inner products of well-typed terms, as polynomials in those that structure does not give."""

from collections.abc import Iterable
from dataclasses import dataclass

from lamq.core.derivation import Derivation
from lamq.scalars import ONE, ZERO, Scalar

# A product of unknown inner products, each named by a number, in order.
Monomial = tuple[int, ...]


@dataclass(frozen=True)
class Overlap:
    """It has no zero coefficient. `reason` says why it is zero, if it is."""

    terms: dict[Monomial, Scalar]
    exact: bool = True
    reason: Derivation | None = None

    @property
    def constant(self) -> Scalar | None:
        return self.terms.get((), ZERO) if self.terms.keys() <= {()} else None

    def times(self, other: "Overlap") -> "Overlap":
        products = (
            (tuple(sorted(first + second)), alpha * beta)
            for first, alpha in self.terms.items()
            for second, beta in other.terms.items()
        )
        return _collected(products, self.exact and other.exact)


UNIT_NORM = Overlap({(): ONE})


def constant(scalar: Scalar, exact: bool) -> Overlap:
    return _collected([((), scalar)], exact)


def weighted_sum(parts: list[tuple[Scalar, Overlap]]) -> Overlap:
    terms = ((key, factor * value) for factor, part in parts for key, value in part.terms.items())
    return _collected(terms, all(part.exact for _, part in parts))


def _collected(terms: Iterable[tuple[Monomial, Scalar]], exact: bool) -> Overlap:
    total: dict[Monomial, Scalar] = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, ZERO) + coefficient
    kept = {monomial: value for monomial, value in total.items() if not value.is_close(ZERO)}
    return Overlap(kept, exact and all(value.exact for value in total.values()))
