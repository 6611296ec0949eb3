"""Steps applied one at a time with NumPy, for jobs too small to repay the loading of Numba."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.steps import Exchange, Mix, Phase, Step, single_bits
from lamq.gates import Array
from lamq.progress import progress

# The amplitudes that are copied at a time. BLAS would wake its threads for a larger product with
# a gate on two qubits, and on a busy machine that takes far longer than the product.
_PIECE = 2**12


def apply(steps: Sequence[Step], block: Array, deadline: float | None) -> None:
    """Apply the steps in place to each column of `block`."""
    width = len(block).bit_length() - 1
    tensor = block.reshape((2,) * width + (-1,))
    with progress("dense evaluation", len(steps)) as advanced:
        for step in steps:
            enforce_deadline(deadline)
            part = _where(tensor, step.mask, step.value)
            match step:
                case Phase():
                    part *= step.factor
                case Exchange():
                    _exchange(part, _where(tensor, step.mask, step.value ^ step.moved))
                case Mix():
                    _mix(part, [width - bit.bit_length() for bit in step.bits], step.matrix)
            advanced(1)


def _where(tensor: Array, mask: int, value: int) -> Array:
    if not mask:
        return tensor
    where = [slice(None)] * (tensor.ndim - 1)
    for bit in single_bits(mask):
        where[-bit.bit_length()] = slice(1, 2) if value & bit else slice(0, 1)
    return tensor[tuple(where)]


def _pieces(part: Array, axes: int) -> "product[tuple[int, ...]]":
    """Indices into at most `axes` leading axes that cut the array into small pieces."""
    size, cut = part.size, 0
    while size > _PIECE and cut < axes:
        size, cut = size // part.shape[cut], cut + 1
    return product(*map(range, part.shape[:cut]))


def _exchange(first: Array, second: Array) -> None:
    for piece in _pieces(first, first.ndim - 1):
        first[piece], second[piece] = second[piece], first[piece].copy()


def _mix(part: Array, axes: list[int], matrix: Array) -> None:
    others = [axis for axis in range(part.ndim - 1) if axis not in axes]
    cuts = list(_pieces(part.transpose(*others, *axes, -1), len(others)))
    depth = len(cuts[0])
    arranged = part.transpose(*others[:depth], *axes, *others[depth:], -1)
    for cut in cuts:
        piece = arranged[cut]
        piece[...] = np.dot(matrix, piece.reshape(len(matrix), -1)).reshape(piece.shape)
