import math
import random

import numpy as np
import pytest

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.builder import Builder
from lamq.circuit.columns import packed
from lamq.circuit.flat import Circuit, Operation, alone
from lamq.engines.evaluation import matrix
from lamq.gates import OPCODES, Gate
from strategies.circuits import random_circuit


@pytest.mark.parametrize("seed", range(10))
def test_columns_give_back_the_operations_that_they_were_made_of(seed):
    circuit = random_circuit(seed, 6, 300)
    columns = packed(circuit.operations)
    assert list(columns) == list(circuit.operations)
    assert Circuit(6, columns).size == circuit.size


@pytest.mark.parametrize("seed", range(10))
def test_gates_added_to_the_columns_keep_their_place_among_operations(seed):
    rng, mixed, plain = random.Random(seed), Builder(6), Builder(6)
    for other in random_circuit(seed, 6, 200).operations:
        mixed.add(other)
        plain.add(other)
        for _ in range(rng.choice([0, 1, 5])):
            kind, adjoint = OPCODES[code := rng.randrange(len(OPCODES))]
            wires = rng.sample(range(6), kind.width + (count := rng.randrange(3)))
            radians = [rng.choice([rng.random(), math.pi / 4, 0.0]) for _ in range(kind.angles)]
            mixed.add_named(code, wires, radians)
            gate = Gate(kind.name, tuple(map(Angle.read, radians)), adjoint)
            controls = tuple((wire, True) for wire in wires[:count])
            plain.add(Operation(gate, tuple(wires[count:]), controls))
    found, expected = mixed.finish(), plain.finish()
    assert list(found.operations) == list(expected.operations)
    assert found.size == expected.size
    np.testing.assert_allclose(matrix(found), matrix(expected), atol=1e-12)


def test_a_huge_exact_angle_loses_no_precision():
    gate = Gate("RZ", (HALF_TURN * (4 * 10**20) + HALF_TURN / 5,))
    expected = np.diag(np.exp([-0.1j * np.pi, 0.1j * np.pi]))
    np.testing.assert_allclose(matrix(alone(gate)), expected, atol=1e-15)


def test_a_long_sum_of_phases_keeps_its_precision():
    builder = Builder(1)
    for _ in range(2**16):
        builder.add_phase(Angle.inexact(3.1))
    found, expected = complex(builder.finish().phase.factor), np.exp(1j * 3.1 * 2**16)
    assert abs(found - expected) < 1e-10
