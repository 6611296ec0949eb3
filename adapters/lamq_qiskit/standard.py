"""Qiskit's classes of standard gates, its numbers and its order of qubits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit import ParameterExpression, library

from lamq.angles import NO_TURN, Angle
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Array, Gate
from lamq.importing.standard import FORMS, standard_name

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


def real(parameter: Any) -> float:
    """A parameter's value, refused unless it is a finite real number."""
    if isinstance(parameter, ParameterExpression) and parameter.parameters:
        names = ", ".join(sorted(f"`{symbol.name}`" for symbol in parameter.parameters))
        hint = "give it a value first, with `assign_parameters`"
        raise UnsupportedCircuitError(f"the parameter {names} is unbound", hint=hint)
    try:
        value = complex(parameter)
    except (TypeError, ValueError, OverflowError):
        value = complex(math.nan)
    if value.imag or not math.isfinite(value.real):
        raise UnsupportedCircuitError(
            f"the parameter {parameter!s:.40} is not a finite real number",
            hint="mend whatever computed it",
        )
    return value.real


def angle(parameter: Any) -> Angle:
    return Angle.read(real(parameter))


def reversed_qubits(matrix: Array) -> Array:
    """A matrix in the other order of qubits: Qiskit's first qubit is the least significant."""
    width = len(matrix).bit_length() - 1
    order = np.arange(len(matrix)).reshape((2,) * width).transpose().ravel()
    return matrix[np.ix_(order, order)]


def control_values(state: int, count: int) -> tuple[bool, ...]:
    return tuple(bool(state >> position & 1) for position in range(count))


def control_state(values: Sequence[bool]) -> int:
    return sum(value << position for position, value in enumerate(values))


def qiskit_gate(gate: Gate, values: tuple[bool, ...], phase: Angle = NO_TURN) -> QiskitGate | None:
    """The gate under these controls, if Qiskit has a class for it. `phase` is the γ of `cu`."""
    name = standard_name(gate, len(values))
    angles = [angle.radians for angle in ((*gate.angles, phase) if name == "cu" else gate.angles)]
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
