"""Linear algebra on a few qubits: applying gates, splitting off wires, eigenphases, distances.

Qubits are counted by position, the first most significant.
"""

import cmath
import math
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.gates import Array, gram_defect

# An error this small is rounding, and is always worth accepting. It is counted all the same.
NOISE = 2e-14
# Below this, a squared error is hidden by the rounding of the squares.
_SQUARED_NOISE = 1e-13


def chord(angle: float) -> float:
    """|e^(i·angle) − 1|."""
    return 2 * abs(math.sin(angle / 2))


def norm(array: Array) -> float:
    """The Frobenius norm, which bounds the operator norm."""
    return math.sqrt(np.vdot(array, array).real)


def sine_between(first: Array, second: Array) -> float:
    """The sine of the angle between two states, accurate even when it is tiny."""
    return norm(second - np.vdot(first, second) / np.vdot(first, first) * first)


def separation(sine: float) -> float:
    """The least distance, over all global phases, of two states at an angle of this sine."""
    return chord(math.asin(min(sine, 1.0)))


def tensor(left: Array, right: Array) -> Array:
    """`np.kron` of matrices, without its overhead."""
    product = left[:, None, :, None] * right[None, :, None, :]
    return product.reshape(len(left) * len(right), -1)


@lru_cache(maxsize=512)
def leading(size: int, positions: tuple[int, ...]) -> NDArray[np.intp]:
    """The indices below `size`, in the order that makes these qubits the most significant."""
    qubits = size.bit_length() - 1
    others = [position for position in range(qubits) if position not in positions]
    return np.arange(size).reshape((2,) * qubits).transpose([*positions, *others]).ravel()


def applied(gate: Array, positions: tuple[int, ...], array: Array) -> Array:
    """The gate times a vector or matrix, acting on those qubits of its rows."""
    if len(array) == 2:
        return gate @ array
    order = leading(len(array), positions)
    result = np.empty(array.shape, dtype=np.complex128)
    result[order] = (gate @ array[order].reshape(len(gate), -1)).reshape(array.shape)
    return result


def matching(size: int, values: Iterable[tuple[int, bool]]) -> NDArray[np.bool_]:
    """Which indices below `size` have these values at these positions."""
    mask = wanted = 0
    for position, value in values:
        mask |= size >> position + 1
        wanted |= value * (size >> position + 1)
    result: NDArray[np.bool_] = np.arange(size) & mask == wanted
    return result


class Split(NamedTuple):
    """A matrix is within `error` of `single`, from qubit `column` to qubit `row`, beside `rest`."""

    row: int
    column: int
    single: Array
    rest: Array
    error: float


def best_split(matrix: Array, tolerance: float) -> Split | None:
    """A wire that passes through a unitary matrix on its own, within the tolerance."""
    probes, gathering = _probes(len(matrix))
    images = (matrix @ probes).ravel()[gathering]
    grams = images @ images.conj().transpose(0, 2, 1)
    parts = grams.view(np.float64).reshape(len(grams), -1)
    # Each Gram matrix has trace 2, and rank one if its wire passes on its own.
    impurities = 4 - (parts * parts).sum(axis=1)
    hopeful = np.flatnonzero(impurities <= 16 * tolerance**2 + _SQUARED_NOISE).tolist()
    best = None
    for index in hopeful:
        split = _split(matrix, *divmod(index, len(matrix).bit_length() - 1))
        if split.error <= (best.error if best else tolerance):
            best = split
        if best and (best.error <= NOISE or len(matrix) == 4):
            break
    return best


@cache
def _probes(size: int) -> tuple[Array, NDArray[np.intp]]:
    """A generic product state, and it with each qubit in turn made orthogonal; then, for each row
    and column, where to find the images of the first and of that column's, with that row first."""
    qubits = size.bit_length() - 1
    bases = np.ones((1, 1), dtype=np.complex128)
    for position in range(qubits):
        cosine, sine = math.cos(0.5 + position / 17), math.sin(0.5 + position / 17)
        turn = cmath.rect(1, 1 + position)
        bases = tensor(bases, np.array([[cosine, -sine], [turn * sine, turn * cosine]]))
    probes = bases[:, [0, *(size >> position + 1 for position in range(qubits))]]
    rows = [leading(size, (row,)).reshape(2, -1) * (qubits + 1) for row in range(qubits)]
    pairs = [np.vstack([row, row + column + 1]) for row in rows for column in range(qubits)]
    return probes, np.array(pairs)


def _split(matrix: Array, row: int, column: int) -> Split:
    size, half = len(matrix), len(matrix) // 2
    ordered = matrix[leading(size, (row,))[:, None], leading(size, (column,))]
    quarters = ordered.reshape(2, half, 2, half).transpose(0, 2, 1, 3).reshape(4, -1)
    heavier = quarters[0] if norm(quarters[0]) > norm(quarters[1]) else quarters[1]
    single = _nearest_unitary((quarters @ heavier.conj()).reshape(2, 2))
    rest = _nearest_unitary((single.conj().ravel() @ quarters).reshape(half, half))
    residual = ordered - tensor(single, rest)
    error = norm(residual)
    if error > NOISE:
        error = float(np.linalg.norm(residual, 2))
    return Split(row, column, single, rest, error)


def _nearest_unitary(matrix: Array) -> Array:
    """The unitary factor of a matrix that is close to a multiple of it."""
    matrix = matrix * (math.sqrt(len(matrix)) / norm(matrix))
    defect = gram_defect(matrix)
    if norm(defect) < 1e-8:
        return matrix - matrix @ defect / 2
    left, _, right = np.linalg.svd(matrix)
    result: Array = left @ right
    return result


class Spectrum(NamedTuple):
    """A matrix is within `error` of the unitary with these eigenphases and eigenvectors."""

    angles: NDArray[np.float64]
    vectors: Array
    error: float


def spectrum(matrix: Array) -> Spectrum:
    # Taking the mean phase out first keeps a small spread of eigenvalues well resolved.
    centred = matrix - np.trace(matrix) / len(matrix) * np.eye(len(matrix))
    vectors = np.linalg.qr(np.linalg.eig(centred).eigenvectors).Q.astype(np.complex128)
    images = matrix @ vectors
    angles = np.angle((vectors.conj() * images).sum(axis=0))
    error = float(np.linalg.norm(images - vectors * np.exp(1j * angles), 2))
    return Spectrum(angles, vectors, error)


def shortest_arc(angles: NDArray[np.float64]) -> tuple[float, float]:
    """The middle and the half-length of the shortest arc of the circle that holds the angles."""
    ordered = np.sort(angles)
    gaps = np.diff(ordered)
    if not len(gaps) or ordered[-1] - ordered[0] <= math.tau - gaps.max():
        start, stop = ordered[0], ordered[-1]
    else:
        start, stop = ordered[gaps.argmax() + 1], ordered[gaps.argmax()] + math.tau
    return float(start + stop) / 2, float(stop - start) / 2
