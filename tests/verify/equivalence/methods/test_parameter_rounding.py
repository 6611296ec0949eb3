"""Rounding in angles that hold parameters makes neither a proof nor a difference."""

import math
from fractions import Fraction

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import lamq
from lamq.angles import Angle
from lamq.angles import Parameter as Unknown
from lamq.verify.equivalence.elementary.turns import Turn

a, b, c = map(Parameter, "abc")


def turned(*angles):
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.rz(angle, 0)
    return circuit


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ((a + b) ** 2 * c**3, [a**2 * c**3, 2 * a * b * c**3, b**2 * c**3]),
        ((a / 4 + b / 4).exp(), [(a / 4).exp() * (b / 4).exp()]),
    ],
)
def test_an_identity_between_large_angles_is_no_difference(whole, parts):
    assert lamq.equivalent(turned(whole), turned(*parts)).status == "undecided"


def test_a_slight_difference_between_large_angles_is_still_found():
    first, second = turned(a**2 * b), turned(a**2 * b, 1e-9 * a)
    assert lamq.equivalent(first, second).status == "different"


@pytest.mark.parametrize("angle", [5e-13 * a * b * c, 1e-13 * a**4, 1e-13 * a.exp(), 1e-13 / a])
def test_a_slight_multiple_of_a_large_function_is_not_neglected(angle):
    assert not lamq.equivalent(turned(angle), turned()).status.startswith("equal")


@pytest.mark.parametrize("unknown", [a * b, a.sin(), a**2])
def test_floats_that_nearly_cancel_are_neglected_on_a_bounded_function(unknown):
    parts = turned(0.1234567 * unknown, 0.7654321 * unknown)
    assert lamq.equivalent(parts, turned(0.8888888 * unknown)).status == "equal"


def test_a_float_cancels_itself_on_any_function():
    angle = 0.1234567 * a.exp()
    assert lamq.equivalent(turned(angle, b), turned(b, angle)).status == "equal"


def test_a_long_sum_of_coefficients_is_not_rounded():
    count, step = 2000, 0.3712345678
    turn, _ = Turn.of(Angle.of(Unknown("a")) * Angle.inexact(step))
    [(_, coefficient)] = Turn.total([turn] * count).unknown.terms
    assert coefficient.as_fraction() == count * Fraction(step)


def test_multiples_of_pi_and_of_one_cancel_exactly():
    angles = math.pi * a, a, a / math.pi
    verdict = lamq.equivalent(turned(*angles), turned(*reversed(angles)))
    assert (verdict.status, verdict.exact) == ("equal", True)


def test_a_multiple_of_pi_cancels_the_floats_that_add_up_to_it():
    parts = turned(1.2345678 * a, (math.pi - 1.2345678) * a)
    assert lamq.equivalent(parts, turned(math.pi * a)).status == "equal"
