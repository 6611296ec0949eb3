"""The three kinds of step that the dense engine takes, and a gate's matrix as such steps.

A step acts on the amplitudes whose index i has `i & mask == value`, and mixes only amplitudes whose
indices differ in the bits of `moved`. Only entries that are exactly 0 or 1 count as structure.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lamq.engines.numeric import mixes
from lamq.gates import Array


class Phase(NamedTuple):
    """Multiply by `factor`."""

    mask: int
    value: int
    factor: complex
    moved: int = 0


class Exchange(NamedTuple):
    """Swap amplitude i with amplitude `i ^ moved`. `mask` includes `moved`."""

    mask: int
    value: int
    moved: int


class Mix(NamedTuple):
    """Apply `matrix` to `bits`, powers of two, the first being the matrix's most significant."""

    mask: int
    value: int
    moved: int
    bits: tuple[int, ...]
    matrix: Array


Step = Phase | Exchange | Mix


def cost(step: Step) -> float:
    """Roughly the processor cycles that the kernels take for each amplitude of the state."""
    share = 0.5 ** step.mask.bit_count() if step.mask or step.moved else 0
    return share * (max(1.2, len(step.matrix) / 2) if isinstance(step, Mix) else 0.6)


def steps_of(matrix: Array, bits: tuple[int, ...], mask: int = 0, value: int = 0) -> list[Step]:
    """The matrix on `bits`, under the controls that `mask` and `value` give."""
    targets = sum(bits)
    if mixes(matrix):
        return [Mix(mask, value, targets, bits, matrix)]
    indices = [0]
    for bit in reversed(bits):
        indices += [index | bit for index in indices]
    columns, rows = matrix.T.nonzero()
    phases = _phases(matrix[rows, columns].tolist(), indices)
    steps: list[Step] = [
        Phase(mask | read, value | wanted, factor) for read, wanted, factor in phases if factor != 1
    ]
    for first, second in _transpositions(rows.tolist()):
        moved = indices[first ^ second]
        steps.append(Exchange(mask | targets, value | indices[first], moved))
    return steps


def _phases(entries: list[complex], indices: list[int]) -> list[tuple[int, int, complex]]:
    """A diagonal as masks, values and factors.

    On one or two bits each factor applies where some bits are all 1, so that the factors of
    different gates coincide and merge.
    """
    if len(entries) == 2:
        return [(0, 0, entries[0]), (indices[1], indices[1], _ratio(entries[1], entries[0]))]
    if len(entries) == 4:
        low, high = _ratio(entries[1], entries[0]), _ratio(entries[2], entries[0])
        both = _ratio(_ratio(entries[3], entries[2]), low)
        return list(zip(indices, indices, (entries[0], low, high, both), strict=True))
    return [(indices[-1], index, entry) for index, entry in zip(indices, entries, strict=True)]


def _ratio(dividend: complex, divisor: complex) -> complex:
    return 1 if dividend == divisor else dividend / divisor


def _transpositions(images: Sequence[int]) -> list[tuple[int, int]]:
    """Swaps that, made in turn, take the amplitude at each index to its image."""
    destinations, swaps = list(images), []
    for index in range(len(images)):
        while (other := destinations[index]) != index:
            swaps.append((index, other))
            destinations[index], destinations[other] = destinations[other], other
    return swaps


def single_bits(mask: int) -> list[int]:
    """The powers of two that add up to `mask`, smallest first."""
    bits = []
    while mask:
        bits.append(mask & -mask)
        mask &= mask - 1
    return bits
