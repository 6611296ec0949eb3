import cirq
from hypothesis import given, settings

import lamq
from qiskit_views import operator
from strategies.cirq_circuits import cirq_circuits
from strategies.lambda_q import programs
from strategies.qiskit_circuits import qiskit_circuits
from views import assert_all_views_agree


@settings(max_examples=25)
@given(qiskit_circuits(most_qubits=3, most_gates=4))
def test_all_views_of_a_qiskit_circuit_agree(circuit):
    assert_all_views_agree(lamq.from_qiskit(circuit), operator(circuit))


@settings(max_examples=25)
@given(cirq_circuits(max_qubits=3, max_operations=4))
def test_all_views_of_a_cirq_circuit_agree(circuit):
    assert_all_views_agree(lamq.from_cirq(circuit), cirq.unitary(circuit))


@settings(max_examples=25)
@given(programs(floats=True))
def test_all_views_of_a_term_agree_with_the_papers_reduction(program):
    term = lamq.loads(program[0])["main"]
    assert_all_views_agree(term, lamq.unitary(term, engine="reduction"))
