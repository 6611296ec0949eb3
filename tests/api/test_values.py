"""Terms, SDKs' objects and arrays as names in a text, and as the arguments of a function."""

import pickle

import cirq
import numpy as np
import pytest
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector, library
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary

import lamq
from qiskit_views import assert_equal, operator

X, S = np.array([[0, 1], [1, 0]]), np.diag([1, 1j])
NOT = r"\x. if x { ff | tt } : qbit -> qbit"


def views(term):
    return term, lamq.loads(term.source())["main"], pickle.loads(pickle.dumps(term))


def test_each_kind_of_gate_keeps_its_own_order_of_qubits():
    array, qiskits = random_unitary(4, seed=1).data, random_unitary(4, seed=2)
    inner, expected = QuantumCircuit(2, global_phase=0.1), QuantumCircuit(3)
    inner.cy(0, 1)
    expected.unitary(array, [1, 0]), expected.append(qiskits, [2, 1]), expected.rzx(0.3, 0, 2)
    expected.cx(2, 0), expected.compose(inner, [1, 2], inplace=True), expected.x(1)
    text = "a on [0, 1] >> b on [2, 1] >> c on [0, 2] >> d on [2, 0] >> e on [1, 2] >> f on [1]"
    values = {"a": array, "b": qiskits, "c": library.RZXGate(0.3), "d": cirq.CNOT, "e": inner}
    for view in views(lamq.parse(text, **values, f=lamq.parse(NOT))):
        assert_equal(lamq.unitary(view), operator(expected))


def test_a_named_gate_is_exported_as_itself():
    values = {"f": library.CXGate(), "g": lamq.parse("RX[$a]"), "h": cirq.H, "s": library.SdgGate()}
    term = lamq.parse("f >> g on [0] >> h on [1] >> s on [0]", **values).bind([0.5])
    expected = QuantumCircuit(2)
    expected.cx(0, 1), expected.rx(0.5, 0), expected.h(1), expected.sdg(0)
    assert lamq.to_qiskit(term) == expected
    assert_equal(lamq.unitary(lamq.loads(term.source())["main"]), operator(expected))


def test_a_state_keeps_its_own_order_of_qubits():
    state = random_statevector(8, seed=1)
    for view in views(lamq.parse("X on [0] @ s", s=state)):
        assert_equal(lamq.statevector(view), state.evolve(Operator(X), [0]).reverse_qargs().data)
    bell = lamq.normal_form(lamq.parse("ghz[2]"))
    found = lamq.normal_form(lamq.parse("(s, new(ff))", s=bell))
    assert found.exact and [bits for bits, _ in found.items()] == ["001", "111"]


def test_a_modules_values_serve_its_templates_later_and_do_not_follow_the_callers():
    words = ["X", "Z"]
    module = lamq.loads("def f[k] : qbit -o qbit = pauli[words[k]]", words=words)
    words[0] = "Y"
    assert list(module) == []
    for each in module, pickle.loads(pickle.dumps(module)):
        assert_equal(lamq.unitary(each.parse("f[k] >> g", k=0, g=S)), S @ X)


def test_an_array_that_is_not_square_is_data():
    edges = np.array([[0, 1], [1, 2], [2, 3]])
    term = lamq.parse("X on [0] >> for e in edges { CX on [e[0], e[1]] }", edges=edges)
    assert lamq.normal_form(term).items() == [("1111", 1)]


def test_the_sdks_parameters_are_angles():
    angle, vector = Parameter("a"), ParameterVector("v", 2)
    text = "RX[a] >> for t in v { RY[t] } >> RZ[s]"
    term = lamq.parse(text, a=2 * angle, v=vector, s=sympy.Symbol("s") + sympy.pi)
    found = lamq.to_qiskit(term.bind({"s": 0.4})).assign_parameters({angle: 0.1, vector: [1, 2]})
    expected = QuantumCircuit(1)
    expected.rx(0.2, 0), expected.ry(3, 0), expected.rz(0.4 + np.pi, 0)
    assert_equal(operator(found), operator(expected))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.ones((2, 2)), r"(?s)`odd` is not unitary.*odd.tolist"),
        (Statevector([1, 1]), "`odd` has the norm 1.41"),
        (Statevector([0, 0]), "`odd` has the norm 0"),
        (np.eye(3), r"`odd` has the shape \(3, 3\)"),
        (lamq.normal_form(lamq.parse("()")), "(?s)not a state.*`odd`"),
        (library.HGate, "`odd` is a"),
        ({1: 2}, "`odd` is a `dict`"),
        ([lamq.parse("H")], r"`odd\[0\]` is a `Term`"),
        (cirq.Circuit(cirq.depolarize(0.1)(cirq.q(0))), "in the value `odd`"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_value_that_cannot_be_used_is_named(value, cause):
    with pytest.raises(lamq.LamqError, match=cause):
        lamq.parse("odd", odd=value)


def test_application_is_that_of_either_language():
    twice = lamq.parse(r"\f. f >> f : (qbit -o qbit) -> (qbit -o qbit)")
    for view in views(twice(library.TGate())):
        assert_equal(lamq.unitary(view), S)
    one, zero = lamq.parse("|1>"), Statevector([1, 0])
    assert lamq.normal_form(lamq.parse("CX")(one, zero)).items() == [("11", 1)]
    assert_equal(lamq.statevector(lamq.parse(NOT)(np.array([0.6, 0.8]))), [0.8, 0.6])
    assert lamq.normal_form(lamq.parse(r"\x. x x")(lamq.parse(r"\y. tt"))).items() == [("0", 1)]
    with pytest.raises(lamq.TypeCheckError, match="expected `qbit -o qbit`"):
        twice(lamq.parse("CX"))
