"""Gates, operators and arrays stand wherever a circuit does, each in its own order of qubits."""

import cirq
import numpy as np
import pytest
from qiskit import quantum_info as qi
from qiskit.circuit import library

import lamq
from qiskit_views import assert_equal

CX = np.eye(4)[[0, 1, 3, 2]]
XZ = np.kron([[0, 1], [1, 0]], np.diag([1, -1]))
A, B = cirq.LineQubit.range(2)


@pytest.mark.parametrize(
    ("operand", "expected"),
    [
        (CX, CX),
        (CX.astype(int).tolist(), CX),
        (library.CXGate(), CX),
        (library.XGate().control(annotated=True), CX),
        (qi.Operator(library.CXGate()), CX),
        (qi.Clifford(library.CXGate()), CX),
        (qi.Pauli("iZX"), 1j * XZ),
        (qi.SparsePauliOp("ZX"), XZ),
        (cirq.CNOT, CX),
        (cirq.CNOT(A, B), CX),
        (cirq.Moment(cirq.Z(B), cirq.X(A)), XZ),
    ],
    ids=lambda each: type(each).__name__,
)
def test_it_has_its_own_matrix(operand, expected):
    assert_equal(lamq.unitary(operand), expected)
    assert_equal(lamq.unitary(lamq.ctl(operand))[4:, 4:], expected)
    assert lamq.equivalent(operand, expected).status == "equal"


@pytest.mark.parametrize(
    ("operand", "cause"),
    [
        (np.ones((2, 2)), "is not unitary"),
        (qi.Operator(np.ones((2, 2))), "is not unitary"),
        (lamq.unitary(lamq.parse("H")).astype(np.complex64), "double precision"),
        (np.eye(3), r"shape \(3, 3\)"),
        (np.eye(1), r"shape \(1, 1\)"),
        (np.ones((2, 4)), r"shape \(2, 4\)"),
        (np.full((2, 2), np.nan), "not finite"),
        ([[1, 0], [1]], "rows of one length"),
        (np.broadcast_to(0, (2**20, 2**20)), "past the limit"),
        (qi.Operator(np.eye(3)), "not made of qubits"),
        (qi.DensityMatrix.from_label("0"), "is a `DensityMatrix`"),
        (qi.Kraus(np.eye(2)), "is a `Kraus`"),
        (library.XGate, "`XGate` class"),
        (cirq.CNOT(B, A), "another in a circuit"),
        (cirq.depolarize(0.1), "depolarize"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_anything_else_is_refused_with_the_cause(operand, cause):
    with pytest.raises(lamq.LamqError, match=cause):
        lamq.unitary(operand)


def test_a_term_does_not_change_with_the_array_that_it_was_made_from():
    term = lamq.adj(array := CX.copy())
    array[:] = 0
    assert_equal(lamq.unitary(term), CX)
