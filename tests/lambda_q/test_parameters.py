"""Parameters in `.lq`, against the same text with numbers in their place."""

import random
import re

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

import lamq
from lamq.api.term import Term
from lamq.circuit.passes.binding import bind
from lamq.compile.from_term import circuit_of
from lamq.engines.evaluation import matrix
from lamq.lambda_q.parameters import bound, parameters_of
from qiskit_views import assert_equal, operator
from views import assert_all_views_agree

VALUES = {"a": 0.37, "θ[3]": 1.21, "any name": 0.83, "phase": 2.05}
SPELLINGS = ["$a", "$θ[3]", '$"any name"', "$phase"]
PROGRAM = r"""
def turn[t] : qbit^2 -o qbit^2 = phase[t / 3](CP[t] >> RY[#] on [1])
def twice : (qbit -o qbit) -> (qbit -o qbit) = \f. f >> RX[#] >> f
def main : qbit^3 -o qbit^3 =
  ctl(turn[#]) >> adj(turn[#]) on [2, 0] >> twice (U[#, #, 1]) on [1]
  >> repeat[2](pauli_rotation["XYZ", #])
  >> circ (p, r). let r = RZZ[#] @ r in (p, r)
"""


def positive(rng, depth):
    if depth == 0:
        return rng.choice([*SPELLINGS, *SPELLINGS, "2", "pi", "0.3", "(1 + sqrt(2))"])
    forms = ["({} + {})", "{} * {}", "{} / ({})", "({})^(1 / ({} + 1))", "sqrt({})", "atan({})"]
    forms += ["abs(-{} - 1)", "exp(-sin({}))", "(2 - cos({}))", "log(1 + {})", "({})^2"]
    return rng.choice(forms).format(positive(rng, depth - 1), positive(rng, depth - 1))


def texts(seed):
    rng = random.Random(seed)
    symbolic = re.sub("#", lambda _: f"-{positive(rng, 1)} + {positive(rng, 2)}", PROGRAM)
    numeric = symbolic
    for spelling, value in zip(SPELLINGS, VALUES.values(), strict=True):
        numeric = re.sub(re.escape(spelling) + r"(?!\w)", str(value), numeric)
    return symbolic, numeric


def names(term):
    return {parameter.name for parameter in parameters_of(term._definition)}


@pytest.mark.parametrize("seed", range(12))
def test_binding_commutes_with_printing_and_compiling(seed):
    symbolic, numeric = texts(seed)
    term, expected = lamq.loads(symbolic)["main"], lamq.unitary(lamq.loads(numeric)["main"])
    reread = lamq.loads(term.source())["main"]
    assert names(reread) == names(term) == set(VALUES)
    for each in term, reread:
        assert_equal(matrix(bind(circuit_of(each._definition), VALUES)), expected)
    half = Term(bound(term._definition, {"a": VALUES["a"], "phase": VALUES["phase"]}))
    assert names(half) == names(lamq.loads(half.source())["main"]) == {"θ[3]", "any name"}
    assert_equal(lamq.unitary(Term(bound(half._definition, VALUES))), expected)


def test_every_view_of_a_bound_term_has_qiskits_matrix():
    term = lamq.parse("phase[$a](RX[2*$a] on [0] >> CP[$a * $θ[3]]) >> adj(RZZ[$θ[3] + pi/2])")
    a, theta, expected = VALUES["a"], VALUES["θ[3]"], QuantumCircuit(2, global_phase=VALUES["a"])
    expected.rx(2 * a, 0), expected.cp(a * theta, 0, 1), expected.rzz(-theta - np.pi / 2, 0, 1)
    assert_all_views_agree(Term(bound(term._definition, VALUES)), operator(expected))


@pytest.mark.parametrize("engine", ["auto", "machine", "reduction", "sparse"])
def test_numbers_are_refused_while_a_parameter_is_unbound(engine):
    with pytest.raises(lamq.UnsupportedCircuitError, match=r"(?s)`beta`.*bind"):
        lamq.unitary(lamq.parse("H >> RX[$beta]"), engine=engine)


def test_a_vector_of_parameters_can_be_passed_and_indexed():
    module = lamq.loads("def f[v, n] : qbit -o qbit = for j in 0..n { RX[v[j]] >> RZ[$w[j][1]] }")
    assert names(module.parse("f[$θ, 2]")) == {"θ[0]", "θ[1]", "w[0][1]", "w[1][1]"}


@given(...)
def test_any_name_of_a_parameter_reads_back(name: str):
    circuit, vector = QuantumCircuit(1), ParameterVector(f"v{name}", 1)
    circuit.rx(Parameter(f"{name}."), 0), circuit.rz(vector[0], 0)
    term = lamq.from_qiskit(circuit)
    assert names(lamq.loads(term.source())["main"]) == {f"{name}.", f"v{name}[0]"}
