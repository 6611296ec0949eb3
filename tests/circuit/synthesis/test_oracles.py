import random

import numpy as np
import pytest

from lamq.circuit.synthesis import oracle, phase_oracle
from lamq.errors import LimitError
from strategies.circuits import reference_matrix


def control_counts(function, inputs):
    circuit = oracle([int(function(x)) for x in range(2**inputs)], inputs, 1)
    return sorted(len(operation.controls) for operation in circuit.operations)


@pytest.mark.parametrize("seed", range(30))
def test_an_oracle_adds_the_value_to_the_last_wires(seed):
    rng = random.Random(seed)
    inputs, outputs = rng.randint(1, 5), rng.randint(1, 3)
    table = [rng.randrange(2**outputs) for _ in range(2**inputs)]
    images = [index ^ table[index >> outputs] for index in range(2 ** (inputs + outputs))]
    expected = np.eye(len(images))[:, images]
    assert np.allclose(reference_matrix(oracle(table, inputs, outputs)), expected)


@pytest.mark.parametrize("seed", range(30))
def test_a_phase_oracle_negates_where_the_value_is_one(seed):
    rng = random.Random(seed)
    inputs, density = rng.randint(1, 6), rng.random()
    table = [int(rng.random() < density) for _ in range(2**inputs)]
    expected = np.diag([(-1) ** value for value in table])
    assert np.allclose(reference_matrix(phase_oracle(table, inputs)), expected)


def test_familiar_functions_get_their_familiar_circuits():
    assert control_counts(lambda x: x.bit_count() % 2, 12) == [1] * 12
    assert control_counts(lambda x: x == 0b101100111010, 12) == [12]
    assert control_counts(lambda x: x != 0, 12) == [0, 12]
    assert control_counts(lambda x: x >> 5 == x % 32, 10) == [1] * 10 + [5]
    assert control_counts(lambda x: x.bit_count() >= 2, 3) == [1] * 5 + [2]


def test_a_parity_as_a_phase_needs_no_control():
    circuit = phase_oracle([x.bit_count() % 2 for x in range(64)], 6)
    assert [(gate.name, controls) for gate, _, controls in circuit.operations] == [("Z", ())] * 6


def test_too_many_inputs_are_refused():
    with pytest.raises(LimitError, match="input bits"):
        phase_oracle([], 15)
