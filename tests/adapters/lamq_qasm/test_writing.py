import re

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from hypothesis import given, settings
from qiskit import QuantumCircuit, qasm2, qasm3

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.engines.evaluation import matrix
from lamq.errors import LamqWarning
from lamq.gates import Gate
from lamq.scalars import rational
from lamq_qasm.reading import read
from lamq_qasm.writing import write
from lamq_qiskit import reading as qiskit_reading
from qiskit_views import EVERY_GATE, assert_equal, assert_equal_up_to_phase, controlled, operator
from strategies.qiskit_circuits import qiskit_circuits

pytestmark = pytest.mark.filterwarnings(
    "ignore::lamq.errors.LamqWarning", "ignore::DeprecationWarning"
)


def assert_loads_as(circuit, expected, *, in_cirq=True):
    two, three = write(circuit, 2), write(circuit, 3)
    assert not re.search(r"\b(U|u2|u3)\b", three)
    assert_equal(operator(qasm3.loads(three)), expected)
    assert_equal(matrix(read(three)), expected)
    assert_equal_up_to_phase(operator(qasm2.loads(two, strict=True)), expected)
    assert_equal_up_to_phase(operator(QuantumCircuit.from_qasm_str(two)), expected)
    assert_equal_up_to_phase(matrix(read(two)), expected)
    if in_cirq:
        assert_equal_up_to_phase(cirq.unitary(circuit_from_qasm(two)), expected)


@pytest.mark.parametrize("name", EVERY_GATE)
def test_every_gate_loads_in_the_sdks_with_its_matrix_bare_and_controlled(name):
    forms = [controlled(EVERY_GATE[name], values) for values in [(), (True,), (False, True)]]
    circuit = Circuit(forms[-1].width, tuple(form.operations[0] for form in forms))
    assert_loads_as(circuit, matrix(circuit))


@settings(max_examples=8)
@given(qiskit_circuits(most_qubits=3))
def test_a_random_circuit_loads_in_the_sdks_with_its_matrix(circuit):
    assert_loads_as(qiskit_reading.read(circuit), operator(circuit))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", [name for name in EVERY_GATE if name.isalnum()])
def test_a_named_gate_is_read_back_as_itself_with_its_phase(name, version):
    circuit = alone(EVERY_GATE[name])
    assert read(write(circuit, version)).operations == circuit.operations


def test_idle_wires_reach_cirq():
    block = Block("half", Circuit(2, (Operation(Gate("X"), (0,)),)))
    circuit = Circuit(3, (Operation(block, (2, 0)),))
    assert_loads_as(circuit, np.kron(np.eye(4), [[0, 1], [1, 0]]))


def test_version_2_warns_just_when_it_drops_a_phase(recwarn):
    block = Block("turn", Circuit(1, phase=Angle.inexact(0.5)))
    write(Circuit(1, (Operation(block, (0,)),), Angle.inexact(-0.5)), 2)
    assert not recwarn
    with pytest.warns(LamqWarning, match=r"global phase of 0\.5 radians"):
        write(alone(block), 2)
    assert "gate turn q0 {\n  gphase(0.5);\n}" in write(alone(block), 3)


def test_forbidden_names_are_replaced_and_stay_distinct():
    hostile = ["a {} x q; //", "line\nbreak", "", "_", "2nd", "θ", "θ'", "量子"]
    names = [*hostile, "gate", "if", "pi", "sin", "h", "rzz", "q", "q0", "U", "Step", "step"]
    blocks = [
        Block(name, alone(Gate("P", (Angle.inexact(2.0**-k),)))) for k, name in enumerate(names)
    ]
    circuit = Circuit(1, tuple(Operation(block, (0,)) for block in blocks))
    assert_loads_as(circuit, np.diag([1, np.exp(1j * (2 - 2.0 ** (1 - len(names))))]))
    assert write(circuit, 3).isascii()


@pytest.mark.parametrize(
    ("angle", "text"),
    [
        (HALF_TURN * -3 / 4, "-3*pi/4"),
        (Angle(rational(1, 2)), "0.5"),
        (Angle.inexact(1e-20), "1.0e-20"),
        (Angle.inexact(0.1 + 0.2), "0.30000000000000004"),
    ],
)
def test_angles_are_fractions_of_pi_or_real_literals_with_every_bit(angle, text):
    assert f"rx({text}) q[0];" in write(alone(Gate("RX", (angle,))), 3)


@pytest.mark.parametrize("name", ["X", "P", "RY"])
def test_many_controls_stay_polynomial(name):
    circuit = controlled(EVERY_GATE[name], (True,) * 30)
    assert len(write(circuit, 3).splitlines()) == 4
    assert len(write(circuit, 2).splitlines()) < 20 * 30**2
    few = controlled(EVERY_GATE[name], (True, False, True, True, False))
    assert_loads_as(few, matrix(few), in_cirq=False)
