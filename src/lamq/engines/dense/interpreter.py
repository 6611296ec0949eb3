"""The compiled loop that reads a chunk, runs a pass's instructions on it and writes it back.

It follows which row bits are still `known` to have the value that they have in `start`: all other
rows are zero, so it neither reads them, nor works on them, nor writes them.
"""

from typing import Any

import numba

from lamq.engines.dense import kernels, vectors
from lamq.engines.dense.compilation import EntryPoint, helper
from lamq.engines.dense.instructions import COLLECT, DEFER, EXCHANGE, RENAME, SCALE, SETTLE
from lamq.engines.dense.kernels import ALL_LANES, ENTRY_BYTES, following
from lamq.engines.dense.vectors import LANES, pointer

# How many rows ahead of their use amplitudes are asked of the memory.
_AHEAD = 16
# A workspace's tables: each row's slot, and its distance in bytes from the first in the array; each
# lane's or each of a gate's inputs' distance from the first; and each lane's bits of the index.
_SLOTS, _PLACES, _OFFSETS, _LANE_INDICES = range(4)


@helper
def _packed(index: int, mask: int) -> int:
    """The bits of `index` that `mask` picks, side by side."""
    result, place = 0, 1
    while mask:
        result |= place if index & mask & -mask else 0
        mask, place = mask & mask - 1, place << 1
    return result


@helper
def _unpacked(number: int, mask: int) -> int:
    """The inverse of `_packed`."""
    result = 0
    while number:
        result |= mask & -mask if number & 1 else 0
        mask, number = mask & mask - 1, number >> 1
    return result


@helper
def _read(rows: int, size: int, known: int, start: int, base: int, places: Any, lanes: Any) -> None:
    if known:
        for row in range(size):
            vectors.store(rows, row, vectors.spread(0j))
    free = 0
    while free < size:
        row = free | start & known
        if not known:
            _prefetch(base + places[row + _AHEAD & size - 1], lanes)
        vectors.store(rows, row, vectors.gather(base + places[row], lanes))
        free = following(free, known)


@helper
def _write(
    rows: int, slots: Any, size: int, known: int, start: int, base: int, places: Any, lanes: Any
) -> None:
    free = 0
    while free < size:
        row = free | start & known
        _prefetch(base + places[(row + _AHEAD & size - 1) & ~known | start & known], lanes)
        vectors.scatter(base + places[row], lanes, vectors.load(rows, slots[row]))
        free = following(free, known)


