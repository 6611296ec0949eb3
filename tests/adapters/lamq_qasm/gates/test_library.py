"""Gates that other tools call undeclared, against the matrices that those tools give them."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import library as lib
from scipy.linalg import block_diag, expm

from lamq.errors import LamqWarning, ParseError, UnsupportedCircuitError
from lamq_qasm.reading import read
from qasm_views import BOTH, NO_WARNINGS, THREE, TWO, built, unitary
from qiskit_views import assert_equal, holding, operator

pytestmark = NO_WARNINGS

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
XX, YY, ZZ = np.kron(X, X), np.kron(Y, Y), np.kron(Z, Z)
V = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
A, B, C = 0.7, -0.4, 2.2


def turn(angle, generator):
    return expm(-0.5j * angle * generator)


def axis(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def phases(*angles):
    return np.diag(np.exp(1j * np.array(angles)))


def under(count, matrix):
    return block_diag(np.eye((2**count - 1) * len(matrix)), matrix)


def z_power(exponent):
    return phases(0, np.pi * exponent)


DIALECTS = {
    "i": np.eye(2),
    "si": phases(0, -np.pi / 2),
    "ti": phases(0, -np.pi / 4),
    "v": V,
    "vi": V.conj(),
    "cv": under(1, V),
    "cnot": under(1, X),
    "ccnot": under(2, X),
    "phaseshift(A)": phases(0, A),
    "cphaseshift(A)": phases(0, 0, 0, A),
    "cphaseshift00(A)": phases(A, 0, 0, 0),
    "cphaseshift01(A)": phases(0, A, 0, 0),
    "cphaseshift10(A)": phases(0, 0, A, 0),
    "xx(A)": turn(A, XX),
    "yy(A)": turn(A, YY),
    "zz(A)": turn(A, ZZ),
    "xy(A)": turn(-A / 2, XX + YY),
    "pswap(A)": block_diag(1, np.exp(1j * A) * X, 1),
    "gpi(A)": axis(A),
    "gpi2(A)": turn(np.pi / 2, axis(A)),
    "ms(A, B, C)": turn(C, np.kron(axis(A), axis(B))),
    "prx(A, B)": turn(A, axis(B)),
    "U1q(A, B)": turn(A, axis(B)),
    "Rz(A)": turn(A, Z),
    "ZZ": turn(np.pi / 2, ZZ),
    "RZZ(A)": turn(A, ZZ),
    "Rxxyyzz(A, B, C)": turn(1, A * XX + B * YY + C * ZZ),
    "b": turn(-np.pi / 4, 2 * XX + YY),
    "diag(A, B, C)": phases(0, A, B, C),
    "fsim(A, B)": block_diag(1, turn(2 * A, X), np.exp(-1j * B)),
    "iccx": under(2, 1j * X),
    "pxz(A, B, C)": z_power(B + C) @ expm(0.5j * np.pi * A * (np.eye(2) - X)) @ z_power(-C),
    "sqisw": block_diag(1, turn(-np.pi / 2, X), 1),
    "st": z_power(1 / 8),
    "syc": block_diag(1, -1j * X, np.exp(-1j * np.pi / 6)),
    "fswap": block_diag(1, X, -1),
    "ryy(A)": turn(A, YY),
    "rzx(A)": turn(A, np.kron(Z, X)),
    "ecr": (np.kron(X, np.eye(2)) - np.kron(Y, X)) / np.sqrt(2),
    "iswap": block_diag(1, 1j * X, 1),
    "iswapdg": block_diag(1, -1j * X, 1),
    "ciswapdg": under(1, block_diag(1, -1j * X, 1)),
    "ccz": under(2, Z),
    "cs": under(1, z_power(0.5)),
    "csdg": under(1, z_power(-0.5)),
    "ct": under(1, z_power(0.25)),
    "csxdg": under(1, V.conj()),
    "c3sx": under(3, V),
    "cccx": under(3, X),
    "ccp(A)": under(2, phases(0, A)),
    "cU(A, B, C)": under(1, lib.UGate(A, B, C).to_matrix()),
    "cu2(A, B)": under(1, lib.U2Gate(A, B).to_matrix()),
    "ccu(A, B, C, A)": under(2, np.exp(1j * A) * lib.UGate(A, B, C).to_matrix()),
}


@BOTH
@pytest.mark.parametrize("call", DIALECTS)
def test_a_gate_of_another_tool_has_that_tools_matrix(head, call):
    width = len(DIALECTS[call]).bit_length() - 1
    name, bracket, arguments = call.partition("(")
    arguments = arguments.replace("A", str(A)).replace("B", str(B)).replace("C", str(C))
    qubits = ",".join(f"q[{k}]" for k in range(width))
    text = f"{head}qreg q[{width}]; {name}{bracket}{arguments} {qubits};"
    assert_equal(unitary(text), DIALECTS[call])


@BOTH
@pytest.mark.parametrize(
    "gate", [g for g in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if g.name != "delay"], ids=lambda g: g.name
)
def test_an_undefined_gate_of_qiskits_library_is_qiskits(head, gate):
    parameters = ",".join(["7", "-0.4", "2.2", "0.9"][: gate.num_params])
    qubits = ",".join(f"q[{k}]" for k in range(gate.num_qubits))
    call = f"qreg q[{gate.num_qubits}]; {gate.name}({parameters}) {qubits};"
    assert_equal(unitary(head + call), operator(QuantumCircuit.from_qasm_str(TWO + call)))


@BOTH
def test_a_files_own_gates_win_but_do_not_change_those_of_the_library(head):
    text = head + "gate v a { z a; } gate cz a, b { } qreg q[2]; v q[0]; fswap q[0], q[1];"
    assert_equal(unitary(text), DIALECTS["fswap"] @ np.kron(Z, np.eye(2)))


def test_names_of_version_2_may_have_capitals_and_underscores():
    text = TWO + "gate Mixer(_T) A { rx(_T) A; } qreg _Q[1]; Mixer(0.3) _Q[0];"
    assert_equal(unitary(text), turn(0.3, X))


def test_pennylanes_phase_in_version_2_has_its_sign_and_counts_once():
    with pytest.warns(LamqWarning, match="PennyLane.*OpenQASM 3"):
        found = unitary(TWO + "qreg q[2]; gphase(0.3) ; id q[0],q[1]; gphase(0.2) q[0],q[1];")
    assert_equal(found, np.exp(-0.5j) * np.eye(4))
    assert_equal(unitary(TWO + "gate gphase(t) a { x a; } qreg q[1]; gphase(1) q[0];"), X)


def test_quantinuums_includes_are_known_and_their_hints_are_dropped():
    text = 'include "hqslib1_dev.inc"; qreg q[2]; sleep(1) q[0]; order2 q[0],q[1]; ZZ() q[0],q[1];'
    assert_equal(unitary(text), DIALECTS["ZZ"])
    with pytest.raises(ParseError, match="`order2` is not defined"):
        read(text.replace("_dev", "").replace("sleep(1) q[0];", ""))


def test_only_a_well_known_opaque_gate_gets_a_meaning():
    text = TWO + "qreg q[2]; opaque {0} a, c; {0} q[0], q[1];"
    assert_equal(unitary(text.format("ecr")), operator(holding(lib.ECRGate())))
    with pytest.raises(UnsupportedCircuitError, match="`b` is opaque"):
        read(text.format("b"))


def test_brakets_pragmas_apply_a_matrix_or_change_nothing():
    text = """OPENQASM 3.0;
        #pragma braket verbatim
        box{
        cnot $0, $1;
        #pragma braket unitary([[0, 0.6 - 0.8im, 0, 0], [1.0im, 0, 0, 0], [0, 0, -1.0, 0], [0, 0, 0, 1]]) $1, $0
        }
        #pragma braket result expectation x($0) @ y($1)
        pragma braket result amplitude "00", '11' // {"""  # noqa: E501
    matrix = block_diag([[0, 0.6 - 0.8j], [1j, 0]], -1, 1)
    assert_equal(unitary(text), built(2, ("cx", 0, 1), ("unitary", matrix, [0, 1])))


@pytest.mark.parametrize(
    ("error", "pragma", "cause"),
    [
        (UnsupportedCircuitError, "#pragma braket noise bit_flip(0.1) q[0]", "noise"),
        (UnsupportedCircuitError, "#pragma braket unitary([[1, 0], [0, 2]]) q[0]", "not unitary"),
        (UnsupportedCircuitError, "#pragma braket unitary([[1, 0], [0, 1]]) q[0], q[1]", "4 by 4"),
        (ParseError, "#pragma braket unitary([[1, 0], [0]]) q[0]", "square"),
        (ParseError, "#pragma braket unitary([[1, 0], [0, x]]) q[0]", "numbers"),
        (UnsupportedCircuitError, "#pragma braket verbatim and more", "not known"),
        (UnsupportedCircuitError, "  pragma a {", "not known"),
        (UnsupportedCircuitError, "pragma a; b", "not known"),
    ],
)
def test_no_other_pragma_is_skipped(error, pragma, cause):
    with pytest.raises(error, match=rf"(?s){cause}.*<qasm>:4:"):
        read(f"{THREE}qubit[2] q;\n{pragma}\nh q[0];")
