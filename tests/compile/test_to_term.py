import numpy as np
from hypothesis import given
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit.library import MCXGate

import lamq
from qiskit_views import assert_equal, operator


def test_imported_source_names_its_wires_gates_and_angles():
    part = QuantumCircuit(2, name="entangle")
    part.cp(np.pi / 4, 0, 1)
    circuit = QuantumCircuit(QuantumRegister(2, "data"), QuantumRegister(1, "flag"))
    circuit.append(part.to_gate(), [0, 2])
    circuit.append(part.to_gate(), [2, 1])
    source = lamq.from_qiskit(circuit).source()
    assert source.count("def entangle") == 1
    assert "ctl(P[pi/4])" in source
    assert "let (flag, data1) = entangle @ (flag, data1) in" in source


@given(...)
def test_any_names_of_registers_and_gates_become_safe(register: str, gate: str):
    for names in (register or "let", gate or "main"), ("pi", "H"), ("x", "x"), ("on", "λ"):
        part = QuantumCircuit(1, name=names[1])
        part.ry(np.pi / 3, 0)
        circuit = QuantumCircuit(QuantumRegister(1, names[0]), QuantumRegister(1, names[0] + "'"))
        circuit.append(part.to_gate(), [1])
        circuit.h(0)
        assert_equal(
            lamq.unitary(lamq.loads(lamq.from_qiskit(circuit).source())["main"]), operator(circuit)
        )


def test_more_controls_than_may_nest_still_read_back():
    circuit = QuantumCircuit(1101)
    circuit.append(MCXGate(1100), range(1101))
    term = lamq.loads(lamq.from_qiskit(circuit).source())["main"]
    assert lamq.normal_form(term, "1" * 1101).items() == [("1" * 1100 + "0", 1)]
