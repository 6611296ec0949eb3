"""Lists, strings and functions in templates, against Python's own arithmetic."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit

import lamq
from lamq.notation import quoted
from lamq.scalars import PI, rational
from lamq.syntax.namespace import prelude
from lamq.syntax.numbers import data
from lamq.syntax.parser import make_source, parse_query
from qiskit_views import assert_equal, operator
from views import assert_all_views_agree


def value(text):
    return data(parse_query(make_source("test", text)), prelude().context())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("floor(7/2)", 3),
        ("floor(-7/2)", -4),
        ("ceil(7/2)", 4),
        ("ceil(-2.5)", -2),
        ("floor(-pi)", -4),
        ("floor(10^30 - 1/10^30)", 10**30 - 1),
        ("floor(sqrt(2) * 10^40)", math.isqrt(2 * 10**80)),
        ("ceil(-sqrt(3) * 10^25)", -math.isqrt(3 * 10**50)),
        ("floor(1 - (sqrt(2) - 1)^60)", 0),
        ("floor(pi/4 * sqrt(2^10))", 25),
        ("ceil(log(2^29) / log(2))", 29),
        ("ceil(log(2^2000 * 3) / log(2))", 2002),
        ("log(1)", 0),
        ("abs(-5)", 5),
        ("abs(3 + 4*i)", 5),
        ("gcd(12, -18)", 6),
        ("powmod(7, 2^13, 253)", pow(7, 2**13, 253)),
        ("powmod(7, -2, 253) * 49 % 253", 1),
        ("tan(pi/4)", 1),
        ('len("XIZ") + len([]) + len([1, [2, 3]]) + len((4, 5))', 7),
        ("([[1, 2], [3, 4]][1][0])", 3),
        ('"XYZ"[1]', "Y"),
        ('when "XY"[0] == "X" { 1 } else { 2 }', 1),
        ("when [1, [2]] != [1.0, [2]] { 1 } else { 2 }", 2),
        ("when [1] == [1, 2] { 1 } else { 2 }", 2),
        ("$a - $a + 3", 3),
    ],
)
def test_a_whole_result_is_a_whole_number(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "above", "below"),
    [("acos(1/2)", 1, 3), ("asin(-1/sqrt(2))", -1, 4), ("atan(sqrt(3))", 1, 3), ("acos(-1)", 1, 1)],
)
def test_inverse_functions_are_exact_at_simple_angles(text, above, below):
    assert value(text) == PI * rational(above, below)


@pytest.mark.parametrize("name", ["log", "tan", "acos", "asin", "atan"])
@pytest.mark.parametrize(("text", "number"), [("1/3", 1 / 3), ("-0.7", -0.7), ("2 + i", 2 + 1j)])
def test_functions_take_their_principal_values(name, text, number):
    assert complex(value(f"{name}({text})")) == pytest.approx(getattr(cmath, name)(number))


@given(...)
def test_any_string_can_be_written(text: str):
    for string in text, text + '\\u{41}"\\', "e\u0301" + text:
        assert value(quoted(string)) == string


def test_loops_and_wires_take_lists():
    module = lamq.loads(
        """
        def layer[ts, es] : qbit^len(ts) -o qbit^len(ts) =
          for j in 0..len(ts) { RY[ts[j]] on [j] }
          >> for e in es { CX on [e] }
          >> for (a, b) in es { RZZ[ts[a] - ts[b]] on [a, b] }
          >> for letter in "XZ" { when letter == "X" { X on [es[1][0]] } else { Z on [0] } }
          >> for x in [] { H }
        """
    )
    angles, expected = [0.25, np.pi / 2, -1], QuantumCircuit(3)
    for wire, angle in enumerate(angles):
        expected.ry(angle, wire)
    expected.cx(0, 1), expected.cx(2, 0)
    expected.rzz(angles[0] - angles[1], 0, 1), expected.rzz(angles[2] - angles[0], 2, 0)
    expected.x(2), expected.z(0)
    term = module.parse("layer[[0.25, pi/2, -1], [[0, 1], (2, 0)]]")
    assert_all_views_agree(term, operator(expected))


def test_a_core_template_takes_lists():
    module = lamq.loads("term mix[xs] : qbit^xs[2] = xs[0] * tt + abs(xs[1]) * ff")
    assert_equal(lamq.statevector(module.parse("mix[[3/5, -4/5, 1]]")), np.array([0.6, 0.8]))


def test_no_new_word_is_reserved():
    module = lamq.loads(
        r"""
        def floor : qbit -o qbit = S
        def pauli[len, gcd] : qbit^len(x)qbit -o qbit^2 = floor on [len - gcd]
        term abs : qbit -> qbit = \log. floor log
        def main : qbit^2 -o qbit^2 = pauli[1, 0] >> abs on [0] >> circ (tan, powmod). (tan, powmod)
        """
    )
    for term in module["main"], lamq.loads(module["main"].source())["main"]:
        assert_equal(lamq.unitary(term), np.diag([1, 1j, 1j, -1]))


@pytest.mark.parametrize("argument", ["[x, x]", "x * x"])
def test_data_that_doubles_at_each_level_is_refused(argument):
    module = lamq.loads(f"def f[x] : qbit -o qbit = f[{argument}]")
    with pytest.raises(lamq.LimitError, match=r"this (list|angle)"):
        module.parse("f[$a]")
