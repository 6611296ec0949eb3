"""Controlled gates in terms of controlled `X`, `P` and `RZ`, which Qiskit synthesises cheaply.

Nearly every gate is one of those three in another basis, and a change of basis needs no control.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag, schur

from lamq.circuit.flat import Circuit, Operation, controlled_phase
from lamq.circuit.synthesis.diagonal import by_parities
from lamq.gates import Array, Gate, Matrix
from lamq.scalars import PI, ZERO, Scalar, rational
from lamq_qiskit.synthesis import cx_count, rounded_angle, synthesise

_WIDEST_WHOLE = 6


def under_controls(circuit: Circuit, values: Sequence[bool]) -> Circuit:
    """The circuit with each operation, and its phase, controlled by new first wires."""
    if not values:
        return circuit
    controls = tuple(enumerate(values))
    wires = range(len(values), len(values) + circuit.width)
    operations = [operation.moved(wires, controls) for operation in circuit.operations]
    return Circuit(wires.stop, (*controlled_phase(circuit.phase, controls), *operations))


def with_closed_controls(operation: Operation) -> list[Operation]:
    """The operation with each control on |0⟩ turned into one on |1⟩ between two `X` gates."""
    flips = [_on("X", wire) for wire, value in operation.controls if not value]
    closed = tuple((wire, True) for wire, _ in operation.controls)
    return [*flips, operation._replace(controls=closed), *flips]


def with_control_phases(operations: Iterable[Operation]) -> Iterator[tuple[Operation, Scalar]]:
    """Each operation, and the γ of `cu`: a `P` on the control of the `U` that comes next."""
    held: tuple[Operation, Scalar] | None = None
    for operation in operations:
        gate, _, controls = operation
        name = gate.name if isinstance(gate, Gate) else None
        if held is not None:
            (before, phase), held = held, None
            if name == "U" and controls == ((before.targets[0], True),):
                yield operation, phase
                continue
            yield before, ZERO
        if isinstance(gate, Gate) and name == "P" and not controls:
            held = operation, gate.parameters[0]
        else:
            yield operation, ZERO
    if held is not None:
        yield held[0], ZERO


def expansion(gate: Gate | Matrix, count: int) -> Circuit:
    """The gate under `count` controls, one at least, in gates nearer to those three."""
    if isinstance(gate, Matrix) or gate.name == "U":
        return _controlled_matrix(gate.array, count)
    basis, core = _normal_form(replace(gate, adjoint=False))
    middle = under_controls(Circuit(gate.width, tuple(core)), (True,) * count)
    return _in_basis(basis, middle.inverse if gate.adjoint else middle, count)


def _in_basis(basis: Sequence[Operation], middle: Circuit, count: int) -> Circuit:
    before = [operation.moved(range(count, middle.width)) for operation in basis]
    after = [operation.inverse() for operation in reversed(before)]
    return Circuit(middle.width, (*before, *middle.operations, *after))


def _on(name: str, wire: int, *parameters: Scalar, when: Sequence[int] = ()) -> Operation:
    return Operation(Gate(name, parameters), (wire,), tuple((control, True) for control in when))


def _normal_form(gate: Gate) -> tuple[list[Operation], list[Operation]]:
    """A change of basis, and what the gate does in that basis."""
    half, quarter = PI * rational(1, 2), PI * rational(1, 4)
    flip, down, up = _on("X", 0), _on("X", 1, when=[0]), _on("X", 0, when=[1])
    match gate.name, gate.parameters:
        case "I", _:
            return [], []
        case "Y", _:
            return [_on("S", 0).inverse()], [flip]
        case "Z", _:
            return [_on("H", 0)], [flip]
        case "H", _:
            return [_on("RY", 0, quarter)], [flip]
        case "S", _:
            return [], [_on("P", 0, half)]
        case "T", _:
            return [], [_on("P", 0, quarter)]
        case "SX", _:
            return [_on("H", 0)], [_on("P", 0, half)]
        case "RX" | "RY", (theta,):
            return _to_z(gate.name[1:]), [_on("RZ", 0, theta)]
        case "R", (theta, axis):
            return [_on("P", 0, -axis)], [_on("RX", 0, theta)]
        case "SWAP", _:
            return [up], [down]
        case "DCX", _:
            return [], [down, up]
        case "RXX" | "RYY" | "RZZ" | "RZX", (theta,):
            return [*_to_z(gate.name[1:]), down], [_on("RZ", 1, theta)]
        case "XXPlusYY", (theta, axis):
            return [up], [_on("R", 1, theta, axis, when=[0])]
        case "XXMinusYY", (theta, axis):
            return [up, flip], [_on("R", 1, theta, axis, when=[0])]
        case "ISWAP", _:
            return _normal_form(Gate("XXPlusYY", (-PI, ZERO)))
        case "ECR", _:
            return [Operation(Gate("RZX", (quarter,)), (0, 1))], [flip]
        case "RCCX", _:
            return _tilt(1, 2), [_on("X", 2, when=[0])]
        case "RC3X", _:
            return [*_tilt(2, 3), _on("H", 3)], [_on("RZ", 3, -PI, when=[0, 1])]
    raise AssertionError(f"{gate.name} is a gate that Qiskit controls itself")


def _to_z(axes: str) -> list[Operation]:
    turns = {"X": "H", "Y": "SX"}
    return [_on(turns[axis], wire) for wire, axis in enumerate(axes) if axis in turns]


def _tilt(control: int, target: int) -> list[Operation]:
    turn = _on("T", target)
    return [_on("H", target), turn, _on("X", target, when=[control]), turn.inverse()]


def _controlled_matrix(matrix: Array, count: int) -> Circuit:
    """The matrix's eigenvalues under control, or else the whole controlled matrix if cheaper."""
    width = len(matrix).bit_length() - 1
    half = len(matrix) // 2
    if width > 1 and np.array_equal(matrix, block_diag(np.eye(half), matrix[half:, half:])):
        return _controlled_matrix(matrix[half:, half:], count + 1)
    triangle, vectors = schur(matrix, output="complex")
    angles = np.angle(np.diagonal(triangle))
    controls = tuple((wire, True) for wire in range(count))
    diagonal = controlled_phase(rounded_angle(angles.mean()), controls)
    for operation in by_parities(list(map(rounded_angle, angles)), width).operations:
        # The CX gates undo one another, so only the rotations need the controls.
        extra = () if operation.controls else controls
        diagonal.append(operation.moved(range(count, count + width), extra))
    core = Circuit(count + width, tuple(diagonal))
    change = Circuit(width)
    if not np.array_equal(vectors, np.eye(len(matrix))):
        change = synthesise(vectors.conj().T)
    candidates = [_in_basis(change.operations, core, count)]
    if count == 1 and 1 < width < _WIDEST_WHOLE:
        candidates.append(synthesise(block_diag(np.eye(len(matrix)), matrix)))
    return min(candidates, key=cx_count)
