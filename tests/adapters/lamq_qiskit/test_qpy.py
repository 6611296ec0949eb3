import io

import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, qpy

from lamq.engines.evaluation import matrix
from lamq.errors import LimitError, ParseError, UnsupportedCircuitError
from lamq_qiskit.qpy import dumps, loads
from lamq_qiskit.reading import read
from qiskit_views import assert_equal, operator
from strategies.qiskit_circuits import qiskit_circuits


def saved(*circuits, **options):
    stream = io.BytesIO()
    qpy.dump(list(circuits), stream, **options)
    return stream.getvalue()


def bell():
    circuit = QuantumCircuit(2, global_phase=0.3)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


@settings(max_examples=25)
@given(qiskit_circuits())
def test_a_written_file_has_the_same_matrix_for_qiskit_and_for_lamq(circuit):
    data, expected = dumps(read(circuit)), operator(circuit)
    assert_equal(operator(*qpy.load(io.BytesIO(data))), expected)
    assert_equal(matrix(loads(data, "x.qpy")), expected)


def test_a_file_of_several_circuits_is_refused():
    with pytest.raises(UnsupportedCircuitError, match=r"x\.qpy holds 2 circuits"):
        loads(saved(bell(), bell()), "x.qpy")


@pytest.mark.parametrize("length", [0, 6, 20, 60, -20])
def test_a_file_cut_short_is_refused(length):
    with pytest.raises(ParseError, match=r"x\.qpy is"):
        loads(saved(bell())[:length], "x.qpy")


@pytest.mark.parametrize("version", [qpy.QPY_COMPATIBILITY_VERSION, qpy.QPY_VERSION])
def test_a_file_that_claims_a_billion_qubits_is_refused_before_they_are_made(version):
    data = saved(QuantumCircuit(777), version=version)
    assert loads(data, "x.qpy").width == 777
    with pytest.raises(LimitError, match="wires"):
        loads(data.replace((777).to_bytes(4), (10**9).to_bytes(4), 1), "x.qpy")
