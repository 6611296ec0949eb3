"""A circuit's gates in floating point, worked out once for all the engines that run it."""

import cmath
import math
import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import Array, Gate, Matrix
from lamq.limits import OPERATIONS
from lamq.scalars import PI, Scalar, cis

EPSILON = sys.float_info.epsilon
_PAULI_ROTATIONS = frozenset({"RX", "RY", "RZ", "RXX", "RYY", "RZZ", "RZX"})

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

    operations: tuple[Operation, ...]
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
    return Numeric(flat.operations, kinds, gates, [_array(g) for g in gates], cis(flat.phase))


def mixes(matrix: Array) -> bool:
    """Whether some basis state goes to a superposition."""
    return bool(np.count_nonzero(matrix) != len(matrix))


def _array(gate: Gate | Matrix) -> Array:
    """`gate.array`, by a shorter way for the float angles that long circuits are full of."""
    if isinstance(gate, Matrix) or all(angle.exact for angle in gate.parameters):
        return gate.array
    angles = [complex(angle).real for angle in gate.parameters]
    half = _turn(angles[0] / 2)
    if gate.name in _PAULI_ROTATIONS:
        identity, half_turn = _rotation_basis(gate.name)
        return half.real * identity + half.imag * half_turn
    if gate.name == "P":
        return np.array([[1, 0], [0, _turn(angles[0])]], dtype=np.complex128)
    if gate.name == "U":
        c, s, phi, lam = half.real, half.imag, _turn(angles[1]), _turn(angles[2])
        return np.array([[c, -lam * s], [phi * s, phi * lam * c]], dtype=np.complex128)
    if half.real and half.imag:
        return gate.array
    return np.where(np.abs(gate.array) < 0.5, 0, gate.array)


def _turn(angle: float) -> complex:
    """e^(i·angle), where the float nearest to a right angle stands for the right angle."""
    turned = cmath.rect(1, angle)
    rounding = min(math.ulp(angle) / 2, 4 * EPSILON)
    if abs(turned.real) < rounding:
        return complex(0, turned.imag)
    return complex(turned.real) if abs(turned.imag) < rounding else turned


@cache
def _rotation_basis(name: str) -> tuple[Array, Array]:
    half_turn = Gate(name, (PI,)).array
    return np.eye(len(half_turn), dtype=np.complex128), half_turn
