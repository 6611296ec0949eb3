"""The compiled kernels, forced onto small circuits and small chunks."""

import random
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.engines.dense import blocked, direct, running
from lamq.gates import Gate
from strategies.circuits import (
    circuits,
    random_angle,
    random_matrix,
    reference_apply,
    reference_matrix,
)
from strategies.states import ket_vector, mirrored, random_ket

ROW_BITS = st.integers(1, 7)


@contextmanager
def kernels(row_bits):
    with pytest.MonkeyPatch.context() as patch:
        for threshold in "WORTH_LOADING", "WORTH_RUNNING", "FEWEST_AMPLITUDES":
            patch.setattr(running, threshold, 0)
        patch.setattr(blocked, "ROW_BITS", row_bits)
        patch.setattr(blocked, "FEWEST_ROW_BITS", 1)
        patch.setattr(blocked, "CYCLES_PER_TASK", 2**10)
        patch.delattr(direct, "apply")
        yield


def phase_heavy(seed, width, size):
    """Long runs of diagonal and permutation gates, which merge, between a few Hadamards."""
    rng = random.Random(seed)
    operations = []
    for _ in range(size):
        [name] = rng.choices(["P", "RZZ", "X", "SWAP", "H"], [8, 3, 4, 1, 2])
        gate = Gate(name, (random_angle(rng),) * (name in ("P", "RZZ")))
        wires = rng.sample(range(width), gate.width + rng.randint(0, 2))
        controls = tuple((wire, rng.random() < 0.7) for wire in wires[gate.width :])
        operations.append(Operation(gate, tuple(wires[: gate.width]), controls))
    return Circuit(width, tuple(operations))


def any_circuits(max_width):
    merging = st.builds(phase_heavy, st.integers(), st.integers(4, max_width), st.integers(0, 60))
    return circuits(max_width=max_width, max_size=30) | merging


@settings(max_examples=150)
@given(any_circuits(7), ROW_BITS, st.booleans())
def test_matrices_agree_with_the_reference(circuit, row_bits, little_endian):
    want = reference_matrix(circuit)
    if little_endian:
        want = want[np.ix_(mirrored(circuit.width), mirrored(circuit.inputs))]
    with kernels(row_bits):
        got = evaluation.matrix(circuit, little_endian=little_endian)
    np.testing.assert_allclose(got, want, atol=1e-12)


@settings(max_examples=150)
@given(any_circuits(11), ROW_BITS, st.integers(0, 2**32))
def test_states_agree_with_the_reference(circuit, row_bits, seed):
    ket = random_ket(seed, circuit.inputs)
    vector = np.exp(1j * np.random.default_rng(seed).random(2**circuit.inputs))
    want = reference_apply(circuit, np.stack([ket_vector(ket), vector], axis=1))
    with kernels(row_bits):
        got = [evaluation.state(circuit, initial, "dense") for initial in (ket, vector)]
    np.testing.assert_allclose(np.stack(got, axis=1), want, atol=1e-12)


@given(any_circuits(8), ROW_BITS, st.integers(0, 40), st.integers(1, 20))
def test_any_range_of_columns_agrees_with_the_reference(circuit, row_bits, start, count):
    want = reference_apply(circuit, np.eye(2**circuit.inputs)[:, start : start + count])
    with kernels(row_bits):
        got = evaluation.columns(circuit, start, start + count)
    np.testing.assert_allclose(got, want, atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_wide_matrix_gates_agree_with_the_reference(seed):
    rng = random.Random(seed)
    operations = []
    for size in rng.choices(range(3, 7), k=3):
        *targets, control = rng.sample(range(10), size + 1)
        controls = ((control, False),) * rng.randint(0, 1)
        operations.append(Operation(random_matrix(rng, size), tuple(targets), controls))
    circuit = Circuit(10, tuple(operations))
    vector = np.exp(1j * np.arange(2**10))
    with kernels(4):
        got = evaluation.state(circuit, vector, "dense")
    np.testing.assert_allclose(got, reference_apply(circuit, vector), atol=1e-12)
