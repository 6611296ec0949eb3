"""What the API makes of the SDKs' objects that are not circuits."""

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import HGate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator, Statevector, random_statevector

import lamq


@pytest.mark.parametrize("function", [lamq.from_qiskit, lamq.from_cirq, lamq.unitary])
@pytest.mark.parametrize("operand", [circuit_to_dag(QuantumCircuit(1)), cirq.q(0), None])
def test_what_is_no_circuit_is_refused(function, operand):
    with pytest.raises(lamq.LamqError, match=r"expected a .*circuit"):
        function(operand)


def test_an_importer_takes_its_own_sdks_gates():
    for term in (
        lamq.from_qiskit(HGate()),
        lamq.from_qiskit(Operator(HGate())),
        lamq.from_cirq(cirq.H),
    ):
        assert np.allclose(lamq.unitary(term), cirq.unitary(cirq.H))


def test_qubit_k_of_a_statevector_enters_on_wire_k():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    assert lamq.run(circuit, Statevector.from_label("001"), shots=1) == {"110": 1}
    state = random_statevector(8, seed=1)
    expected = state.evolve(circuit)
    assert np.allclose(lamq.statevector(circuit, state, endian="little"), expected.data)
    assert np.allclose(lamq.statevector(circuit, state), expected.reverse_qargs().data)
