"""The compiled kernels, forced onto small circuits and small chunks."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.gates import Gate, Matrix
from strategies.backends import forced
from strategies.circuits import (
    circuits,
    random_angle,
    random_circuit,
    random_matrix,
    random_unitary,
    reference_apply,
    reference_matrix,
)
from strategies.states import ket_vector, mirrored, random_ket

SIZES = st.fixed_dictionaries(
    {"ROW_BITS": st.integers(1, 7), "BATCH": st.sampled_from([1, 7, 1000, 1000])}
)


def kernels(sizes):
    return forced("kernels", CYCLES_PER_TASK=2**14, **sizes)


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


def pair_heavy(seed, width, size):
    """Short runs of gates on one pair of wires, which are multiplied together."""
    rng = random.Random(seed)
    operations = []
    while len(operations) < size:
        wires = rng.sample(range(width), 2)
        run = random_circuit(rng, 2, rng.randint(1, 6), depth=0).operations
        operations += [operation.moved(wires) for operation in run]
    return Circuit(width, tuple(operations))


def any_circuits(max_width):
    shape = st.integers(), st.integers(4, max_width), st.integers(0, 60)
    special = st.builds(phase_heavy, *shape) | st.builds(pair_heavy, *shape)
    return circuits(max_width=max_width, max_size=30) | special


@settings(max_examples=150)
@given(any_circuits(7), SIZES, st.booleans())
def test_matrices_agree_with_the_reference(circuit, sizes, little_endian):
    want = reference_matrix(circuit)
    if little_endian:
        want = want[np.ix_(mirrored(circuit.width), mirrored(circuit.inputs))]
    with kernels(sizes):
        got = evaluation.matrix(circuit, little_endian=little_endian)
    np.testing.assert_allclose(got, want, atol=1e-12)


@settings(max_examples=150)
@given(any_circuits(11), SIZES, st.integers(0, 2**32))
def test_states_agree_with_the_reference(circuit, sizes, seed):
    ket = random_ket(seed, circuit.inputs)
    vector = np.exp(1j * np.random.default_rng(seed).random(2**circuit.inputs))
    want = reference_apply(circuit, np.stack([ket_vector(ket), vector], axis=1))
    with kernels(sizes):
        got = [evaluation.state(circuit, initial, "dense") for initial in (ket, vector)]
    np.testing.assert_allclose(np.stack(got, axis=1), want, atol=1e-12)


@given(any_circuits(8), SIZES, st.integers(0, 40), st.integers(1, 20))
def test_any_range_of_columns_agrees_with_the_reference(circuit, sizes, start, count):
    want = reference_apply(circuit, np.eye(2**circuit.inputs)[:, start : start + count])
    with kernels(sizes):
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
    with kernels({"ROW_BITS": 4}):
        got = evaluation.state(circuit, vector, "dense")
    np.testing.assert_allclose(got, reference_apply(circuit, vector), atol=1e-12)


@pytest.mark.parametrize("sizes", [{}, {"ROW_BITS": 3}, {"ROW_BITS": 5, "BATCH": 600}])
@pytest.mark.parametrize("family", [phase_heavy, pair_heavy, random_circuit])
def test_long_circuits_agree_with_numpy_on_one_input_after_another(family, sizes):
    circuit = family(len(sizes), 11, 1500)
    vector = np.exp(1j * np.arange(2**circuit.inputs))
    for initial in "1" * circuit.inputs, random_ket(0, circuit.inputs), vector:
        with forced("numpy"):
            want = evaluation.state(circuit, initial)
        with kernels(sizes):
            np.testing.assert_allclose(evaluation.state(circuit, initial), want, atol=1e-12)


def test_a_pass_that_would_be_too_long_is_cut():
    rng = random.Random(0)
    gates = [Matrix.from_array(random_unitary(rng, 5)) for _ in range(3)]
    operations = [Operation(rng.choice(gates), tuple(rng.sample(range(9), 5))) for _ in range(700)]
    circuit, vector = Circuit(9, tuple(operations)), np.exp(1j * np.arange(2**9))
    with kernels({}):
        got = evaluation.state(circuit, vector)
    np.testing.assert_allclose(got, reference_apply(circuit, vector), atol=1e-11)


@pytest.mark.parametrize("backend", ["numpy", "kernels"])
@pytest.mark.parametrize("rows", [[[1, 1], [0, 0]], [[0, 2], [3, 0]], [[0, 0], [0, 0]], [[1j]]])
def test_a_matrix_of_any_pattern_is_applied_as_it_is(backend, rows):
    gate = Matrix.from_array(np.array(rows))
    operations = [Operation(gate, (3,) * gate.width, ((0, True), (1, False))[:k]) for k in range(3)]
    for operation in operations:
        want = np.eye(16, dtype=complex)
        fires = [k for k in range(16) if all((k >> 3 - w & 1) == v for w, v in operation.controls)]
        want[np.ix_(fires, fires)] = np.kron(np.eye(len(fires) // len(rows)), rows)
        with forced(backend):
            assert np.array_equal(evaluation.matrix(Circuit(4, (operation,))), want)
