"""The gates that a file of either version may use without defining them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit import qasm2
from qiskit.circuit import CircuitInstruction, Gate, library

from lamq.importing.blocks import SUFFIX


class Signature(NamedTuple):
    parameters: int
    qubits: int
    build: Callable[..., Any]


USUAL_GATES = {
    gate.name: Signature(gate.num_params, gate.num_qubits, gate.constructor)
    for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    if gate.name != "delay"
} | {
    # Qiskit's own `u0(n)` is a list of n identities.
    "u0": Signature(1, 1, lambda _: library.IGate()),
    "phase": Signature(1, 1, library.PhaseGate),
    "cphase": Signature(1, 2, library.CPhaseGate),
}


def harmless(name: str) -> str:
    """The name, with a suffix if Qiskit would take a gate of that name for one of its own."""
    try:
        CircuitInstruction(Gate(name, 1, [0.0]))
    except (AttributeError, IndexError, TypeError):
        return name + SUFFIX
    return name
