"""What Qiskit says of a circuit, and gates to try it on."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator, random_unitary

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.gates import KINDS, Gate, Matrix


def operator(circuit):
    """The matrix with qubit 0 most significant."""
    return Operator.from_circuit(circuit).reverse_qargs().data


def holding(gate, wires=None, width=None):
    circuit = QuantumCircuit(width or gate.num_qubits)
    circuit.append(gate, range(gate.num_qubits) if wires is None else wires)
    return circuit


def cx_count(circuit):
    unrolled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    return unrolled.count_ops().get("cx", 0)


def assert_equal(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-10)


def assert_equal_up_to_phase(actual, expected):
    assert_equal(actual, expected * np.exp(1j * np.angle(np.vdot(expected, actual))))


def controlled(gate, values):
    """The flat circuit of a gate under controls that fire on these values."""
    wires = range(len(values), len(values) + gate.width)
    return Circuit(wires.stop, (Operation(gate, tuple(wires), tuple(enumerate(values))),))


_ANGLES = tuple(map(Angle.inexact, (7.3, -1.1, 2.3)))
EVERY_GATE = {
    **{name: Gate(name, _ANGLES[: kind.angles]) for name, kind in KINDS.items()},
    **{f"{name}†": Gate(name).inverse() for name in KINDS if KINDS[name].order > 2},
    **{f"matrix {size}": Matrix.from_array(random_unitary(size, seed=1).data) for size in (2, 4)},
}
