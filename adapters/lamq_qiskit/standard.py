"""Qiskit's classes of standard gates, and its order of qubits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit import library

from lamq.angles import NO_TURN, Angle
from lamq.gates import Array, Gate
from lamq.importing.standard import FORMS, standard_name
from lamq_qiskit.angles import Symbols

_CLASSES: dict[str, Any] = {
    name: gate.base_class
    for name, gate in library.get_standard_gate_name_mapping().items()
    if name in FORMS
} | {"c3x": library.C3XGate, "c4x": library.C4XGate}
# The last three take any number of controls.
NAMES: dict[type, str] = {kind: name for name, kind in _CLASSES.items()} | {
    library.MCXGate: "cx",
    library.MCPhaseGate: "cp",
    library.MCU1Gate: "cp",
}


def reversed_qubits(matrix: Array) -> Array:
    """A matrix in the other order of qubits: Qiskit's first qubit is the least significant."""
    width = len(matrix).bit_length() - 1
    order = np.arange(len(matrix)).reshape((2,) * width).transpose().ravel()
    return matrix[np.ix_(order, order)]


def control_values(state: int, count: int) -> tuple[bool, ...]:
    return tuple(bool(state >> position & 1) for position in range(count))


def control_state(values: Sequence[bool]) -> int:
    return sum(value << position for position, value in enumerate(values))


def qiskit_gate(
    gate: Gate, values: tuple[bool, ...], symbols: Symbols, phase: Angle = NO_TURN
) -> QiskitGate | None:
    """The gate under these controls, if Qiskit has a class for it. `phase` is the γ of `cu`."""
    name = standard_name(gate, len(values))
    angles = [*map(symbols.expression, (*gate.angles, phase) if name == "cu" else gate.angles)]
    if name and all(values):
        return _CLASSES[name](*angles)
    state = control_state(values)
    if gate.name == "X":
        return library.MCXGate(len(values), ctrl_state=state)
    if name:
        return _CLASSES[name](*angles, ctrl_state=state)
    if gate.name == "P":
        return library.MCPhaseGate(angles[0], len(values), ctrl_state=state)
    return None
