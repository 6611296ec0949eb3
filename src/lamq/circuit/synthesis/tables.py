"""Sparse matrices over basis states, with wire 0 most significant, and what is made of them."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Circuit, Controls, Operation
from lamq.circuit.passes.control import controlled
from lamq.circuit.passes.cost import cost
from lamq.circuit.synthesis.one_qubit import phase_where, same
from lamq.gates import Rows, gram_defect
from lamq.scalars import ONE, TOLERANCE, ZERO, Scalar, sqrt

# A vector holds no zeros. A table holds columns; as a unitary, it is the identity on all others.
Vector = dict[int, Scalar]
Table = dict[int, Vector]

_MOST_EXACT_PRODUCTS = 50_000


class Phased(NamedTuple):
    """`factor` times the operations in turn."""

    operations: list[Operation]
    factor: Scalar = ONE

    def then(self, other: "Phased") -> "Phased":
        return Phased(self.operations + other.operations, self.factor * other.factor)

    def inverse(self) -> "Phased":
        operations = [operation.inverse() for operation in reversed(self.operations)]
        return Phased(operations, self.factor.conjugate())

    def placed(self, wires: Sequence[int], controls: Controls = ()) -> "Phased":
        """With wire k renamed `wires[k]`, and run only where the controls fire."""
        if not controls:
            return Phased([operation.moved(wires) for operation in self.operations], self.factor)
        operations = controlled(Circuit(len(wires), tuple(self.operations)), wires, controls)
        return Phased(operations + phase_where(self.factor, controls))

    def within(self, outer: list[Operation]) -> "Phased":
        """After `outer`, and before its inverse."""
        return Phased(outer).then(self).then(Phased(outer).inverse())


def cheapest(candidates: Iterable[Phased]) -> Phased:
    return min(candidates, key=lambda candidate: cost(candidate.operations))


def bit(index: int, wire: int, width: int) -> int:
    return index >> (width - 1 - wire) & 1


def mask(wires: Iterable[int], width: int) -> int:
    return sum(1 << (width - 1 - wire) for wire in wires)


def select(index: int, wires: Iterable[int], width: int) -> int:
    """The bits on these wires, as a basis state of its own."""
    selected = 0
    for wire in wires:
        selected = selected << 1 | index >> (width - 1 - wire) & 1
    return selected


def cube_of(index: int, wires: Iterable[int], width: int) -> Controls:
    return tuple((wire, bool(bit(index, wire, width))) for wire in wires)


def combination(terms: Iterable[tuple[int, Scalar]]) -> Vector:
    total: Vector = {}
    for index, amplitude in terms:
        total[index] = total[index] + amplitude if index in total else amplitude
    return {index: amplitude for index, amplitude in total.items() if not same(amplitude, ZERO)}


def scaled(vector: Vector, factor: Scalar) -> Vector:
    return {index: factor * amplitude for index, amplitude in vector.items()}


def inner(left: Vector, right: Vector) -> Scalar:
    return sum((a.conjugate() * right[index] for index, a in left.items() if index in right), ZERO)


def norm(vector: Vector) -> Scalar | None:
    """The norm, unless the vector is exact and its norm is not."""
    square = inner(vector, vector)
    root = sqrt(square)
    return root if root.exact == square.exact else None


def column(table: Table, index: int) -> Vector:
    return table.get(index) or {index: ONE}


def image(table: Table, vector: Vector) -> Vector:
    return combination(
        (row, entry * amplitude)
        for index, amplitude in vector.items()
        for row, entry in column(table, index).items()
    )


def adjoint(table: Table) -> Table:
    result: Table = {}
    for index, vector in table.items():
        for row, entry in vector.items():
            result.setdefault(row, {})[index] = entry.conjugate()
    return result


def changed_bits(table: Table) -> int:
    """The mask of the wires on which some entry's row differs from its column."""
    changed = 0
    for index, vector in table.items():
        for row in vector:
            changed |= index ^ row
    return changed


def orthonormal(table: Table) -> bool:
    """Whether the listed columns are; decided exactly where that is quick, else in floats."""
    back = adjoint(table)
    if sum(len(row) ** 2 for row in back.values()) > _MOST_EXACT_PRODUCTS:
        array = np.array([[complex(row.get(x, ZERO)) for x in table] for row in back.values()])
        return bool(np.abs(gram_defect(array)).max() <= TOLERANCE)
    for index, vector in table.items():
        products = image(back, vector)
        if not products.pop(index, ZERO).is_close(ONE):
            return False
        if not all(product.is_close(ZERO) for product in products.values()):
            return False
    return True


def renumbered(table: Table, number: Callable[[int], int]) -> Table:
    return {number(x): {number(row): e for row, e in vector.items()} for x, vector in table.items()}


def restricted(table: Table, wires: Sequence[int], width: int) -> Table:
    """The table on these wires, given that the others tell none of its indices apart."""
    return renumbered(table, lambda index: select(index, wires, width))


def rows(table: Table, width: int) -> Rows:
    columns = [column(table, index) for index in range(1 << width)]
    return tuple(tuple(vector.get(row, ZERO) for vector in columns) for row in range(1 << width))
