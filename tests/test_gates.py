import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from lamq.gates import KINDS, Gate, Matrix
from lamq.scalars import ONE, PI, ZERO, Float, rational

QISKIT_NAMES = {"I": "id", "XXPlusYY": "xx_plus_yy", "XXMinusYY": "xx_minus_yy", "RC3X": "rcccx"}


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("exact", [True, False])
def test_named_gates_and_their_inverses_have_qiskits_matrices(name, exact):
    angles = [PI * rational(k, 12) if exact else Float(k / 3) for k in (5, -7, 2)]
    gate = Gate(name, tuple(angles[: KINDS[name].parameters]))
    standard = get_standard_gate_name_mapping()[QISKIT_NAMES.get(name, name.lower())]
    reference = standard.base_class(*(complex(angle).real for angle in gate.parameters))
    expected = Operator(reference).reverse_qargs().data
    np.testing.assert_allclose(gate.array, expected, atol=1e-14)
    np.testing.assert_allclose(gate.inverse().array, expected.conj().T, atol=1e-14)
    assert gate.exact == (exact or not gate.parameters)


def test_an_exact_matrix_is_held_to_exact_unitarity():
    nearly_one = rational(10**12 + 1, 10**12)
    assert Matrix(((ONE, ZERO), (ZERO, nearly_one))).defect() == (1, 1, nearly_one * nearly_one)
    assert Matrix(((ONE, ZERO), (ZERO, Float(1 + 1e-12)))).defect() is None


def test_an_array_of_simple_entries_is_exact():
    assert Matrix.from_array(np.array([[1, 1], [1, -1]]) / np.sqrt(2)).rows == Gate("H").rows
    assert not Matrix.from_array(np.diag([1, np.exp(0.3j)])).exact
