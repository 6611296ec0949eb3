"""Each row of the gate table against Qiskit's gate of that name."""

import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Pauli
from scipy.linalg import block_diag, expm

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.flat import alone
from lamq.circuit.passes.decomposition import controlled_form, decomposition
from lamq.circuit.passes.powers import whole_power
from lamq.engines.evaluation import matrix
from lamq.gates import KINDS, Gate, Matrix
from lamq.importing.standard import FORMS, standard_gate
from lamq.scalars import ONE, ZERO, Float, rational

QISKIT = get_standard_gate_name_mapping()
FLOATS = tuple(Angle.inexact(k / 3) for k in (5, -7, 2, 1))
EXACT = tuple(HALF_TURN * k / 12 for k in (5, -7, 2))


def reference(name, angles):
    gate = QISKIT[name].base_class(*(angle.radians for angle in angles))
    return Operator(gate).reverse_qargs().data


def sample(name, angles=FLOATS):
    gate = Gate(name, angles[: KINDS[name].angles])
    return gate, reference(gate.kind.qiskit.split()[0], gate.angles)


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-14, rtol=0)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("exact", [True, False])
def test_named_gates_and_their_inverses_have_qiskits_matrices(name, exact):
    gate, expected = sample(name, EXACT if exact else FLOATS)
    assert_same(gate.array, expected)
    assert_same(gate.inverse().array, expected.conj().T)
    assert gate.exact == (exact or not gate.angles)


@pytest.mark.parametrize("name", KINDS)
def test_matrices_built_together_are_qiskits_with_exact_zeros_at_right_angles(name):
    kind, rng = KINDS[name], np.random.default_rng(0)
    radians = np.vstack([rng.uniform(-20, 20, (20, 3)), rng.integers(-2, 3, (20, 3)) * np.pi])
    for row, found in zip(radians, kind.arrays(radians), strict=True):
        expected = sample(name, tuple(map(Angle.inexact, row)))[1]
        assert_same(found, expected)
        assert np.array_equal(found == 0, abs(expected) < 1e-14)


@pytest.mark.parametrize("name", KINDS)
def test_a_rows_order_generator_and_powers_are_the_gates_own(name):
    gate, expected = sample(name)
    powers = [np.linalg.matrix_power(expected, k) for k in range(1, 25)]
    periods = [k for k, power in enumerate(powers, 1) if np.allclose(power, np.eye(len(power)))]
    assert gate.kind.order == min(periods, default=0)
    assert_same(matrix(whole_power(alone(gate), -11)), powers[10].conj().T)
    if gate.kind.generator:
        pauli = Pauli(gate.kind.generator).to_matrix()
        assert_same(expm(-0.5j * gate.angles[0].radians * pauli), expected)


@pytest.mark.parametrize("name", KINDS)
def test_decompositions_and_controlled_forms_keep_the_phase(name):
    gate, expected = sample(name)
    for own, array in (gate, expected), (gate.inverse(), expected.conj().T):
        if own.kind.decomposition:
            assert_same(matrix(decomposition(own)), array)
        if name not in ("X", "P", "RZ"):
            assert_same(matrix(controlled_form(own, 2)), block_diag(np.eye(3 * len(array)), array))


@pytest.mark.parametrize("name", sorted(FORMS.keys() & QISKIT.keys()))
def test_standard_names_mean_what_they_mean_in_qiskit(name):
    angles = FLOATS[: FORMS[name].angles]
    assert_same(matrix(standard_gate(name, angles)), reference(name, angles))


def test_an_exact_matrix_is_held_to_exact_unitarity():
    nearly_one = rational(10**12 + 1, 10**12)
    assert Matrix(((ONE, ZERO), (ZERO, nearly_one))).defect() == (1, 1, nearly_one * nearly_one)
    assert Matrix(((ONE, ZERO), (ZERO, Float(1 + 1e-12)))).defect() is None


def test_an_array_of_simple_entries_is_exact():
    assert Matrix.from_array(np.array([[1, 1], [1, -1]]) / np.sqrt(2)).rows == Gate("H").rows
    assert not Matrix.from_array(np.diag([1, np.exp(0.3j)])).exact
