"""Runs a program on `Statevector`, Qiskit's reference for what a circuit means."""

import cmath

from qiskit.quantum_info import Statevector

from lamq.gates import Array
from lamq.process import sdk_warnings
from lamq.progress import progress
from lamq_qiskit.simulation.programs import Program


@sdk_warnings
def state(program: Program, vector: Array) -> Array:
    """The vectors have wire 0 most significant."""
    evolved, last = Statevector(vector), program.width - 1
    with progress("Statevector", len(program.steps)) as advanced:
        for gate, qubits in program.steps:
            evolved = evolved.evolve(gate, [last - qubit for qubit in qubits])
            advanced(1)
    result: Array = evolved.data * cmath.exp(1j * program.phase)
    return result
