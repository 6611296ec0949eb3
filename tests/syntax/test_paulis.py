from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import Pauli
from scipy.linalg import expm

import lamq
from qiskit_views import assert_equal
from views import assert_all_views_agree


def product(letters):
    return reduce(np.kron, [Pauli(letter).to_matrix() for letter in letters])


@pytest.mark.parametrize("letters", ["II", "YIXZ"])
def test_every_view_has_the_matrix(letters):
    term = lamq.parse(f'pauli["{letters}"] >> pauli_rotation["{letters}", 0.7]')
    assert_all_views_agree(term, expm(-0.35j * product(letters)) @ product(letters))


@pytest.mark.parametrize("letters", [a + b + c for a in "IXYZ" for b in "IYZ" for c in "IXYZ"])
def test_a_rotation_is_the_exponential(letters):
    found = lamq.unitary(lamq.parse(f'pauli_rotation["{letters}", -1.3]'))
    assert_equal(found, expm(0.65j * product(letters)))


def test_a_wide_rotation_flips_every_wire():
    state = lamq.normal_form(lamq.parse(f'pauli_rotation["{"XIYZ" * 200}", pi/3]'))
    expected = {"0" * 800: np.cos(np.pi / 6), "1010" * 200: -1j * np.sin(np.pi / 6)}
    assert dict(state.items()) == pytest.approx(expected)


def test_a_control_falls_on_the_one_rotation():
    circuit = lamq.to_qiskit(lamq.parse('ctl(pauli_rotation["XYZX", 0.5])'))
    assert circuit.count_ops() == {"cx": 2, "cy": 2, "cz": 2, "crx": 1}
