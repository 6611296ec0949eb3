import random

import numpy as np
import pytest

from lamq.angles import Angle, Parameter
from lamq.circuit.flat import alone
from lamq.circuit.passes.binding import bind, substituted
from lamq.circuit.passes.control import control
from lamq.engines.evaluation import matrix
from lamq.errors import InputError, UnsupportedCircuitError
from lamq.gates import Gate
from strategies.circuits import random_symbolic_circuit, reference_matrix


@pytest.mark.parametrize("seed", range(12))
def test_binding_all_at_once_agrees_with_binding_gate_by_gate(seed):
    circuit, values = random_symbolic_circuit(seed, 4, 60, depth=seed % 3)
    for _ in range(2):
        values = {name: value + 1 for name, value in values.items()}
        expected = reference_matrix(substituted(circuit, values))
        bound = bind(circuit, values)
        assert not bound.parameters
        np.testing.assert_allclose(matrix(bound), expected, atol=1e-11)
        np.testing.assert_allclose(reference_matrix(bound), expected, atol=1e-11)
    first = dict(random.Random(seed).sample(sorted(values.items()), 2))
    partly = bind(circuit, first)
    assert {parameter.name for parameter in partly.parameters}.isdisjoint(first)
    np.testing.assert_allclose(matrix(bind(partly, values)), expected, atol=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_control_and_inversion_commute_with_binding(seed):
    circuit, values = random_symbolic_circuit(seed, 3, 20)
    expected = reference_matrix(substituted(circuit, values))
    np.testing.assert_allclose(matrix(bind(circuit.inverse, values)), expected.conj().T, atol=1e-11)
    found = matrix(bind(control(circuit), values))
    np.testing.assert_allclose(
        found, np.kron(np.diag([1, 0]), np.eye(8)) + np.kron(np.diag([0, 1]), expected), atol=1e-11
    )


def test_numbers_are_refused_until_every_angle_has_a_finite_value():
    circuit = alone(Gate("RX", (Angle.of(Parameter("a")) * 10,)))
    with pytest.raises(UnsupportedCircuitError, match="`a` is unbound"):
        matrix(circuit)
    with pytest.raises(InputError, match="no finite value"):
        bind(circuit, {"a": 1e308})
