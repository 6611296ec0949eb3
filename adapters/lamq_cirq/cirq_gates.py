"""lamq's gates as Cirq's, with the same matrices."""

from collections.abc import Callable

import cirq
import numpy as np

from lamq.gates import Gate, Matrix
from lamq_cirq.angles import Number, to_half_turns, to_radians

# Where Cirq's class needs more than the exponent.
_ARGUMENTS: dict[str, Callable[..., dict[str, Number]]] = {
    "SX": lambda: {"exponent": 0.5},
    "R": lambda t, axis: {"exponent": t, "phase_exponent": axis, "global_shift": -0.5},
    "XXPlusYY": lambda t, axis: {"exponent": -t, "phase_exponent": axis / 2},
}


def cirq_gate(gate: Gate | Matrix) -> cirq.Gate:
    if isinstance(gate, Matrix):
        return _matrix_gate(gate)
    if not gate.kind.cirq:
        return cirq.MatrixGate(gate.array.copy(), name=gate.name, unitary_check=False)
    found = getattr(cirq, gate.kind.cirq)
    half_turns = map(to_half_turns, gate.angles)
    if gate.name == "XXPlusYY" and not gate.angles[1]:
        found = cirq.ISWAP ** -next(half_turns)
    elif gate.name in _ARGUMENTS:
        found = found(**_ARGUMENTS[gate.name](*half_turns))
    elif isinstance(found, type):
        found = found(exponent=next(half_turns), global_shift=-0.5 if gate.kind.generator else 0)
    elif gate.angles:
        found = found(*map(to_radians, gate.angles))
    written: cirq.Gate = found**-1 if gate.adjoint else found
    return written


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
