"""Rounding in angles that hold parameters makes neither a proof nor a difference."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import lamq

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