@helper
def _prefetch(address: int, lanes: Any) -> None:
    vectors.prefetch(address)
    vectors.prefetch(address + ENTRY_BYTES * lanes[LANES // 2])


@helper
def _firing(index: int, lane_indices: Any, mask: int, value: int) -> int:
    """The lanes whose indices meet a condition, as the bits of a number."""
    if not mask:
        return ALL_LANES
    lanes: int = 0
    for lane in range(LANES):
        lanes |= ((index | lane_indices[lane]) & mask == value) << lane
    return lanes


@helper
def _mix(
    rows: int, slots: Any, size: int, fixed: int, value: int, lanes: int, step: Any, offsets: Any
) -> None:
    moved, matrix, targets = step
    if not moved & moved - 1:
        kernels.mix_one(rows, slots, size, fixed, value, lanes, matrix, moved)
        return
    offsets[0], count, rest = 0, 1, targets
    while offsets[count - 1] != moved:
        for column in range(count):
            offsets[count + column] = offsets[column] | 1 << (rest & 15)
        count, rest = 2 * count, rest >> 4
    if count == 4:
        kernels.mix_two(rows, slots, size, fixed, value, lanes, matrix, targets)
    else:
        kernels.mix_many(rows, slots, size, fixed, value, lanes, matrix, offsets, count)


@helper
def _execute(
    table: Any, scratch: Any, size: int, known: int, start: int, index: int, lane_indices: Any
) -> int:
    """Run the instructions on a chunk, and return the row bits that are still known."""
    rows, slots, noted, noted_address, offsets = scratch
    one = factor = vectors.spread(1 + 0j)
    collected = renamed = False
    for line in range(len(table)):
        opcode, mask, value, moved = table[line, 0], table[line, 1], table[line, 2], table[line, 5]
        lanes = _firing(index, lane_indices, table[line, 3], table[line, 4])
        if opcode == COLLECT:
            if lanes:
                product = vectors.times(vectors.spread(vectors.constant(table[line, 6], 0)), factor)
                factor, collected = vectors.blend(lanes, product, factor), True
            continue
        if lanes and not (value ^ start) & mask & known & ~moved:
            known &= ~moved
            fixed, value = mask | moved | known, value | start & known
            if opcode == SCALE:
                if collected:
                    kernels.scale(rows, slots, size, fixed, value, factor)
            elif opcode == DEFER:
                if collected and renamed:
                    kernels.defer(noted, slots, size, fixed, value, vectors.first_lane(factor))
                elif collected:
                    kernels.defer_in_order(noted_address, size, fixed, value, factor)
            elif opcode == SETTLE:
                kernels.settle(rows, noted, slots, size, fixed, value)
            elif opcode == RENAME:
                kernels.rename(slots, size, fixed, value, moved)
                renamed = True
            elif opcode == EXCHANGE:
                kernels.exchange(rows, slots, size, fixed, value, lanes, moved)
            else:
                step = moved, table[line, 6], table[line, 7]
                _mix(rows, slots, size, fixed, value, lanes, step, offsets)
        factor, collected = one, False
    return known


@helper
def _run_chunk(table: Any, masks: Any, block: Any, group: Any, outer: int, workspace: Any) -> None:
    row_mask, lane_mask, outer_mask, untouched = masks
    column, known, start = group[0], group[1] & untouched, group[2]
    index = _unpacked(outer, outer_mask) | start & ~(row_mask | lane_mask | outer_mask)
    if (index ^ start) & known & outer_mask:
        return
    chunk, tables, noted = workspace
    slots, places = pointer(tables[_SLOTS]), pointer(tables[_PLACES])
    offsets, lane_indices = pointer(tables[_OFFSETS]), pointer(tables[_LANE_INDICES])
    rows, count, size = _address(chunk), block.shape[1], _packed(row_mask, row_mask) + 1
    for lane in range(LANES):
        lane_indices[lane] = _unpacked(lane, lane_mask)
        # Lanes past the last column repeat it.
        offsets[lane] = lane_indices[lane] * count if lane_mask else min(lane, count - 1 - column)
    lanes = _first_eight(offsets)
    base = _address(block) + (index * count + column) * ENTRY_BYTES
    known, start = _packed(known, row_mask), _packed(start, row_mask)
    for row in range(size):
        slots[row] = row
    _read(rows, size, known, start, base, places, lanes)
    scratch = rows, slots, pointer(noted), _address(noted), offsets
    known = _execute(table, scratch, size, known, start, index, lane_indices)
    _write(rows, slots, size, known, start, base, places, lanes)


@helper
def _address(array: Any) -> Any:
    return numba.int64(array.ctypes.data)


@helper
def _first_eight(at: Any) -> Any:
    return at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]


def _run_chunks(
    table: Any, masks: Any, block: Any, groups: Any, first: int, last: int, workspace: Any
) -> None:
    """Run the chunks from `first` up to `last`. The module `blocked` makes the arguments."""
    row_mask, index = masks[0], 0
    for row in range(_packed(row_mask, row_mask) + 1):
        workspace[1][_PLACES, row] = index * block.shape[1] * ENTRY_BYTES
        index = following(index, ~row_mask)
    for chunk in range(first, last):
        group, outer = groups[chunk % len(groups)], chunk // len(groups)
        _run_chunk(table, masks, block, group, outer, workspace)


run_chunks = EntryPoint(
    _run_chunks,
    "void(int64[:, ::1], UniTuple(int64, 4), complex128[:, ::1], int64[:, ::1], int64, int64,"
    " Tuple((complex128[::1], int64[:, ::1], complex128[::1])))",
).load()
