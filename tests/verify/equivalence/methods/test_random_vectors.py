"""Random vectors on differences that a single vector would dilute below the tolerance."""

import math

import pytest
from qiskit import QuantumCircuit

from lamq.api.operands import term_of_circuit
from lamq.verify.equivalence.findings import Bound, Goal, Witness
from lamq.verify.equivalence.methods.random_vectors import by_random_vectors
from lamq.verify.equivalence.pair import Pair
from lamq_qiskit.reading import read
from strategies.equivalence import separation

WIDTH, ATOL = 10, 1e-8


def hidden_needle(angle):
    circuit = QuantumCircuit(WIDTH)
    circuit.ry(1.0, range(WIDTH))
    circuit.mcp(angle, list(range(1, WIDTH)), 0)
    circuit.ry(-1.0, range(WIDTH))
    return circuit


def outcome(circuit):
    pair = Pair.of(read(circuit), read(QuantumCircuit(WIDTH)))
    return by_random_vectors(pair, Goal(ATOL, ATOL, 0.0), math.inf)


def test_a_bound_is_no_less_than_the_true_distance():
    bound = outcome(hidden_needle(0.5 * ATOL))
    assert isinstance(bound, Bound)
    assert bound.phase == 0
    assert 0.5 * ATOL <= bound.upper <= ATOL


def test_the_phase_moves_to_the_middle_of_the_eigenphases():
    bound = outcome(hidden_needle(1.5 * ATOL))
    assert isinstance(bound, Bound)
    assert bound.phase == pytest.approx(0.75 * ATOL, rel=0.05)


def test_a_diluted_difference_gets_a_witness():
    circuit = hidden_needle(2.5 * ATOL)
    witness = outcome(circuit)
    assert isinstance(witness, Witness)
    state = witness.state if isinstance(witness.state, str) else term_of_circuit(witness.state)
    assert separation(circuit, QuantumCircuit(WIDTH), state) >= witness.distance > ATOL
