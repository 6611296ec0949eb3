"""One check that every view of a term agrees with a matrix, phase included."""

import warnings

import cirq
import numpy as np
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import qasm2, qasm3
from scipy.linalg import block_diag

import lamq
from qiskit_views import assert_equal, assert_equal_up_to_phase, operator

ENGINES = ("auto", "dense", "sparse", "machine", "reduction")


def assert_all_views_agree(term, expected):
    """The engines, the printed source and every export; and all of them again under `ctl`."""
    reread = lamq.loads(term.source())["main"]
    assert_equal(lamq.unitary(term), expected)
    _assert_views(reread, expected)
    if expected.shape[0] == expected.shape[1]:
        controlled = lamq.loads(lamq.ctl(term).source())["main"]
        _assert_views(controlled, block_diag(np.eye(len(expected)), expected))
        assert_equal(lamq.unitary(lamq.adj(term)), expected.conj().T)


def _assert_views(term, expected):
    for engine in ENGINES:
        assert_equal(lamq.unitary(term, engine=engine), expected)
    # Fresh wires come last and start in |0⟩.
    columns = np.s_[:, :: expected.shape[0] // expected.shape[1]]
    in_qiskit, in_cirq = lamq.to_qiskit(term), lamq.to_cirq(term)
    assert_equal(operator(in_qiskit)[columns], expected)
    assert_equal(cirq.unitary(in_cirq)[columns], expected)
    assert_equal(lamq.unitary(in_qiskit)[columns], expected)
    assert_equal(lamq.unitary(in_cirq)[columns], expected)
    assert_equal(operator(qasm3.loads(lamq.to_qasm(term)))[columns], expected)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lamq.LamqWarning)
        text = lamq.to_qasm(term, version=2)
    assert_equal_up_to_phase(operator(qasm2.loads(text))[columns], expected)
    qubits = cirq.NamedQubit.range(term.num_qubits, prefix="q_")
    assert_equal_up_to_phase(circuit_from_qasm(text).unitary(qubits)[columns], expected)
