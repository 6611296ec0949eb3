"""Orthogonality of well-typed terms: by their structure, and by evaluating small parts."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from lamq.core.bounds import NO_DEVIATION, Deviation, summed
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.error_analysis import Deviations
from lamq.core.checking.orthogonality.enumeration import Enumerator, NotOrthogonal
from lamq.core.checking.orthogonality.overlaps import Overlap, constant, unit_norm, weighted_sum
from lamq.core.checking.orthogonality.symbolic import (
    Applied,
    Cases,
    Combination,
    Head,
    Injected,
    Paired,
    Unknown,
    Vector,
    Viewer,
    finite_domain,
    fits,
    written,
)
from lamq.core.checking.orthogonality.tags import TagFinder, Tags
from lamq.core.checking.summaries import Summaries
from lamq.core.derivation import Derivation, ZeroProduct, derive
from lamq.core.expressions import Definition, Expression, Lambda
from lamq.core.types import Sharp
from lamq.scalars import ONE, Scalar
from lamq.scalars.balls import times

_MOST_COMPARISONS = 400_000
_MOST_MONOMIALS = 64
# Opening terms that are known not to be orthogonal can only show that they are parallel.
_MOST_OVERLAPPING = 16
# Above this many vectors, or summands on each side, pairs are not compared one at a time.
_FEW = 8
# Terms up to this size get a derivation that spells out where they differ.
_SMALL_TERMS = 200

_View = tuple[Vector, Head]


class InnerProducts:
    """Tries structure alone, then evaluates small parts too, and last looks inside definitions."""

    def __init__(
        self,
        summaries: Summaries,
        reducer: BoundedReducer,
        unfold: Callable[[Definition], Derivation | None],
        deviations: Deviations,
    ) -> None:
        self.deviation = deviations.of
        self._reducer = reducer
        self._summaries = summaries
        self._tag_finder = TagFinder()
        self._viewer = Viewer(summaries)
        self.instance = self._viewer.instance
        enumerator = Enumerator(reducer)
        unfolding = Viewer(Summaries(unfolding=True), unfold)
        self._comparers = (
            _Comparer(self._viewer, self._viewer, enumerator, deviations, evaluating=False),
            _Comparer(self._viewer, self._viewer, enumerator, deviations, evaluating=True),
            _Comparer(unfolding, self._viewer, enumerator, deviations, evaluating=True),
        )

    def inner(self, left: Vector, right: Vector) -> Overlap:
        one, other = written(left), written(right)
        large = self._summaries[one].size + self._summaries[other].size > _SMALL_TERMS
        if large and self._tag_finder.tags(one).clash(self._tag_finder.tags(other)):
            return _zero("OrthInjections", left, right)
        overlap = self._comparers[0].inner(left, right)
        # A definition may open to a circuit of any length, and evaluation can still settle it.
        with suppress(RecursionError):
            for comparer in self._comparers[1:]:
                if overlap.constant is None:
                    overlap = comparer.inner(left, right)
        return overlap

    def squared_norm(self, closed: Expression) -> Overlap | None:
        with suppress(Inconclusive):
            value = self._reducer.run(closed, {})
            return constant(self._reducer.inner(value, value), value.exact)
        return None

    def overlaps(self, family: list[Vector]) -> Iterator[tuple[int, int, Overlap]]:
        """The inner products of its pairs. A large family omits those with opposite injections."""
        large = len(family) > _FEW
        tags = [self._tag_finder.tags(written(vector)) if large else Tags() for vector in family]
        for (first, own), (second, other) in combinations(enumerate(tags), 2):
            if not own.clash(other):
                yield first, second, self.inner(family[first], family[second])


class _Comparer:
    """`plain` is a viewer that leaves definitions closed."""

    def __init__(
        self,
        viewer: Viewer,
        plain: Viewer,
        enumerator: Enumerator,
        deviations: Deviations,
        *,
        evaluating: bool,
    ) -> None:
        self._deviation = deviations.of
        self._summaries = viewer.summaries
        self._viewer = viewer
        self._plain = plain
        self._evaluating = evaluating
        self._enumerator = enumerator
        self._tag_finder = TagFinder()
        self._comparisons = self._overlapping = 0

    def inner(self, left: Vector, right: Vector) -> Overlap:
        """⟨left|right⟩"""
        self._comparisons += 1
        first, second = self._viewer.view(left), self._viewer.view(right)
        found = self._compared(first, second) if self._comparisons < _MOST_COMPARISONS else None
        if found is None or len(found.terms) > _MOST_MONOMIALS:
            name = self._summaries.number((self._viewer.key(left), self._viewer.key(right)))
            return Overlap({(name,): ONE})
        return found

    def _compared(self, first: _View, second: _View) -> Overlap | None:
        (left, left_head), (right, right_head) = first, second
        match left_head, right_head:
            case Paired(a, b), Paired(c, d):
                return self._pairs(left, right, [(a, c), (b, d)])
            case Injected(side, a), Injected(other_side, b):
                if side != other_side:
                    return _zero("OrthInjections", left, right)
                return _through("OrthInjection", left, right, self.inner(a, b))
        if self._viewer.key(left) == self._viewer.key(right):
            return unit_norm(self._deviation(left))
        if isinstance(left_head, Combination) or isinstance(right_head, Combination):
            return self._by_linearity(first, second)
        return (
            self._by_exclusion(left, right)
            or self._by_bodies(left, right)
            or self._by_function(first, second, self._viewer.view)
            or self._by_opening(left, right, self._plain)
            or self._by_cases(first, second)
            or self._by_continuation(first, second)
            or (self._by_force(first, second) if self._evaluating else None)
        )

    def _pairs(self, left: Vector, right: Vector, sides: list[tuple[Vector, Vector]]) -> Overlap:
        factors = []
        for side in sides:
            factors.append(self.inner(*side))
            if factors[-1].reason and factors[-1].deviation.is_zero:
                return _through("OrthPair", left, right, factors[-1])
        if zeros := [factor for factor in factors if factor.reason]:
            return _through("OrthPair", left, right, zeros[0])
        return _explained("OrthPair", left, right, factors[0].times(factors[1]))

    def _by_linearity(self, first: _View, second: _View) -> Overlap:
        (left, _), (right, _) = first, second
        lefts, rights = _summands(first), _summands(second)
        if len(lefts) * len(rights) > _FEW**2 and (found := self._by_definition(left, right)):
            return found
        parts = [(times(a.conjugate(), b), self.inner(s, t)) for a, s in lefts for b, t in rights]
        total = weighted_sum(parts)
        if (
            self._evaluating
            and total.constant is None
            and (found := self._by_definition(left, right))
        ):
            return found
        return _explained("OrthSum", left, right, total, [part for _, part in parts])

    def _by_exclusion(self, left: Vector, right: Vector) -> Overlap | None:
        for one, other in (left, right), (right, left):
            if not isinstance(one, Unknown):
                continue
            if one.other_than is other:
                return _zero("OrthDistinct", left, right)
            if one.excluded:
                pattern, _ = self._plain.pattern(other, len(next(iter(one.excluded))))
                open_bits = pattern.count("?")
                if pattern in one.excluded or (
                    open_bits and sum(fits(ket, pattern) for ket in one.excluded) == 2**open_bits
                ):
                    return _zero("OrthRest", left, right)
        return None

    def _by_bodies(self, left: Vector, right: Vector) -> Overlap | None:
        """Abstractions that give different results on one argument are different basis values."""
        match written(left), written(right):
            case Lambda(_, one), Lambda(_, other) if domain := finite_domain(left):
                tags = self._tag_finder.tags
                if domain == finite_domain(right) and tags(one).clash(tags(other)):
                    return _zero("OrthLam", left, right)
        return None

    def _by_function(
        self, first: _View, second: _View, view: Callable[[Vector], _View]
    ) -> Overlap | None:
        """One function keeps inner products, but only within a domain of the form ♯A."""
        match first, second:
            case (left, Applied(f, a, Sharp() as domain)), (right, Applied(g, b, other_domain)):
                number, key = self._summaries.type_number, self._viewer.key
                if number(domain) == number(other_domain) and key(view(f)[0]) == key(view(g)[0]):
                    overlap = _widened(self.inner(a, b), self._deviation(f, a, b))
                    return _through("OrthApp", left, right, overlap)
        return None

    def _by_continuation(self, first: _View, second: _View) -> Overlap | None:
        """One `let` or `match` on two subjects is one function on two arguments."""
        match first, second:
            case (left, Cases(subject=a)), (right, Cases(subject=b)) if a and b:
                if self._viewer.continuation(left) == self._viewer.continuation(right):
                    overlap = _widened(self.inner(a, b), *map(self._deviation, (left, right)))
                    return _through("OrthApp", left, right, overlap)
        return None

    def _by_opening(self, left: Vector, right: Vector, viewer: Viewer) -> Overlap | None:
        opened_left, opened_right = viewer.stepped(left), viewer.stepped(right)
        if opened_left is None and opened_right is None:
            return None
        overlap = self.inner(opened_left or left, opened_right or right)
        return _through("OrthReduce", left, right, overlap)

    def _by_cases(self, first: _View, second: _View) -> Overlap | None:
        (left, _), (right, _) = first, second
        pairs: Iterable[tuple[Vector, Vector]]
        match first[1], second[1]:
            case Cases(lefts, int(selector)), Cases(rights, other) if selector == other:
                pairs = zip(lefts, rights, strict=True)
            case Cases(lefts), Cases(rights):
                pairs = ((one, other) for one in lefts for other in rights)
            case Cases(lefts), _:
                pairs = ((branch, right) for branch in lefts)
            case _, Cases(rights):
                pairs = ((left, branch) for branch in rights)
            case _:
                return None
        reasons = []
        for pair in pairs:
            if (reason := self.inner(*pair).reason) is None:
                return None
            reasons.append(reason)
        copies = [head.copies for _, head in (first, second) if isinstance(head, Cases)]
        deviation = summed((reason.deviation for reason in reasons), as_blocks=True)
        factor = math.prod(math.sqrt(min(count, 1e300)) for count in copies)
        return _zero("OrthCases", left, right, reasons, deviation=deviation.times(factor))

    def _by_force(self, first: _View, second: _View) -> Overlap | None:
        (left, _), (right, _), outer = first, second, self._overlapping
        try:
            return _explained("OrthDefinition", left, right, self._enumerator.inner(left, right))
        except Inconclusive as reason:
            self._overlapping += isinstance(reason, NotOrthogonal)
        found = None
        if self._overlapping <= _MOST_OVERLAPPING:
            found = self._by_function(first, second, self._viewer.opened)
            found = found or self._by_opening(left, right, self._viewer)
        self._overlapping = outer
        return found

    def _by_definition(self, left: Vector, right: Vector) -> Overlap | None:
        with suppress(Inconclusive):
            return _explained("OrthDefinition", left, right, self._enumerator.inner(left, right))
        return None


def _summands(view: _View) -> list[tuple[Scalar, Vector]]:
    vector, head = view
    return head.summands if isinstance(head, Combination) else [(ONE, vector)]


def _zero(
    rule: str,
    left: Vector,
    right: Vector,
    reasons: Iterable[Derivation] = (),
    exact: bool = True,
    deviation: Deviation = NO_DEVIATION,
) -> Overlap:
    judgment = ZeroProduct(written(left), written(right))
    reason = derive(rule, judgment, reasons, exact=exact, deviation=deviation)
    return Overlap({}, reason.exact, reason, deviation)


def _widened(overlap: Overlap, *deviations: Deviation) -> Overlap:
    return replace(overlap, deviation=summed([overlap.deviation, *deviations]))


def _through(rule: str, left: Vector, right: Vector, overlap: Overlap) -> Overlap:
    """The inner product of the two, which equals that of some parts of theirs."""
    if overlap.reason is None:
        return overlap
    return _zero(rule, left, right, [overlap.reason], deviation=overlap.deviation)


def _explained(
    rule: str, left: Vector, right: Vector, overlap: Overlap, parts: Iterable[Overlap] = ()
) -> Overlap:
    if overlap.terms:
        return overlap
    reasons = [part.reason for part in parts if part.reason]
    return _zero(rule, left, right, reasons, overlap.exact, overlap.deviation)
