"""The forms that a state takes on its way into and out of the engines.

A basis state is an integer whose most significant bit is wire 0.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from lamq.gates import Array
from lamq.limits import SUMMANDS
from lamq.scalars import ONE, Float, Scalar, power, rational

# A product state over `0 1 + -`, amplitudes by basis state, or a vector.
Initial = str | Mapping[int, Scalar] | Array

_SLICE = 2**16


def count_summands(initial: Initial) -> int:
    if isinstance(initial, str):
        return 1 << (initial.count("+") + initial.count("-"))
    return len(initial) if isinstance(initial, Mapping) else int(np.count_nonzero(initial))


def is_exact(initial: Initial) -> bool:
    if isinstance(initial, Mapping):
        return all(amplitude.exact for amplitude in initial.values())
    return isinstance(initial, str)


def scalar_summands(initial: Initial) -> Mapping[int, Scalar]:
    SUMMANDS.enforce(count_summands(initial), "the input state")
    if isinstance(initial, str):
        return _product_summands(initial)
    return initial if isinstance(initial, Mapping) else VectorView(initial)


def complex_summands(initial: Initial) -> dict[int, complex]:
    return {index: complex(amplitude) for index, amplitude in scalar_summands(initial).items()}


def _product_summands(ket: str) -> dict[int, Scalar]:
    indices = [int("0" + ket.replace("+", "0").replace("-", "0"), 2)]
    negative = [False]
    for bit, symbol in enumerate(reversed(ket)):
        if symbol in "+-":
            indices += [index | 1 << bit for index in indices]
            negative += [sign != (symbol == "-") for sign in negative]
    size = power(rational(len(indices)), rational(-1, 2)) if len(indices) > 1 else ONE
    signed = (size, -size)
    return {index: signed[sign] for index, sign in zip(indices, negative, strict=True)}


class VectorView(Mapping[int, Scalar]):
    """The entries of a vector that are larger than `noise`, without an object for each."""

    def __init__(self, vector: Array, noise: float = 0.0) -> None:
        self.vector = vector
        self._noise = noise
        self._length: int | None = None

    def __getitem__(self, index: int) -> Scalar:
        if 0 <= index < len(self.vector) and np.abs(self.vector[index]) > self._noise:
            return Float(self.vector[index])
        raise KeyError(index)

    def __iter__(self) -> Iterator[int]:
        for start, part in slices(self.vector):
            yield from (start + np.flatnonzero(np.abs(part) > self._noise)).tolist()

    def __len__(self) -> int:
        if self._length is None:
            kept = (np.abs(part) > self._noise for _, part in slices(self.vector))
            self._length = int(sum(map(np.count_nonzero, kept)))
        return self._length


def slices(vector: Array) -> Iterator[tuple[int, Array]]:
    """The vector in parts, each with its offset, so that temporary arrays stay small."""
    return ((start, vector[start : start + _SLICE]) for start in range(0, len(vector), _SLICE))


def relocated(indices: NDArray[np.int64], bits: Sequence[int]) -> NDArray[np.int64]:
    """Basis states of `len(bits)` qubits, with qubit k moved to `bits[k]`, a power of two."""
    result = np.zeros_like(indices)
    for place, bit in enumerate(reversed(bits)):
        result |= (indices >> place & 1) * bit
    return result
