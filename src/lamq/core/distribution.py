"""Weak distributions of pure terms, in canonical form (Section II-B).

Equal terms are merged and zero summands stay, so `==` is the paper's congruence. It compares floats
within their tolerance, but no summands are merged for being close.
"""

from collections.abc import ItemsView, Iterable, Iterator, KeysView

from lamq.core.terms import Application, Raw, Scaled, Sum, Term, Value
from lamq.limits import SUMMANDS
from lamq.scalars import ONE, ZERO, Scalar

Summands = dict[Term, Scalar]


def accumulate(summands: Summands, term: Term, coefficient: Scalar) -> None:
    """Add coefficient·term in place."""
    count = len(summands)
    earlier = summands.setdefault(term, coefficient)
    if len(summands) == count:
        if not term.exact:
            # The term that was there may be an exact one of the same value. Floats are contagious.
            del summands[term]
        summands[term] = earlier + coefficient
    elif count >= SUMMANDS.most:
        raise SUMMANDS.exceeded("a distribution")


def canonical(raw: Raw, known: dict[int, Summands] | None = None) -> Summands:
    """The canonical form. `known` holds those of sums met before, since definitions share them."""
    if isinstance(raw, Scaled):
        inner = canonical(raw.inner, known)
        return {term: raw.scalar * coefficient for term, coefficient in inner.items()}
    if not isinstance(raw, Sum):
        return {raw: ONE}
    known = {} if known is None else known
    if id(raw) not in known:
        summands: Summands = {}
        for part in raw.summands:
            for term, coefficient in canonical(part, known).items():
                accumulate(summands, term, coefficient)
        known[id(raw)] = summands
    return known[id(raw)]


class Distribution:
    __slots__ = ("_summands",)

    def __init__(self, summands: Iterable[tuple[Term, Scalar]] = ()) -> None:
        self._summands: Summands = {}
        for term, coefficient in summands:
            accumulate(self._summands, term, coefficient)

    @staticmethod
    def of(raw: Raw) -> "Distribution":
        """A pure term, or the class of a raw distribution under the congruence."""
        return Distribution(canonical(raw).items())

    def items(self) -> ItemsView[Term, Scalar]:
        return self._summands.items()

    def values(self) -> Iterator[tuple[Value, Scalar]]:
        """The summands that are values: all of them, in a value distribution."""
        return ((term, scalar) for term, scalar in self.items() if isinstance(term, Value))

    def coefficient(self, term: Term) -> Scalar:
        return self._summands.get(term, ZERO)

    @property
    def domain(self) -> KeysView[Term]:
        return self._summands.keys()

    @property
    def weight(self) -> Scalar:
        return sum(self._summands.values(), start=ZERO)

    @property
    def exact(self) -> bool:
        """Whether it is free of floats, in its coefficients and inside its terms."""
        return all(term.exact and coefficient.exact for term, coefficient in self.items())

    def scaled(self, scalar: Scalar) -> "Distribution":
        return Distribution((term, scalar * coefficient) for term, coefficient in self.items())

    def applied_to(self, argument: "Distribution") -> "Distribution":
        """The application, extended by linearity and not yet evaluated."""
        SUMMANDS.enforce(len(self) * len(argument), "an application")
        return Distribution(
            (Application(left, right), alpha * beta)
            for left, alpha in self.items()
            for right, beta in argument.items()
        )

    def without_zeros(self) -> "Distribution":
        """The vector that this stands for, which is not congruent to it."""
        return Distribution(item for item in self.items() if not item[1].is_close(ZERO))

    def inner(self, other: "Distribution") -> Scalar:
        """⟨self|other⟩, which conjugates `self`."""
        fewer, more = sorted((self._summands, other._summands), key=len)
        total: Scalar = ZERO
        for term in fewer:
            if term in more:
                total += self._summands[term].conjugate() * other._summands[term]
        return total

    def squared_norm(self) -> Scalar:
        return self.inner(self)

    def __len__(self) -> int:
        return len(self._summands)

    def __add__(self, other: "Distribution") -> "Distribution":
        return Distribution((*self.items(), *other.items()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution):
            return NotImplemented
        unmatched = [item for item in other.items() if item[0] not in self._summands]
        for term, coefficient in self.items():
            partner = other._summands.get(term)
            if partner is None:
                close = (k for k, (each, _) in enumerate(unmatched) if term.is_close(each))
                if (position := next(close, None)) is None:
                    return False
                partner = unmatched.pop(position)[1]
            if not coefficient.is_close(partner):
                return False
        return not unmatched

    def __hash__(self) -> int:
        return hash(frozenset(term.shape for term in self._summands))
