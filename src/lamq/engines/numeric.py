"""A circuit's gates in floating point, worked out once for all the engines that run it."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, wraps
from itertools import cycle
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lamq.angles import NO_TURN, Angle, unbound
from lamq.circuit.columns import MATRIX, Columns, packed
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import OPCODES, Array, Gate, Matrix
from lamq.limits import OPERATIONS
from lamq.scalars import Scalar

EPSILON = sys.float_info.epsilon


Result = TypeVar("Result")
# Some rows of a circuit's columns, and in one run of memory their matrices, or one for them all.
Stack = tuple[NDArray[np.intp], Array]


def per_circuit(compute: Callable[[Circuit], Result]) -> Callable[[Circuit], Result]:
    """Remember a result for as long as its circuit lives. It must not refer to the circuit."""
    results: WeakKeyDictionary[Circuit, Result] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(circuit: Circuit) -> Result:
        if circuit not in results:
            results[circuit] = compute(circuit)
        return results[circuit]

    return remembered


class Matrices(NamedTuple):
    """A circuit without blocks, with no object for a gate. No matrix has more than `largest` rows,
    and `factor` is e^(i·phase)."""

    columns: Columns
    stacks: list[Stack]
    largest: int
    factor: complex

    def by_row(self) -> list[Array]:
        found: dict[int, Array] = {}
        for rows, stack in self.stacks:
            found.update(zip(rows.tolist(), cycle(stack)))
        return [found[row] for row in range(len(found))]


@per_circuit
def matrices(circuit: Circuit) -> Matrices:
    flat = _flattened(circuit)
    return _matrices(flat.columns, flat.phase)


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
    flat = _flattened(circuit)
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
    distinct = _matrices(packed(Operation(gate, tuple(range(gate.width))) for gate in gates))
    return Numeric(flat.operations, kinds, gates, distinct.by_row(), flat.phase.factor)


def mixes(matrix: Array) -> bool:
    """Whether some basis state goes to a superposition."""
    return bool(np.count_nonzero(matrix) != len(matrix))


def _flattened(circuit: Circuit) -> Circuit:
    OPERATIONS.enforce(circuit.size, "the circuit")
    if circuit.parameters:
        raise unbound(circuit.parameters)
    return circuit.flattened()


def _matrices(columns: Columns, phase: Angle = NO_TURN) -> Matrices:
    stacks: list[Stack] = []
    for code in np.bincount(columns.opcodes).nonzero()[0].tolist():
        rows = (columns.opcodes == code).nonzero()[0]
        if code == MATRIX:
            stacks += _stated_stacks(columns, rows.tolist())
        elif (kind := OPCODES[code].kind).angles:
            stacks.append((rows, kind.arrays(columns.radians.take(rows, 0))))
        else:
            stacks.append((rows, _fixed_stack(code)))
    largest = max([stack.shape[1] for _, stack in stacks], default=1)
    return Matrices(columns, stacks, largest, complex(phase.factor) if phase else 1)


def _stated_stacks(columns: Columns, rows: list[int]) -> Iterator[Stack]:
    """Small matrices are copied into a stack for each size. A large one is a stack by itself."""
    groups: dict[int, dict[int, Array]] = defaultdict(dict)
    for row in rows:
        gate = columns.stated[row]
        assert isinstance(gate, Matrix)
        groups[gate.width if gate.width <= 2 else id(gate)][row] = gate.array
    for group in groups.values():
        first, *_ = arrays = list(group.values())
        stack = arrays if len(first) <= 4 else first[np.newaxis]
        yield np.array(list(group)), np.ascontiguousarray(stack, np.complex128)


@cache
def _fixed_stack(code: int) -> Array:
    return Gate(OPCODES[code].kind.name, (), OPCODES[code].adjoint).array[np.newaxis].copy()
