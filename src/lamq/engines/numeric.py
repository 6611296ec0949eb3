"""A circuit's gates in floating point, worked out once for all the engines that run it."""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from lamq.angles import unbound
from lamq.circuit.columns import MATRIX, packed
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import OPCODES, Array, Gate, Matrix
from lamq.limits import OPERATIONS
from lamq.scalars import Scalar

EPSILON = sys.float_info.epsilon


Result = TypeVar("Result")


def per_circuit(compute: Callable[[Circuit], Result]) -> Callable[[Circuit], Result]:
    """Remember a result for as long as its circuit lives. It must not refer to the circuit."""
    results: WeakKeyDictionary[Circuit, Result] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(circuit: Circuit) -> Result:
        if circuit not in results:
            results[circuit] = compute(circuit)
        return results[circuit]

    return remembered


class Numeric(NamedTuple):
    """A circuit without blocks. Operation k applies `gates[kinds[k]]`, which is `arrays[kinds[k]]`
    in floats; `factor` is e^(i·phase)."""

    operations: Sequence[Operation]
    kinds: list[int]
    gates: list[Gate | Matrix]
    arrays: list[Array]
    factor: Scalar

    @property
    def exact(self) -> bool:
        return self.factor.exact and all(gate.exact for gate in self.gates)


@per_circuit
def numeric(circuit: Circuit) -> Numeric:
    OPERATIONS.enforce(circuit.size, "the circuit")
    if circuit.parameters:
        raise unbound(circuit.parameters)
    flat = circuit.flattened()
    numbers: dict[Gate | int, int] = {}
    gates: list[Gate | Matrix] = []
    kinds = []
    for gate, _, _ in flat.operations:
        assert not isinstance(gate, Block)
        # Hashing a matrix would read all of it at each use.
        kind = numbers.setdefault(gate if isinstance(gate, Gate) else id(gate), len(gates))
        if kind == len(gates):
            gates.append(gate)
        kinds.append(kind)
    return Numeric(flat.operations, kinds, gates, _arrays(gates), flat.phase.factor)


def mixes(matrix: Array) -> bool:
    """Whether some basis state goes to a superposition."""
    return bool(np.count_nonzero(matrix) != len(matrix))


def _arrays(gates: list[Gate | Matrix]) -> list[Array]:
    """The gates' matrices, those with angles built a kind at a time."""
    columns = packed(Operation(gate, tuple(range(gate.width))) for gate in gates)
    arrays: dict[int, Array] = {}
    for code in set(columns.opcodes.tolist()) - {MATRIX}:
        if (kind := OPCODES[code].kind).angles:
            rows = np.flatnonzero(columns.opcodes == code)
            arrays.update(zip(rows.tolist(), kind.arrays(columns.radians[rows]), strict=True))
    arrays |= {row: gate.array for row, gate in enumerate(gates) if row not in arrays}
    return [arrays[row] for row in range(len(gates))]
