"""The two kinds of amplitude of the sparse engine, and when a sum of them counts as zero."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from lamq.engines.numeric import EPSILON, Numeric
from lamq.errors import LimitError
from lamq.gates import Array, Matrix
from lamq.scalars import ONE, ZERO, Exact, Scalar

Number = TypeVar("Number", complex, Scalar)
Moduli = NDArray[np.float64]

_LEAST_NOISE = 4 * EPSILON
_MOST_NOISE = 1e-12


class Arithmetic(ABC, Generic[Number]):
    """The arithmetic of one run of one circuit."""

    one: Number
    zero: Number
    factor: Number

    @abstractmethod
    def column(self, kind: int, index: int) -> list[tuple[int, Number]]:
        """The rows and entries, zeros aside, of a column of one of the circuit's gates."""

    @abstractmethod
    def add(self, summands: dict[int, Number], further: dict[int, list[Number]]) -> None:
        """Add the further terms to the summands, and remove those that cancel."""

    @abstractmethod
    def charge(self, amplitudes: Iterable[Number], entry: Number) -> None:
        """Note that each of the amplitudes is about to be multiplied by the entry."""

    @abstractmethod
    def count_gate(self, summands: int) -> None:
        """Note that a gate is about to be applied to so many summands."""


class Rounded(Arithmetic[complex]):
    """Floats. A sum is zero if it is so small beside its terms that rounding explains it.

    Each gate adds its own rounding to what may be explained, and each sum that is dropped uses some
    up. So all that a run drops is of the size of its rounding errors, however long it is.
    """

    one, zero = 1 + 0j, 0j

    def __init__(self, circuit: Numeric) -> None:
        self._circuit = circuit
        self._cleaned: dict[int, Array] = {}
        self._noise = self._dropped = 0.0
        self.factor = complex(circuit.factor)

    def matrix(self, kind: int) -> Array:
        array = self._circuit.arrays[kind]
        if isinstance(self._circuit.gates[kind], Matrix) and kind not in self._cleaned:
            # A matrix that was computed in floats has its rounding where its zeros should be.
            stray = any(np.any(row[np.abs(row) <= EPSILON]) for row in array)
            self._cleaned[kind] = np.where(np.abs(array) > EPSILON, array, 0) if stray else array
        return self._cleaned.get(kind, array)

    def column(self, kind: int, index: int) -> list[tuple[int, complex]]:
        entries = self.matrix(kind)[:, index].tolist()
        return [(row, entry) for row, entry in enumerate(entries) if entry]

    def survivors(self, totals: Moduli, sizes: Moduli) -> NDArray[np.bool_]:
        """`add` for arrays: which sums stay, given their moduli and the sums of their terms'."""
        kept = totals > (_LEAST_NOISE + self._noise) * sizes
        dropped = ~kept & (totals > 0)
        self._dropped = float((totals[dropped] / sizes[dropped]).max(initial=self._dropped))
        return kept

    def add(self, summands: dict[int, complex], further: dict[int, list[complex]]) -> None:
        noise = _LEAST_NOISE + self._noise
        for index, terms in further.items():
            first = summands[index]
            total, size = sum(terms, first), sum(map(abs, terms), abs(first))
            if abs(total) > noise * size:
                summands[index] = total
            else:
                del summands[index]
                if total:
                    self._dropped = max(self._dropped, abs(total) / size)

    def charge(self, amplitudes: Iterable[complex], entry: complex) -> None:
        pass

    def count_gate(self, summands: int) -> None:
        left, self._dropped = max(0.0, self._noise - self._dropped), 0.0
        # The error of a lone summand is a common factor of all that comes of it.
        self._noise = min(left + 2 * EPSILON, _MOST_NOISE) if summands > 1 else 0.0


class Symbolic(Arithmetic[Scalar]):
    """Scalars, within a budget of work whose unit is about a microsecond."""

    one, zero = ONE, ZERO

    def __init__(self, circuit: Numeric, budget: float = np.inf) -> None:
        self._circuit = circuit
        self._budget = budget
        self.factor = circuit.factor

    def column(self, kind: int, index: int) -> list[tuple[int, Scalar]]:
        entries = (row[index] for row in self._circuit.gates[kind].rows)
        return [(row, ONE if e == ONE else e) for row, e in enumerate(entries) if e != ZERO]

    def add(self, summands: dict[int, Scalar], further: dict[int, list[Scalar]]) -> None:
        for index, terms in further.items():
            summands[index] = total = sum(terms, summands[index])
            if total == ZERO:
                del summands[index]

    def charge(self, amplitudes: Iterable[Scalar], entry: Scalar) -> None:
        if entry is not ONE and self._budget < np.inf:
            each = 0.7 * _size(entry)
            self._spend(sum(3 + each * _size(amplitude) for amplitude in amplitudes))

    def count_gate(self, summands: int) -> None:
        self._spend(0.2 * summands)

    def _spend(self, work: float) -> None:
        self._budget -= work
        if self._budget < 0:
            raise LimitError("exact amplitudes would take too long")


def _size(scalar: Scalar) -> float:
    if not isinstance(scalar, Exact):
        return 1
    return len(scalar.coefficients) * (1 + scalar.denominator.bit_length() / 512)
