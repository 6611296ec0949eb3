"""A matrix gate in named gates, by rotations of two basis states at a time."""

import cmath
import math
from fractions import Fraction

import numpy as np

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.flat import Circuit, Operation, controlled_phase
from lamq.engines import evaluation, sparse
from lamq.engines.numeric import EPSILON
from lamq.gates import Array, Gate, Matrix
from lamq.limits import Limit
from lamq.scalars import ONE, ZERO

_ROTATIONS = Limit(256, "rotations")
_DUST = 1e-15
# An angle within rounding of a multiple of π over this is tried as exact.
_PARTS = 3 * 2**10


def in_named_gates(gate: Matrix) -> tuple[Circuit, float]:
    """The circuit, and its distance from the matrix as measured: 0 if it is exactly the same."""
    width, rest = gate.width, gate.array.copy()
    undoing: list[Operation] = []
    count = 0
    for column in range(len(rest)):
        for row in np.flatnonzero(np.abs(rest[:, column]) > _DUST).tolist():
            if row > column:
                _ROTATIONS.enforce(count := count + 1, f"a matrix gate on {width} qubits")
                undoing += _cleared(rest, column, row, width)
    diagonal = _diagonal(np.angle(np.diagonal(rest)).tolist(), width)
    operations = (*diagonal.operations, *(step.inverse() for step in reversed(undoing)))
    circuit = Circuit(width, operations, diagonal.phase)
    if gate.exact and _is_exactly(circuit, gate):
        return circuit, 0.0
    distance = np.linalg.norm(evaluation.matrix(circuit) - gate.array, 2)
    return circuit, float(distance) + 4 * EPSILON * (len(operations) + 1)


def _cleared(rest: Array, low: int, high: int, width: int) -> list[Operation]:
    """Mix two rows in place, so that the higher has 0 in column `low`. Gives the gates that do."""
    a, b = rest[low, low], rest[high, low]
    if abs(a) <= _DUST:
        gate = Gate("X")
    else:
        angles = -2 * math.atan2(abs(b), abs(a)), 0, cmath.phase(a / b)
        gate = Gate("U", tuple(map(_angle, angles)))
    rest[[low, high]] = gate.array @ rest[[low, high]]
    # These bring the two basis states next to each other, with the lower where it was.
    target, *others = (wire for wire in range(width) if (low ^ high) >> width - 1 - wire & 1)
    gathering = [Operation(Gate("X"), (wire,), ((target, True),)) for wire in others]
    controls = tuple((w, bool(low >> width - 1 - w & 1)) for w in range(width) if w != target)
    return [*gathering, Operation(gate, (target,), controls), *gathering]


def _diagonal(angles: list[float], width: int) -> Circuit:
    """A phase for each set of wires at 1: what the smaller sets have not given it."""
    for bit in (1 << wire for wire in range(width)):
        for index in range(len(angles)):
            if index & bit:
                angles[index] = math.remainder(angles[index] - angles[index ^ bit], math.tau)
    operations = []
    for index, radians in enumerate(angles[1:], 1):
        ones = tuple((wire, True) for wire in range(width) if index >> width - 1 - wire & 1)
        operations += controlled_phase(_angle(radians), ones)
    return Circuit(width, tuple(operations), _angle(angles[0]))


def _angle(radians: float) -> Angle:
    parts = round(radians / math.pi * _PARTS)
    if abs(radians - parts * math.pi / _PARTS) < 8 * _DUST:
        return HALF_TURN * Fraction(parts, _PARTS)
    return Angle.inexact(radians)


def _is_exactly(circuit: Circuit, gate: Matrix) -> bool:
    if not all(isinstance(step.gate, Gate) and step.gate.exact for step in circuit.operations):
        return False
    return circuit.phase.exact and all(
        sparse.run_exact(circuit, {index: ONE}, most=len(column))
        == {row: entry for row, entry in enumerate(column) if entry != ZERO}
        for index, column in enumerate(zip(*gate.rows, strict=True))
    )
