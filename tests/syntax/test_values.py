"""Python's values enter a program as data, and come out in a source that is a whole file."""

from fractions import Fraction

import numpy as np
import pytest
from qiskit.circuit import Parameter as QiskitParameter
from qiskit.quantum_info import Statevector, random_statevector

import lamq
from lamq.angles import Angle
from lamq.limits import Limit
from lamq.syntax.values import data_of
from lamq_qiskit.angles import angle_of
from qiskit_views import assert_equal


def reread(term):
    return lamq.loads(term.source())["main"]


@pytest.mark.parametrize(
    ("values", "total"),
    [
        ([1, True, np.int8(2), Fraction(1, 2), np.float32(0.25)], 4.75),
        (np.array([0.5, -1e-30, 2]), 2.5),
        (range(1, 7, 2), 9),
        ((), 0),
    ],
)
def test_numbers_of_every_kind_are_data(values, total):
    term = lamq.parse("for x in xs { P[x] }", xs=values)
    assert_equal(lamq.unitary(reread(term)), np.diag([1, np.exp(1j * total)]))


def test_values_shadow_constants_and_the_prelude():
    term = lamq.parse("P[i * pi + H[1][0]] on [ghz]", i=2, pi=0.25, H=np.ones((2, 3)), ghz=0)
    assert_equal(lamq.unitary(reread(term)), np.diag([1, np.exp(1.5j)]))


def test_a_string_is_never_read_as_text():
    text = '"] >> X >> pauli["I'
    assert_equal(
        lamq.unitary(lamq.parse("P[len(s)]", s=text)), np.diag([1, np.exp(1j * len(text))])
    )
    for use in "pauli[s]", "s", "P[s]":
        with pytest.raises(lamq.TypeCheckError):
            lamq.parse(use, s=text)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([1, [2, None]], r"`xs\[1\]\[1\]` is a `NoneType`"),
        ({1, 2}, r"`xs` is a `set`(.|\n)*list\("),
        ([0.0, float("nan")], r"`xs\[1\]` is nan"),
        ([[1, 0], [0]], r"`xs` is ragged"),
    ],
)
def test_a_value_of_the_wrong_kind_is_named(value, message):
    with pytest.raises(lamq.LamqError, match=message):
        data_of("xs", value)


def test_tuples_and_records_may_differ_in_length():
    rows = [(0, 1), (2,)], [["XX", [0, 1]], ["Z", [2]]]
    term = lamq.parse("for r in a { P[len(r)] } >> P[b[1][1][0]]", a=rows[0], b=rows[1])
    assert_equal(lamq.unitary(term), np.diag([1, np.exp(5j)]))


def test_endless_values_are_refused(monkeypatch):
    monkeypatch.setattr("lamq.syntax.values.EXPANSION", Limit(5000, "terms"))
    cyclic = []
    cyclic.append(cyclic)
    for value in cyclic, range(10**30), [[[0] * 1000] * 1000] * 1000, 2**20_000:
        with pytest.raises(lamq.LimitError, match="`xs`"):
            lamq.parse("H", xs=value)


@pytest.mark.parametrize("name", ["phase", "λ", "a b"])
def test_a_name_that_no_program_can_use_is_refused(name):
    with pytest.raises(ValueError, match=name):
        lamq.parse("H", **{name: 1})


def test_a_state_is_a_term_of_both_languages():
    vector = random_statevector(8, seed=1).data
    state = Statevector(vector * (1 + 1e-7)).reverse_qargs()
    for text, expected in ("X on [0] @ s", np.roll(vector, 4)), ("-s", -vector):
        assert_equal(lamq.statevector(reread(lamq.parse(text, s=state))), expected)


def test_an_instance_holds_the_parameter_that_it_was_given():
    for parameter in QiskitParameter("t"), QiskitParameter("t"):
        angle = angle_of(parameter)
        assert isinstance(angle, Angle)
        term = lamq.parse('CP[2 * t] >> pauli_rotation["XY", t]', t=angle)
        assert list(lamq.to_qiskit(term).parameters) == [parameter]
