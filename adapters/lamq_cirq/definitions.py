"""Cirq's decompositions: which are exact, and which would be too long to ask for."""

import re
from functools import cache

import cirq
import numpy as np

from lamq.limits import OPERATIONS, ORACLE_BITS
from lamq_cirq.angles import argument, number

# Gates that stand for a few others, exactly, and are too plain to deserve a block.
SHORTHANDS = frozenset(
    {
        cirq.DensePauliString,
        cirq.MutableDensePauliString,
        cirq.ParallelGate,
        cirq.PhaseGradientGate,
        cirq.SingleQubitCliffordGate,
    }
)
# Gates with a matrix of their own that their decomposition has too, phase included.
FAITHFUL = frozenset({cirq.DiagonalGate, cirq.QubitPermutationGate})


@cache
def inverts_one_qubit_by_matrix() -> bool:
    """Whether `cirq.unitary` inverts a one-qubit subcircuit exactly, as that of Cirq 1.8 does."""
    gates = cirq.SingleQubitCliffordGate.all_single_qubit_cliffords
    calls = [cirq.CircuitOperation(cirq.FrozenCircuit(gate(cirq.q(0)))) for gate in gates]
    return all(
        np.allclose(cirq.unitary(call**-1) @ cirq.unitary(call), np.eye(2)) for call in calls
    )


def parts_of(operation: cirq.Operation) -> list[cirq.Operation] | None:
    """The operation decomposed once, or None."""
    gate, qubits = operation.gate, operation.qubits
    if type(gate) is cirq.PhaseGradientGate:
        # Cirq's own division by 2**k overflows on wide registers.
        exponent = number(gate.exponent)
        return [(cirq.Z ** (exponent * 0.5**k)).on(qubit) for k, qubit in enumerate(qubits)]
    if type(gate) is cirq.DensePauliString or type(gate) is cirq.MutableDensePauliString:
        argument(gate.coefficient)
    if type(gate) is cirq.QuantumFourierTransformGate:
        OPERATIONS.enforce(len(qubits) ** 2 // 2, "a Fourier transform")
    if type(gate) is cirq.BooleanHamiltonianGate:
        for clause in gate._json_dict_()["boolean_strs"]:
            # Each variable under `&` or `|` may double the number of terms.
            variables = set(re.findall(r"\w+", clause)) if re.search("[&|]", clause) else ()
            ORACLE_BITS.enforce(len(variables), "a clause of a Boolean Hamiltonian")
    parts: list[cirq.Operation] | None = cirq.decompose_once(operation, None)
    return parts
