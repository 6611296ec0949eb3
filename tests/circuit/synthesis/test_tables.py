"""Synthesis against the matrix that it was given, for each kind of structure."""

import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.stats import unitary_group

from lamq.circuit.flat import Circuit
from lamq.circuit.synthesis.isometry import isometry
from lamq.circuit.synthesis.unitary import unitary
from lamq.gates import Matrix
from lamq.scalars import Float
from strategies.circuits import reference_matrix


def dense(rng, width):
    return unitary_group.rvs(2**width, random_state=rng) if width else np.eye(1)


def diagonal(rng, width):
    angles = rng.choice([0, 0, np.pi, *rng.uniform(-3, 3, rng.integers(8))], 2**width)
    return np.diag(np.exp(1j * angles))


def permutation(rng, width):
    return np.eye(2**width)[rng.permutation(2**width)]


def monomial(rng, width):
    return permutation(rng, width) @ diagonal(rng, width)


def multiplexed(rng, width):
    def block():
        turn = rng.choice([0, 1e-7, np.pi / 2, rng.normal()])
        return diagonal(rng, 1) @ expm(turn * np.array([[0, -1], [1, 0]])) @ diagonal(rng, 1)

    return block_diag(*(block() for _ in range(2 ** (width - 1))))


def rotations(rng, width):
    axis = np.array([[[0, -1], [1, 0]], [[0, 1j], [1j, 0]]][rng.integers(2)])
    return block_diag(*(expm(rng.normal() * axis) for _ in range(2 ** (width - 1))))


def few_kets(rng, width):
    matrix = np.eye(2**width, dtype=complex)
    kets = rng.choice(2**width, min(2**width, rng.integers(2, 6)), replace=False)
    matrix[np.ix_(kets, kets)] = unitary_group.rvs(len(kets), random_state=rng)
    return matrix


def product(rng, width):
    part = rng.integers(width)
    return np.kron(dense(rng, part), monomial(rng, width - part))


def turned(rng, width):
    turn = np.kron(dense(rng, 1), np.eye(2 ** (width - 1)))
    return turn @ monomial(rng, width) if rng.integers(2) else monomial(rng, width) @ turn


def near_identity(rng, width):
    noise = rng.normal(size=(2**width, 2**width))
    return expm(10.0 ** -rng.integers(2, 12) * (noise - noise.T))


KINDS = [dense, diagonal, permutation, monomial, multiplexed, rotations]
KINDS += [few_kets, product, turned, near_identity]


def table_of(matrix):
    return {
        index: {row: Float(entry) for row, entry in enumerate(column) if abs(entry) > 1e-14}
        for index, column in enumerate(matrix.T)
    }


def matrix_of(made, width, fresh=0):
    return complex(made.factor) * reference_matrix(
        Circuit(width, tuple(made.operations), fresh=fresh)
    )


def sample(kind, seed):
    """A matrix of the kind, with its wires in a random order."""
    rng, width = np.random.default_rng(seed), 1 + seed % 5
    order = rng.permutation(width)
    matrix = kind(rng, width).reshape([2] * 2 * width).transpose(*order, *(order + width))
    return matrix.reshape(2**width, -1), width


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", KINDS)
def test_a_unitary_gets_a_circuit_with_its_matrix(kind, seed):
    matrix, width = sample(kind, seed)
    assert np.abs(matrix_of(unitary(table_of(matrix), width), width) - matrix).max() < 1e-10


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("kind", KINDS)
def test_an_isometry_gets_a_circuit_with_its_columns(kind, seed):
    matrix, width = sample(kind, seed)
    for fresh in 1, width:
        columns = matrix[:, :: 2**fresh]
        made = isometry(table_of(columns), width - fresh, width)
        assert np.abs(matrix_of(made, width, fresh) - columns).max() < 1e-10


@pytest.mark.parametrize("seed", [2, 8])
@pytest.mark.parametrize("kind", KINDS)
def test_errors_within_the_tolerance_stay_small(kind, seed):
    matrix, width = sample(kind, seed)
    rows, columns = np.random.default_rng(seed).integers(2**width, size=(2, 3))
    matrix = matrix.astype(complex)
    matrix[rows, columns] += 1e-10
    assert np.abs(matrix_of(unitary(table_of(matrix), width), width) - matrix).max() < 1e-8


@pytest.mark.parametrize("kind", [diagonal, permutation, monomial, rotations])
def test_structure_leaves_no_matrix_on_several_wires(kind):
    matrix, width = sample(kind, 3)
    gates = [gate for gate, _, _ in unitary(table_of(matrix), width).operations]
    assert not any(isinstance(gate, Matrix) and gate.width > 1 for gate in gates)
