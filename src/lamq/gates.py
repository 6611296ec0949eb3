"""The gates that λ_Q and the flat circuit share: named ones, and those given by a matrix.

Matrices have their first qubit most significant. Named gates are Qiskit's, phase included.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.scalars import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    ONE,
    TOLERANCE,
    ZERO,
    Float,
    Scalar,
    cis,
    cos,
    rational,
    sin,
    sqrt,
)

Array = NDArray[np.complex128]
Rows = tuple[tuple[Scalar, ...], ...]

_I = IMAGINARY_UNIT
_HALF = rational(1, 2)
_ROOT_HALF = sqrt(_HALF)


def _sparse(size: int, entries: dict[tuple[int, int], Scalar]) -> Rows:
    """The identity, with the rows that `entries` mentions replaced."""
    changed = {row for row, _ in entries}
    return tuple(
        tuple(
            entries.get((row, column), ONE if row == column and row not in changed else ZERO)
            for column in range(size)
        )
        for row in range(size)
    )


_X = ((ZERO, ONE), (ONE, ZERO))
_Y = ((ZERO, -_I), (_I, ZERO))
_Z = ((ONE, ZERO), (ZERO, MINUS_ONE))


def _kron(left: Rows, right: Rows) -> Rows:
    return tuple(tuple(a * b for a in upper for b in lower) for upper in left for lower in right)


def _combination(*terms: tuple[Scalar, Rows]) -> Rows:
    indices = range(len(terms[0][1]))
    return tuple(
        tuple(
            sum((factor * rows[r][c] for factor, rows in terms if rows[r][c] != ZERO), ZERO)
            for c in indices
        )
        for r in indices
    )


def _rotation(*paulis: Rows) -> Callable[[Scalar], Rows]:
    generator = _kron(*paulis) if len(paulis) == 2 else paulis[0]
    identity = _sparse(len(generator), {})
    return lambda angle: _combination(
        (cos(angle * _HALF), identity), (-_I * sin(angle * _HALF), generator)
    )


def _u(theta: Scalar, phi: Scalar, lam: Scalar) -> Rows:
    c, s = cos(theta * _HALF), sin(theta * _HALF)
    return (c, -(cis(lam) * s)), (cis(phi) * s, cis(phi) * cis(lam) * c)


def _mixing(size: int, first: int, second: int) -> Callable[[Scalar, Scalar], Rows]:
    """A rotation of two basis states about an axis in the XY plane."""

    def rows(theta: Scalar, axis: Scalar) -> Rows:
        c, s = cos(theta * _HALF), -_I * sin(theta * _HALF)
        off_diagonal = {(first, second): s * cis(-axis), (second, first): s * cis(axis)}
        return _sparse(size, {(first, first): c, (second, second): c, **off_diagonal})

    return rows


class Kind(NamedTuple):
    """What a gate's name fixes. `inverse` is the gate itself, it with the first angle negated,
    or has no name."""

    width: int
    parameters: int
    inverse: Literal["self", "negate", "adjoint"]
    rows: Callable[..., Rows]


KINDS = {
    "I": Kind(1, 0, "self", lambda: _sparse(2, {})),
    "X": Kind(1, 0, "self", lambda: _X),
    "Y": Kind(1, 0, "self", lambda: _Y),
    "Z": Kind(1, 0, "self", lambda: _Z),
    "H": Kind(1, 0, "self", lambda: _combination((_ROOT_HALF, _X), (_ROOT_HALF, _Z))),
    "S": Kind(1, 0, "adjoint", lambda: _sparse(2, {(1, 1): _I})),
    "T": Kind(1, 0, "adjoint", lambda: _sparse(2, {(1, 1): (ONE + _I) * _ROOT_HALF})),
    "SX": Kind(
        1,
        0,
        "adjoint",
        lambda: _combination(((ONE + _I) * _HALF, _sparse(2, {})), ((ONE - _I) * _HALF, _X)),
    ),
    "RX": Kind(1, 1, "negate", _rotation(_X)),
    "RY": Kind(1, 1, "negate", _rotation(_Y)),
    "RZ": Kind(1, 1, "negate", _rotation(_Z)),
    "P": Kind(1, 1, "negate", lambda angle: _sparse(2, {(1, 1): cis(angle)})),
    "R": Kind(1, 2, "negate", _mixing(2, 0, 1)),
    "U": Kind(1, 3, "negate", _u),
    "SWAP": Kind(2, 0, "self", lambda: _sparse(4, {(1, 2): ONE, (2, 1): ONE})),
    "ISWAP": Kind(2, 0, "adjoint", lambda: _sparse(4, {(1, 2): _I, (2, 1): _I})),
    "DCX": Kind(2, 0, "adjoint", lambda: _sparse(4, {(1, 2): ONE, (2, 3): ONE, (3, 1): ONE})),
    "ECR": Kind(
        2,
        0,
        "self",
        lambda: _combination((_ROOT_HALF, _kron(_X, _sparse(2, {}))), (-_ROOT_HALF, _kron(_Y, _X))),
    ),
    "RXX": Kind(2, 1, "negate", _rotation(_X, _X)),
    "RYY": Kind(2, 1, "negate", _rotation(_Y, _Y)),
    "RZZ": Kind(2, 1, "negate", _rotation(_Z, _Z)),
    "RZX": Kind(2, 1, "negate", _rotation(_Z, _X)),
    "XXPlusYY": Kind(2, 2, "negate", _mixing(4, 2, 1)),
    "XXMinusYY": Kind(2, 2, "negate", _mixing(4, 0, 3)),
    "RCCX": Kind(3, 0, "self", lambda: _sparse(8, {(5, 5): MINUS_ONE, (6, 7): -_I, (7, 6): _I})),
    "RC3X": Kind(
        4,
        0,
        "adjoint",
        lambda: _sparse(16, {(12, 12): _I, (13, 13): -_I, (14, 15): ONE, (15, 14): MINUS_ONE}),
    ),
}


def _conjugate_transpose(rows: Rows) -> Rows:
    return tuple(tuple(entry.conjugate() for entry in row) for row in zip(*rows, strict=True))


def _as_array(rows: Rows) -> Array:
    array = np.array([[complex(entry) for entry in row] for row in rows], dtype=np.complex128)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, slots=True)
class Gate:
    """A gate of `KINDS`. `adjoint` is set only where the inverse has no name, as for `S`."""

    name: str
    parameters: tuple[Scalar, ...] = ()
    adjoint: bool = False

    @property
    def width(self) -> int:
        return KINDS[self.name].width

    @property
    def rows(self) -> Rows:
        return _gate_rows(self)

    @property
    def array(self) -> Array:
        return _gate_array(self)

    @property
    def exact(self) -> bool:
        return all(entry.exact for row in self.rows for entry in row)

    def inverse(self) -> "Gate":
        match KINDS[self.name].inverse, self.parameters:
            case "negate", (theta, phi, lam):
                return Gate(self.name, (-theta, -lam, -phi))
            case "negate", (angle, *rest):
                return Gate(self.name, (-angle, *rest))
            case "adjoint", _:
                return Gate(self.name, self.parameters, not self.adjoint)
        return self


@lru_cache(maxsize=2**14)
def _gate_rows(gate: Gate) -> Rows:
    rows = KINDS[gate.name].rows(*gate.parameters)
    return _conjugate_transpose(rows) if gate.adjoint else rows


@lru_cache(maxsize=2**14)
def _gate_array(gate: Gate) -> Array:
    return _as_array(gate.rows)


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
            scalars = {z: known[z.real] + _I * known[z.imag] for z in distinct}
        else:
            scalars = {z: Float(z) if z else ZERO for z in distinct}
        return Matrix(tuple(tuple(scalars[entry] for entry in row) for row in rows))

    @property
    def width(self) -> int:
        return len(self.rows).bit_length() - 1

    @cached_property
    def array(self) -> Array:
        return _as_array(self.rows)

    @cached_property
    def exact(self) -> bool:
        return all(entry.exact for row in self.rows for entry in row)

    def inverse(self) -> "Matrix":
        return Matrix(_conjugate_transpose(self.rows))

    def defect(self) -> tuple[int, int, Scalar] | None:
        """Two columns and their inner product, if they show that the matrix is not unitary."""
        size = len(self.rows)
        with np.errstate(all="ignore"):
            errors = np.abs(self.array.conj().T @ self.array - np.eye(size))
        worst = divmod(int(errors.argmax()), size)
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
