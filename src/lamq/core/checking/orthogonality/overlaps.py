"""Inner products of well-typed terms, as polynomials in those that structure does not give."""

from collections.abc import Iterable
from dataclasses import dataclass

from lamq.core.bounds import NO_DEVIATION, Deviation, summed
from lamq.core.derivation import Derivation
from lamq.scalars import ONE, ZERO, Scalar
from lamq.scalars.balls import magnitude, plus, times

# A product of unknown inner products, each named by a number, in order.
Monomial = tuple[int, ...]


@dataclass(frozen=True)
class Overlap:
    """It has no zero coefficient. `reason` says why it is zero, if it is.

    The true inner product is within `deviation` of the polynomial, whose floats are balls.
    """

    terms: dict[Monomial, Scalar]
    exact: bool = True
    reason: Derivation | None = None
    deviation: Deviation = NO_DEVIATION

    @property
    def constant(self) -> Scalar | None:
        return self.terms.get((), ZERO) if self.terms.keys() <= {()} else None

    def times(self, other: "Overlap") -> "Overlap":
        products = (
            (tuple(sorted(first + second)), times(alpha, beta))
            for first, alpha in self.terms.items()
            for second, beta in other.terms.items()
        )
        deviations = [self.deviation]
        if not other.deviation.is_zero:
            deviations.append(other.deviation.times(sum(map(magnitude, self.terms.values()))))
        return _collected(products, self.exact and other.exact, deviations)


def constant(scalar: Scalar, exact: bool) -> Overlap:
    return _collected([((), scalar)], exact, [])


def unit_norm(deviation: Deviation = NO_DEVIATION) -> Overlap:
    return Overlap({(): ONE}, deviation=deviation)


def weighted_sum(parts: list[tuple[Scalar, Overlap]]) -> Overlap:
    terms = ((key, times(a, value)) for a, part in parts for key, value in part.terms.items())
    deviations = [p.deviation.times(magnitude(a)) for a, p in parts if not p.deviation.is_zero]
    return _collected(terms, all(part.exact for _, part in parts), deviations)


def _collected(
    terms: Iterable[tuple[Monomial, Scalar]], exact: bool, deviations: list[Deviation]
) -> Overlap:
    """A coefficient that is nearly zero is dropped, and counts towards the deviation."""
    total: dict[Monomial, Scalar] = {}
    for monomial, coefficient in terms:
        total[monomial] = plus(total.get(monomial, ZERO), coefficient)
    kept = {monomial: value for monomial, value in total.items() if not value.is_close(ZERO)}
    dropped = [value for key, value in total.items() if key not in kept and not value.exact]
    deviation = summed([*deviations, *(Deviation(magnitude(value)) for value in dropped)])
    return Overlap(kept, exact and all(value.exact for value in total.values()), None, deviation)
