"""A gate given by its matrix, in exact or floating scalars."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lamq.scalars import IMAGINARY_UNIT, ONE, TOLERANCE, ZERO, Float, Scalar, rational, sqrt

Array = NDArray[np.complex128]
Rows = tuple[tuple[Scalar, ...], ...]

_HALF = rational(1, 2)
_ROOT_HALF = sqrt(_HALF)


def conjugate_transpose(rows: Rows) -> Rows:
    return tuple(tuple(entry.conjugate() for entry in row) for row in zip(*rows, strict=True))


def as_array(rows: Rows) -> Array:
    array = np.array([[complex(entry) for entry in row] for row in rows], dtype=np.complex128)
    array.flags.writeable = False
    return array


def gram_defect(matrices: Array) -> Array:
    """M†M − 1, for a matrix or a stack of them. It is 0 just where the columns are orthonormal."""
    with np.errstate(all="ignore"):
        return matrices.conj().swapaxes(-2, -1) @ matrices - np.eye(matrices.shape[-1])


@dataclass(frozen=True)
class Matrix:
    """A gate given by a square matrix whose size is a power of two."""

    rows: Rows

    @staticmethod
    def from_array(array: Array) -> "Matrix":
        """The array as a gate: exact if its entries are all made of 0, 1, 1/2 and 1/√2."""
        known = {complex(s).real: s for m in (ZERO, ONE, _HALF, _ROOT_HALF) for s in (m, -m)}
        known |= {1 / math.sqrt(2): _ROOT_HALF, -1 / math.sqrt(2): -_ROOT_HALF}
        rows = np.asarray(array, dtype=np.complex128).tolist()
        distinct = {entry for row in rows for entry in row}
        if all(z.real in known and z.imag in known for z in distinct):
            scalars = {z: known[z.real] + IMAGINARY_UNIT * known[z.imag] for z in distinct}
        else:
            scalars = {z: Float(z) if z else ZERO for z in distinct}
        return Matrix(tuple(tuple(scalars[entry] for entry in row) for row in rows))

    @property
    def width(self) -> int:
        return len(self.rows).bit_length() - 1

    @cached_property
    def array(self) -> Array:
        return as_array(self.rows)

    @cached_property
    def exact(self) -> bool:
        """Whether its entries are exact, and so are their inner products."""
        return all(entry.has_exact_products for row in self.rows for entry in row)

    def inverse(self) -> "Matrix":
        return Matrix(conjugate_transpose(self.rows))

    def defect(self) -> tuple[int, int, Scalar] | None:
        """Two columns and their inner product, if they show that the matrix is not unitary."""
        errors = np.abs(gram_defect(self.array))
        worst = divmod(int(errors.argmax()), len(self.rows))
        if not errors[worst] <= TOLERANCE:
            return *worst, sum((r[worst[0]].conjugate() * r[worst[1]] for r in self.rows), ZERO)
        if not self.exact:
            return None
        gram: dict[tuple[int, int], Scalar] = {}
        for row in self.rows:
            entries = [(column, entry) for column, entry in enumerate(row) if entry != ZERO]
            for position, (first, entry) in enumerate(entries):
                conjugate = entry.conjugate()
                for second, other in entries[position:]:
                    gram[first, second] = gram.get((first, second), ZERO) + conjugate * other
        for (first, second), product in gram.items():
            if not product.is_close(ONE if first == second else ZERO):
                return first, second, product
        return None
