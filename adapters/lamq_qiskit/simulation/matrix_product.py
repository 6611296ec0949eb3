"""Matrix product states as Aer takes and gives them, and their distance from a sparse state.

Aer names basis states by 64-bit integers, so its own amplitudes are of no use on wide registers.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from lamq.engines import memory
from lamq.gates import Array
from lamq.limits import Limit

_ROUNDING = 1e-14
_ROOT_HALF = math.sqrt(0.5)
_KETS = {"0": (1, 0), "1": (0, 1), "+": (_ROOT_HALF, _ROOT_HALF), "-": (_ROOT_HALF, -_ROOT_HALF)}


@dataclass(frozen=True)
class MatrixProduct:
    """Vidal's form. Each wire has a tensor, indexed by its bit and its two bonds, and the Schmidt
    coefficients of the cut after it."""

    tensors: Sequence[Array]
    schmidt: Sequence[NDArray[np.float64]]

    @staticmethod
    def of_ket(ket: str) -> "MatrixProduct":
        tensors = [np.array(_KETS[symbol], dtype=complex).reshape(2, 1, 1) for symbol in ket]
        return MatrixProduct(tensors, [np.ones(1)] * len(ket))

    @staticmethod
    def of_summands(summands: Mapping[int, complex], width: int, bond: Limit) -> "MatrixProduct":
        """A state of norm one, split at one wire after another."""
        indices = list(summands)
        rest = np.array([list(summands.values())], dtype=complex)
        tensors, schmidt = [], [np.ones(1)]
        for later in reversed(range(width)):
            columns: dict[int, int] = {}
            places = [columns.setdefault(x & (1 << later) - 1, len(columns)) for x in indices]
            memory.require(8 * rest.nbytes, "the input as a matrix product state")
            split = np.zeros((2, len(rest), len(columns)), dtype=complex)
            split[[index >> later for index in indices], :, places] = rest.T
            left, values, right = np.linalg.svd(split.reshape(-1, len(columns)), False)
            kept = int(np.count_nonzero(values > _ROUNDING))
            bond.enforce(kept, "the input's entanglement")
            tensors.append(left[:, :kept].reshape(2, -1, kept) / schmidt[-1][:, None])
            schmidt.append(values[:kept])
            indices, rest = list(columns), values[:kept, None] * right[:kept]
        tensors[-1] = tensors[-1] * rest.item()
        return MatrixProduct(tensors, [*schmidt[1:-1], np.ones(1)])

    @staticmethod
    def sum(states: Sequence["MatrixProduct"]) -> "MatrixProduct":
        """The states side by side in each bond. That is not Vidal's form, so Aer cannot take it."""
        tensors = [
            np.array([block_diag(*(site[bit] for site in sites)) for bit in (0, 1)])
            for sites in zip(*(state._sites() for state in states), strict=True)
        ]
        tensors[0] = tensors[0].sum(axis=1, keepdims=True)
        tensors[-1] = tensors[-1].sum(axis=2, keepdims=True)
        return MatrixProduct(tensors, [np.ones(tensor.shape[2]) for tensor in tensors])

    @staticmethod
    def from_aer(state: Any) -> "MatrixProduct":
        pairs, schmidt = state
        return MatrixProduct([np.array(pair) for pair in pairs], [*schmidt, np.ones(1)])

    def to_aer(self) -> Any:
        pairs = [(zero.copy(), one.copy()) for zero, one in self.tensors]
        return pairs, [values.tolist() for values in self.schmidt[:-1]]

    @property
    def bond(self) -> int:
        return max(map(len, self.schmidt))

    def scaled(self, factor: complex) -> "MatrixProduct":
        return MatrixProduct([self.tensors[0] * factor, *self.tensors[1:]], self.schmidt)

    def _sites(self) -> list[Array]:
        return [tensor * values for tensor, values in zip(self.tensors, self.schmidt, strict=True)]

    def normalised(self) -> "MatrixProduct":
        product = np.ones((1, 1), dtype=complex)
        for site in self._sites():
            product = (site.conj().mT @ product @ site).sum(axis=0)
        return self.scaled(abs(product.item()) ** -0.5)

    def is_identical(self, other: "MatrixProduct") -> bool:
        """Bit for bit. An inner product would hide any difference under the root of rounding."""
        return all(map(np.array_equal, self._sites(), other._sites()))

    def split(self, support: Sequence[int]) -> tuple[Array, float]:
        """The amplitudes of these distinct basis states, and the squared norm of all the rest.

        The rest is summed over the branches that leave the support. One less the weight on the
        support would lose half the digits.
        """
        sites, count = self._sites(), len(support)
        size = -(-len(sites) // 8)
        memory.require(count * (size + 6 * self.bond * memory.AMPLITUDE_BYTES), "the comparison")
        packed = b"".join((index << -len(sites) % 8).to_bytes(size) for index in support)
        digits = np.frombuffer(packed, np.uint8).reshape(count, size)
        # One row for each distinct beginning of a basis state, and the row of each basis state.
        rows, row_of = np.ones((1, 1), dtype=complex), np.zeros(count, dtype=np.int64)
        outside = 0.0
        for wire, (site, weights) in enumerate(zip(sites, _weights_after(sites), strict=True)):
            branches = np.concatenate(rows @ site)
            bits = (digits[:, wire // 8] >> 7 - wire % 8 & 1).astype(np.int64)
            taken, row_of = np.unique(bits * len(rows) + row_of, return_inverse=True)
            left = np.delete(branches, taken, axis=0)
            outside += abs(np.vdot(left, left @ weights))
            rows = branches[taken]
        return rows[row_of, 0], outside


def _weights_after(sites: Sequence[Array]) -> list[Array]:
    """For each wire, the Gram matrix of the states that its right bond leads to."""
    grams = [np.ones((1, 1), dtype=complex)]
    for zero, one in reversed(sites[1:]):
        grams.append(zero @ grams[-1] @ zero.conj().T + one @ grams[-1] @ one.conj().T)
    return grams[::-1]
