"""Steps have the matrix of the gates that they stand for, within the error that they state."""

import numpy as np
import pytest
from qiskit.quantum_info import random_unitary

from lamq.circuit.flat import Circuit, alone
from lamq.engines.evaluation import matrix
from lamq.gates import Gate, Matrix
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.canonical import both_lowered
from lamq.verify.equivalence.elementary.steps import as_operations
from lamq.verify.equivalence.pair import Pair
from qiskit_views import EVERY_GATE, controlled


def lowered(circuit, canonical):
    return both_lowered(Pair.of(circuit, Circuit(circuit.width)), canonical, 1e-12, Budget())[0]


@pytest.mark.parametrize("canonical", [False, True])
@pytest.mark.parametrize("values", [(), (False, True)])
def test_every_gate_keeps_its_matrix(values, canonical):
    dense = {size: Matrix.from_array(random_unitary(size, seed=1).data) for size in (2, 4, 8)}
    for name, gate in (EVERY_GATE | dense).items():
        circuit = controlled(gate, values)
        steps, phase, error = lowered(circuit, canonical)
        found = matrix(Circuit(circuit.width, tuple(as_operations(steps)), phase.angle))
        assert np.linalg.norm(found - matrix(circuit), 2) <= error + 1e-14, name
        assert error < 1e-11, name


@pytest.mark.parametrize("name", ["H", "T", "SX", "ISWAP", "ECR", "RCCX"])
def test_an_exact_matrix_has_no_error(name):
    assert lowered(alone(Matrix(Gate(name).rows)), canonical=False).error == 0
