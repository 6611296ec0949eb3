"""Qiskit's synthesis of matrices and of multi-controlled gates, as flat circuits of small gates."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import random_unitary
from qiskit.synthesis import OneQubitEulerDecomposer, qs_decomposition, two_qubit_cnot_decompose

from lamq.circuit.flat import Circuit, Operation
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Array, Gate
from lamq.scalars import ZERO, Scalar
from lamq_qiskit import standard
from lamq_qiskit.comparison import same_map

_BASIS = ["cx", "ccx", "u", "p", "x", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz"]


def unrolled(circuit: QuantumCircuit) -> Circuit:
    """The circuit in one-qubit gates, CX and CCX."""
    if not set(circuit.count_ops()) <= set(_BASIS):
        circuit = transpile(
            circuit, basis_gates=_BASIS, optimization_level=0, qubits_initially_zero=False
        )
    wires = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    operations = [
        operation
        for item in circuit.data
        for operation in standard.operations_of(
            standard.CLASS_BY_NAME[item.name], item.params, tuple(wires[q] for q in item.qubits)
        )
    ]
    return Circuit(circuit.num_qubits, tuple(operations), standard.angle(circuit.global_phase))


def synthesise(matrix: Array) -> Circuit:
    """A circuit of small gates that has been checked against the unitary matrix."""
    # A matrix gate is unitary only within the tolerance; its nearest unitary is what can be met.
    left, _, right = np.linalg.svd(matrix)
    unitary = left @ right
    for circuit in _attempts(unitary):
        if same_map(circuit, unitary):
            return circuit
    raise UnsupportedCircuitError(
        f"Qiskit could not break a matrix gate on {len(matrix).bit_length() - 1} qubits into "
        "smaller gates with the same matrix",
        hint="export to Qiskit or QPY, which keep the matrix whole",
    )


def _attempts(unitary: Array) -> Iterator[Circuit]:
    with suppress(QiskitError):
        yield _decompose(unitary)
    # The decomposers fail on structured matrices. Both factors of (M·R†)·R are generic.
    for seed in range(3):
        factor = random_unitary(len(unitary), seed=seed).data
        with suppress(QiskitError):
            first, second = _decompose(factor), _decompose(unitary @ factor.conj().T)
            operations = first.operations + second.operations
            yield Circuit(first.width, operations, first.phase + second.phase)


def _decompose(unitary: Array) -> Circuit:
    if len(unitary) == 2:
        gate, phase = euler_form(unitary)
        return Circuit(1, (Operation(gate, (0,)),), phase)
    decomposer = two_qubit_cnot_decompose if len(unitary) == 4 else qs_decomposition
    return unrolled(decomposer(standard.reversed_qubits(unitary)))


def euler_form(unitary: Array) -> tuple[Gate, Scalar]:
    """A `U` gate, and the phase by which the one-qubit matrix exceeds it."""
    *angles, phase = OneQubitEulerDecomposer("U").angles_and_phase(np.array(unitary))
    return Gate("U", tuple(map(standard.angle, angles))), rounded_angle(phase)


def rounded_angle(computed: float) -> Scalar:
    """A computed angle, with mere rounding taken for zero."""
    return ZERO if abs(computed) < 1e-15 else standard.angle(computed)


def multi_controlled(gate: Gate, count: int) -> Circuit:
    """`X`, `P` or `RZ` under `count` controls, with no further wires."""
    circuit = QuantumCircuit(count + 1)
    if gate.name == "RZ":
        circuit.mcrz(standard.radians(gate.parameters[0]), list(range(count)), count)
    else:
        circuit.append(standard.qiskit_gate(gate, (True,) * count), circuit.qubits)
    return unrolled(circuit)
