"""Qiskit and Aer take some gates by their names alone. No exported name may be one of those.

Every word that their installed sources quote is tried, so a newer version cannot add one unseen.
"""

import io
import re
from pathlib import Path

import pytest
import qiskit
import qiskit_aer
from qiskit import QuantumCircuit, qasm2, qpy, transpile
from qiskit.quantum_info import Clifford, Pauli
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import Gate
from lamq_qiskit.writing import write

# No standard gate is S·X, so a block that is taken for one changes the product or raises.
BODY = Circuit(1, (Operation(Gate("X"), (0,)), Operation(Gate("S"), (0,))))


def unrolled(circuit):
    return transpile(circuit, basis_gates=["x", "s"], optimization_level=0)


@pytest.fixture(scope="module")
def named():
    words = {"q0", "param0", "ln", "sqrt"}
    for package in qiskit, qiskit_aer:
        for path in Path(package.__file__).parent.rglob("*.py"):
            words.update(re.findall(r"""["']([A-Za-z]\w{0,40})["']""", path.read_text("utf-8")))
    assert {"v", "iden", "swap", "mcx_gray"} <= words
    return write(Circuit(1, tuple(Operation(Block(word, BODY), (0,)) for word in sorted(words))))


@pytest.fixture(scope="module")
def plain(named):
    circuit = QuantumCircuit(1)
    for _ in named.data:
        circuit.x(0)
        circuit.s(0)
    return circuit


def test_symplectic_classes_open_every_gate(named):
    plain = write(BODY)
    views = Clifford, Pauli("X").evolve
    expected = [view(plain) for view in views]
    for item in named.data:
        assert [view(item.operation) for view in views] == expected, item.name


def test_the_transpiler_opens_every_gate_for_aer(named, plain):
    names = set(named.count_ops())
    assert not names & set(HighLevelSynthesisPluginManager().op_names())
    assert not names & set(qiskit_aer.AerSimulator().configuration().basis_gates)
    assert unrolled(named) == plain


def test_openqasm_2_and_qpy_keep_every_gate(named, plain):
    read = QuantumCircuit.from_qasm_str(qasm2.dumps(named.measure_all(inplace=False)))
    assert len(read.count_ops()) == len(named.data) + len(["barrier", "measure"])
    assert not any(item.is_standard_gate() for item in read.data)
    qpy.dump(named, file := io.BytesIO())
    assert unrolled(qpy.load(io.BytesIO(file.getvalue()))[0]) == plain
