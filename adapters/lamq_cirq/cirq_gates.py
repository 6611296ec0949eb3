"""lamq's gates as Cirq's, with the same matrices."""

from collections.abc import Callable

import cirq
import numpy as np

from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.synthesis.one_qubit import cnot
from lamq.gates import Gate, Matrix
from lamq.scalars import PI, Scalar
from lamq_cirq.angles import HALF, to_half_turns, to_radians

_FIXED: dict[str, cirq.Gate] = {
    "I": cirq.I,
    "X": cirq.X,
    "Y": cirq.Y,
    "Z": cirq.Z,
    "H": cirq.H,
    "S": cirq.S,
    "T": cirq.T,
    "SX": cirq.X**0.5,
    "SWAP": cirq.SWAP,
    "ISWAP": cirq.ISWAP,
}
_IN_RADIANS = {"RX": cirq.rx, "RY": cirq.ry, "RZ": cirq.rz}
_IN_HALF_TURNS: dict[str, Callable[..., cirq.Gate]] = {
    "P": lambda t: cirq.ZPowGate(exponent=t),
    "R": lambda t, axis: cirq.PhasedXPowGate(exponent=t, phase_exponent=axis, global_shift=-0.5),
    "RXX": lambda t: cirq.XXPowGate(exponent=t, global_shift=-0.5),
    "RYY": lambda t: cirq.YYPowGate(exponent=t, global_shift=-0.5),
    "RZZ": lambda t: cirq.ZZPowGate(exponent=t, global_shift=-0.5),
    "XXPlusYY": lambda t, axis: (
        cirq.PhasedISwapPowGate(exponent=-t, phase_exponent=axis / 2) if axis else cirq.ISWAP**-t
    ),
}


def cirq_gate(gate: Gate | Matrix) -> cirq.Gate:
    if isinstance(gate, Matrix):
        return _matrix_gate(gate)
    if gate.name in _FIXED:
        return _FIXED[gate.name] ** -1 if gate.adjoint else _FIXED[gate.name]
    if gate.name in _IN_RADIANS:
        return _IN_RADIANS[gate.name](to_radians(gate.parameters[0]))
    if gate.name in _IN_HALF_TURNS:
        return _IN_HALF_TURNS[gate.name](*map(to_half_turns, gate.parameters))
    return cirq.MatrixGate(gate.array.copy(), name=gate.name, unitary_check=False)


def _matrix_gate(gate: Matrix) -> cirq.Gate:
    diagonal = np.diagonal(gate.array)
    if gate.width == 1 or np.count_nonzero(gate.array) > np.count_nonzero(diagonal):
        return cirq.MatrixGate(gate.array.copy(), unitary_check=False)
    kind = cirq.TwoQubitDiagonalGate if gate.width == 2 else cirq.DiagonalGate
    return kind(np.angle(diagonal).tolist())


def controlled(gate: cirq.Gate, values: tuple[bool, ...]) -> cirq.Gate:
    """The gate under controls: `cirq.CZ`, `cirq.CCX` and the like where Cirq has one."""
    if not values:
        return gate
    if values == (True,) and gate is cirq.SWAP:
        return cirq.CSWAP
    if values == (True,) and type(gate) is cirq.ZPowGate:
        # Fourier transforms are made of these, and Cirq's way to the same gate is slow.
        return cirq.CZPowGate(exponent=gate.exponent)
    return gate.controlled(control_values=[int(value) for value in values])


def _on(name: str, *wires: int, angles: tuple[Scalar, ...] = ()) -> Operation:
    return Operation(Gate(name, angles), wires)


def _around(target: int, *controls: int) -> list[Operation]:
    """T and its inverse in turn on the target, with a CX from the next control between each two."""
    operations = [_on("T", target)]
    for index, control in enumerate(controls):
        operations += [cnot(control, target), Operation(Gate("T", (), not index % 2), (target,))]
    return operations


def _rc3x() -> list[Operation]:
    frame = [_on("H", 3), *_around(3, 2), _on("H", 3)]
    return [*frame, cnot(0, 3), *_around(3, 1, 0, 1), *frame]


def _rzx(angle: Scalar) -> list[Operation]:
    return [_on("H", 1), _on("RZZ", 0, 1, angles=(angle,)), _on("H", 1)]


# The gates that Cirq lacks, in terms of those that it has.
_DEFINITIONS: dict[str, Callable[..., list[Operation]]] = {
    "DCX": lambda: [cnot(0, 1), cnot(1, 0)],
    "ECR": lambda: [*_rzx(PI * HALF), _on("X", 0)],
    "RZX": _rzx,
    "XXMinusYY": lambda *angles: [_on("X", 0), _on("XXPlusYY", 0, 1, angles=angles), _on("X", 0)],
    "RCCX": lambda: [_on("H", 2), *_around(2, 1, 0, 1), _on("H", 2)],
    "RC3X": _rc3x,
}


def definition(gate: Gate) -> Circuit | None:
    if gate.name not in _DEFINITIONS:
        return None
    body = Circuit(gate.width, tuple(_DEFINITIONS[gate.name](*gate.parameters)))
    return body.inverse if gate.adjoint else body
