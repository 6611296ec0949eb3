"""A sum over paths gives the overlap that a state vector gives."""

import random

import numpy as np
import pytest

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.stabilizer_sums import StabilizerSum
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Phase, as_operations
from lamq.verify.equivalence.elementary.turns import QUARTERS, Turn


def random_step(rng):
    wire, *others = rng.sample(range(3), rng.randint(1, 3))
    controls = tuple((other, rng.random() < 0.5) for other in others)
    turn = rng.choice([QUARTERS[1], Turn.inexact(rng.uniform(-3, 3))])
    return rng.choice(
        [Hadamard(wire), Flip(wire, controls), Phase(turn, ((wire, True), *controls))]
    )


def test_the_angle_to_zeros_is_that_of_the_vector():
    for seed in range(300):
        rng = random.Random(seed)
        steps = [random_step(rng) for _ in range(14)]
        run = StabilizerSum(3, 0, Budget())
        run.run(steps)
        vector = evaluation.state(Circuit(3, tuple(as_operations(steps))), "000")
        assert run.sine() == pytest.approx(np.linalg.norm(vector[1:]), abs=1e-12), seed
