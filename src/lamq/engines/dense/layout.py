"""The bit of the array's index at which each qubit is kept, and the input written to match.

Each qubit starts at the bit at which it has to end. So swaps, the order of the outputs and
endianness cost nothing.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple, SupportsComplex

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit
from lamq.engines.numeric import Matrices, matrices
from lamq.engines.states import Initial, VectorView, relocated
from lamq.gates import Array, opcode

_SWAP = opcode("SWAP")


class Layout(NamedTuple):
    """`bits` has a power of two for each of the columns' `wires`, and `entries` for each input.
    The rows in `swaps` are not to be applied."""

    matrices: Matrices
    bits: NDArray[np.int64]
    entries: list[int]
    swaps: list[int]


def layout_of(circuit: Circuit, little_endian: bool) -> Layout:
    found = matrices(circuit)
    columns, bit_of = found.columns, np.empty(circuit.width, np.int64)
    for place, wire in enumerate(circuit.outputs if little_endian else circuit.outputs[::-1]):
        bit_of[wire] = 1 << place
    swaps = [row for row in (columns.opcodes == _SWAP).nonzero()[0] if not columns.controls[row]]
    bits, end = np.empty(len(columns.wires), np.int64), None
    for row in reversed(swaps):
        start = columns.starts[row]
        bits[start:end] = bit_of.take(columns.wires[start:end])
        bit_of[columns.wires[start]], bit_of[columns.wires[start + 1]] = (
            bits[start + 1],
            bits[start],
        )
        end = start
    bits[:end] = bit_of.take(columns.wires[:end])
    return Layout(found, bits, bit_of.tolist()[: circuit.inputs], swaps)


def place(
    block: Array, initial: Initial | Mapping[int, complex], entries: list[int], factor: complex
) -> tuple[int, int]:
    """Write a multiple of the input into column 0 of zeros. Return the bits of the index that vary
    among its summands, and the values of the others."""
    if isinstance(initial, VectorView):
        initial = initial.vector
    if isinstance(initial, str):
        return _place_product(block, initial, entries, factor)
    if isinstance(initial, Mapping):
        return _place_summands(block[:, 0], initial, entries, factor)
    np.multiply(initial.reshape((2,) * len(entries)), factor, out=_axes(block, entries))
    return sum(entries), 0


def _axes(block: Array, bits: Sequence[int]) -> Array:
    """A view of column 0 with an axis for each of the bits; the other bits of the index are 0."""
    strides = [bit * block.strides[0] for bit in bits]
    return np.ndarray((2,) * len(bits), block.dtype, block, strides=strides)


def _place_product(block: Array, ket: str, entries: list[int], factor: complex) -> tuple[int, int]:
    symbols = sorted(zip(entries, ket, strict=True), reverse=True)
    start = sum([bit for bit, symbol in symbols if symbol == "1"])
    if not (bits := [bit for bit, symbol in symbols if symbol in "+-"]):
        block[start, 0] = factor
        return 0, start
    signs = [np.array([1, -1 if symbol == "-" else 1]) for _, symbol in symbols if symbol in "+-"]
    middle = len(bits) // 2
    high = reduce(np.multiply.outer, signs[:middle], np.array(factor * 2 ** (-len(bits) / 2)))
    low = reduce(np.multiply.outer, signs[middle:], np.array(1 + 0j))
    np.multiply.outer(high, low, out=_axes(block[start:], bits))
    return sum(bits), start


def _place_summands(
    vector: Array, summands: Mapping[int, SupportsComplex], entries: list[int], factor: complex
) -> tuple[int, int]:
    indices = relocated(np.fromiter(summands, np.int64, len(summands)), entries)
    vector[indices] = factor * np.fromiter(map(complex, summands.values()), np.complex128)
    start = int(np.bitwise_and.reduce(indices)) & len(vector) - 1
    return int(np.bitwise_or.reduce(indices)) ^ start, start
