"""Gates applied one at a time with NumPy, for jobs too small to repay the loading of Numba."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.layout import Layout
from lamq.gates import Array
from lamq.progress import progress

# The amplitudes that are copied at a time. BLAS would wake its threads for a larger product with
# a gate on two qubits, and on a busy machine that takes far longer than the product.
_PIECE = 2**12


def apply(layout: Layout, block: Array, deadline: float | None) -> None:
    """Apply the gates in place to each column of `block`."""
    width, columns = len(block).bit_length() - 1, layout.matrices.columns
    tensor = block.reshape((2,) * width + (-1,))
    axes = [width - bit.bit_length() for bit in layout.bits.tolist()]
    values, controls, swaps = columns.values.tolist(), columns.controls.tolist(), set(layout.swaps)
    gates = zip(layout.matrices.by_row(), pairwise(columns.starts.tolist()), strict=True)
    with progress("dense evaluation", len(columns)) as advanced:
        for row, (matrix, (start, end)) in enumerate(gates):
            enforce_deadline(deadline)
            if row not in swaps:
                middle = start + controls[row]
                part = _where(tensor, axes[start:middle], values[start:middle])
                _multiply(part, axes[middle:end], matrix)
            advanced(1)


def _where(tensor: Array, axes: Sequence[int], values: Sequence[int]) -> Array:
    where = [slice(None)] * tensor.ndim
    for axis, value in zip(axes, values, strict=True):
        where[axis] = slice(value, value + 1)
    return tensor[tuple(where)]


def _multiply(part: Array, axes: list[int], matrix: Array) -> None:
    if np.count_nonzero(matrix) == np.count_nonzero(diagonal := matrix.diagonal()):
        for values, factor in zip(product((0, 1), repeat=len(axes)), diagonal, strict=True):
            if factor != 1:
                _where(part, axes, values)[...] *= factor
        return
    others = [axis for axis in range(part.ndim - 1) if axis not in axes]
    size, depth = part.size, 0
    while size > _PIECE and depth < len(others):
        size, depth = size // part.shape[others[depth]], depth + 1
    arranged = part.transpose(*others[:depth], *axes, *others[depth:], -1)
    for cut in product(*map(range, arranged.shape[:depth])):
        piece = arranged[cut]
        piece[...] = np.dot(matrix, piece.reshape(len(matrix), -1)).reshape(piece.shape)
