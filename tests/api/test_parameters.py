"""`parameters` and `bind`, against the SDKs' own binding."""

import pickle

import cirq
import numpy as np
import pandas
import pytest
import sympy
from qiskit.circuit import Parameter, library

import lamq
from qiskit_views import assert_equal, operator

TURNS = "RX[$b] >> RY[$a[10]] >> RZ[$a[2]]"


def ansatz():
    circuit = library.efficient_su2(2, reps=2)
    first, second, *_ = circuit.parameters
    circuit.global_phase = first / 2
    circuit.cp(first * second + Parameter("z"), 0, 1)
    return circuit


WAYS = {
    "imported": lamq.from_qiskit,
    "source": lambda circuit: lamq.loads(lamq.from_qiskit(circuit).source())["main"],
    "composed": lambda circuit: lamq.adj(lamq.adj(circuit)).on([0, 1]) >> lamq.parse("I").on(1),
    "pickled": lambda circuit: pickle.loads(pickle.dumps(lamq.parse("f >> I on [0]", f=circuit))),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("seed", range(3))
def test_every_view_of_a_bound_term_has_qiskits_matrix(way, seed):
    circuit, rng = ansatz(), np.random.default_rng(seed)
    values, term = rng.uniform(-7, 7, circuit.num_parameters), way(circuit)
    assert term.parameters == tuple(each.name for each in circuit.parameters)
    pairs = list(zip(circuit.parameters, values, strict=True))
    some = rng.integers(len(pairs))
    partly = term.bind(dict(pairs[some:]))
    assert partly.parameters == term.parameters[:some]
    expected = operator(circuit.assign_parameters(values))
    for bound in term.bind(values), partly.bind(list(values[:some])):
        reread, restored = lamq.loads(bound.source())["main"], pickle.loads(pickle.dumps(bound))
        for view in bound, reread, restored, lamq.to_qiskit(bound), lamq.adj(lamq.adj(bound)):
            assert_equal(lamq.unitary(view), expected)
        assert_equal(lamq.statevector(bound, engine="machine"), expected[:, 0])


def test_names_symbols_vectors_and_resolvers_are_keys():
    term, values = lamq.parse(TURNS), {"a[2]": 0.2, "a[10]": 1.0, "b": -1}
    assert term.parameters == tuple(values)
    expected = cirq.unitary(cirq.rz(0.2)) @ cirq.unitary(cirq.ry(1)) @ cirq.unitary(cirq.rx(-1))
    for given in [
        {"a": np.arange(11) / 10, "$b": np.float32(-1)},
        {sympy.Symbol(name): value for name, value in values.items()},
        cirq.ParamResolver(values),
        values.values(),
        pandas.Series(values).iloc[::-1],
    ]:
        assert_equal(lamq.unitary(term.bind(given)), expected)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2], "has 3 parameters, but .* length 2"),
        ({"c": 1}, "no parameter `c`"),
        ({"b": 1, Parameter("b"): 2}, "two values"),
        ({"b": 1j}, "`b` is a finite real number"),
        ({"b": "1"}, "`b` is a finite real number"),
        ({"b": Parameter("c")}, "`b` is a finite real number"),
        ([1.0, 2.0, np.nan], "`b` is a finite real number"),
        ({0: 1}, "a key is a name"),
        (np.ones((1, 3)), "shape"),
        (0.5, "a mapping or a sequence"),
    ],
)
def test_unusable_values_are_refused(values, cause):
    with pytest.raises(ValueError, match=cause):
        lamq.parse(TURNS).bind(values)


@pytest.mark.parametrize(
    "ask",
    [
        lamq.unitary,
        lamq.normal_form,
        lamq.run,
        lamq.crosscheck,
        lamq.translate,
        lamq.plot.matrix,
        lamq.Term.derivation,
        lambda term: lamq.statevector(term, engine="machine"),
        lambda term: lamq.statevector(lamq.parse("H"), term(lamq.parse("|0>"))),
    ],
)
def test_an_unbound_term_has_no_numbers(ask):
    with pytest.raises(lamq.UnsupportedCircuitError, match=r"(?s)`a\[2\]`, `a\[10\]`, `b`.*bind"):
        ask(lamq.parse(TURNS))


def test_binding_neither_checks_nor_compiles_again(monkeypatch):
    term = lamq.parse("RY[$a] on [0] >> CX")
    lamq.statevector(term.bind([0.0]))
    monkeypatch.delattr("lamq.api.term.circuit_of")
    monkeypatch.delattr("lamq.lambda_q.checking.check")
    assert_equal(lamq.statevector(term.bind([1.0])), [np.cos(0.5), 0, 0, np.sin(0.5)])


def test_a_bound_gate_still_takes_the_width_of_its_neighbours():
    term = lamq.parse("RY[$a]").on(0).bind([1]) >> lamq.parse("CX")
    assert_equal(lamq.statevector(term), [np.cos(0.5), 0, 0, np.sin(0.5)])


def test_a_cross_check_runs_the_original_as_its_own_sdk_binds_it():
    circuit = ansatz()
    values = np.arange(circuit.num_parameters) / 7
    assert lamq.from_qiskit(circuit).bind(values)._original.circuit == circuit.assign_parameters(
        values
    )
    symbolic = cirq.Circuit(cirq.X(cirq.q(0)) ** sympy.Symbol("t"))
    assert lamq.crosscheck(lamq.from_cirq(symbolic).bind([0.3]), on="cirq").ok
