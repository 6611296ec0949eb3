"""Inner products from the definition, for terms whose unknowns range over few basis values."""

import math
from collections.abc import Iterator
from itertools import product

from lamq.core.basis import basis, basis_size, bits_of_value
from lamq.core.bounds import Deviation
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.factors import cases
from lamq.core.checking.orthogonality.overlaps import Overlap, constant
from lamq.core.checking.orthogonality.symbolic import Unknown, Vector, written
from lamq.core.distribution import Distribution
from lamq.core.terms import Value
from lamq.scalars import ZERO
from lamq.scalars.balls import magnitude

_MOST_INPUTS = 256

_Assignment = dict[Unknown, Value]


class NotOrthogonal(Inconclusive):
    """The inner product is not zero for all values of the unknowns."""


class Enumerator:
    def __init__(self, reducer: BoundedReducer) -> None:
        self._reducer = reducer
        self._unknowns: dict[Vector, dict[Unknown, None]] = {}
        self._values: dict[tuple[Vector, tuple[Value, ...]], Distribution] = {}

    def inner(self, left: Vector, right: Vector) -> Overlap:
        """The inner product, if the two are closed or it is always zero."""
        lefts, rights = self._unknowns_of(left), self._unknowns_of(right)
        if not lefts and not rights:
            first, second = self._value(left, {}), self._value(right, {})
            return constant(self._reducer.inner(first, second), first.exact and second.exact)
        for side in lefts, rights:
            sizes = [basis_size(unknown.type) or math.inf for unknown in side]
            if max(sizes, default=0) > _MOST_INPUTS or math.prod(sizes) > _MOST_INPUTS:
                raise Inconclusive("too many inputs")
        shared = [unknown for unknown in lefts if unknown in rights]
        exact, deviation = True, 0.0
        # The sides agree on the pure factors only: a superposition brings in the cross terms.
        for chosen in product(*(_cases(unknown) for unknown in shared)):
            ranges = dict(zip(shared, chosen, strict=True))
            frobenius = 0.0
            for first, second in product(self._range(left, ranges), self._range(right, ranges)):
                self._reducer.spend(1 + min(len(first), len(second)) // 4)
                if not (inner := self._reducer.inner(first, second)).is_close(ZERO):
                    raise NotOrthogonal
                exact = exact and first.exact and second.exact
                frobenius = frobenius if inner.exact else math.hypot(frobenius, magnitude(inner))
            deviation = max(deviation, frobenius)
        return Overlap({}, exact, deviation=Deviation(deviation))

    def _range(self, vector: Vector, ranges: dict[Unknown, list[Value]]) -> Iterator[Distribution]:
        unknowns = self._unknowns_of(vector)
        for values in product(*(ranges.get(unknown) or _basis(unknown) for unknown in unknowns)):
            yield self._value(vector, dict(zip(unknowns, values, strict=True)))

    def _unknowns_of(self, vector: Vector) -> dict[Unknown, None]:
        if isinstance(vector, Unknown):
            return {vector: None}
        if vector not in self._unknowns:
            parts = [self._unknowns_of(value) for value in vector.environment.values()]
            self._unknowns[vector] = {unknown: None for part in parts for unknown in part}
        return self._unknowns[vector]

    def _value(self, vector: Vector, assignment: _Assignment) -> Distribution:
        if isinstance(vector, Unknown):
            return Distribution.of(assignment[vector])
        key = vector, tuple(assignment[unknown] for unknown in self._unknowns_of(vector))
        if key not in self._values:
            values = {
                name: self._value(part, assignment) for name, part in vector.environment.items()
            }
            self._values[key] = self._reducer.run(written(vector), values)
        return self._values[key]


def _basis(unknown: Unknown) -> list[Value]:
    return [value for value in basis(unknown.type) if bits_of_value(value) not in unknown.excluded]


def _cases(unknown: Unknown) -> list[list[Value]]:
    return [list(case.values()) for case in cases(unknown.type, _basis(unknown))]
