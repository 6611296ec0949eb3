"""Compiled: read a chunk, run a pass's instructions on it and write it back.

It follows which row bits are still `known` to have the value that they have in `start`: all other
rows are zero, so it neither reads them, nor works on them, nor writes them.
"""

# mypy: allow-untyped-calls

from typing import Any

from numba import from_dtype, types

from lamq.engines.dense import kernels, simd
from lamq.engines.dense.compilation import EntryPoint, helper, inlined
from lamq.engines.dense.instructions import (
    COLLECT,
    DEFER,
    ENTRY_BYTES,
    EXCHANGE,
    INSTRUCTION,
    LANE_BITS,
    LANE_MASK,
    LANES,
    RENAME,
    ROW_BYTES,
    SCALE,
)
from lamq.engines.dense.simd import bit_count, following, load, pointer, spread, store

# How many rows ahead of their use amplitudes are asked of the memory.
_AHEAD = 16


def workspace_size(rows: int, largest: int) -> int:
    """The integers that one thread needs, for chunks of `rows` and matrices of `largest` rows."""
    return (2 * ENTRY_BYTES * rows + ROW_BYTES * (3 + rows + max(16, 2 * largest))) // 8


def _run_chunks(
    program: Any, bits: Any, masks: Any, block: Any, groups: Any, chunks: Any, workspace: Any
) -> None:
    """Run a pass on a range of chunks. `groups` has, for each eight columns, the bits of the index
    that are known in the input and their values. The module `blocked` makes the arguments."""
    row_mask, outer_mask, unmoved = masks
    size, stride = 1 << bit_count(row_mask), max(block.shape[1], LANES) * ENTRY_BYTES
    # The workspace has two tables, then the noted factors, the rows and the kernels' scratch.
    slots, offsets = pointer(workspace), pointer(workspace[size:])
    notes = types.int64(workspace.ctypes.data) + ENTRY_BYTES * size + ROW_BYTES & -ROW_BYTES
    rows = notes + max(size, LANES) * ENTRY_BYTES
    for row in range(max(size, LANES)):
        simd.set_entry(notes, row, 1 + 0j)
    for chunk in range(chunks[0], chunks[1]):
        group, index = chunk % len(groups), _unpacked(chunk // len(groups), outer_mask)
        known, start = groups[group, 0] & unmoved, groups[group, 1]
        if (index ^ start) & known & outer_mask:
            continue
        for row in range(size):
            slots[row] = rows + row * ROW_BYTES
        for row in range(size if known & row_mask else 0):
            store(slots[row], spread(0j))
        base = types.int64(block.ctypes.data) + group * ROW_BYTES + (index >> LANE_BITS) * stride
        _transfer(slots, row_mask, known, start, base, stride, True)
        memory = slots, offsets, notes, rows
        known = _execute(program, pointer(bits), memory, row_mask, known, start, index)
        _transfer(slots, row_mask, known, start, base, stride, False)


@inlined
def _packed(index: int, mask: int) -> int:
    """The bits of `index` that `mask` picks, side by side."""
    result, index = 0, index & mask
    while index:
        result |= 1 << bit_count(mask & (index & -index) - 1)
        index &= index - 1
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
def _transfer(
    slots: Any, row_mask: int, known: int, start: int, base: int, stride: int, reading: bool
) -> None:
    """Read or write the rows that need not be zero."""
    base += ((start & known & row_mask) >> LANE_BITS) * stride
    fixed, value = _packed(known, row_mask), _packed(start & known, row_mask)
    varying = (row_mask & ~known) >> LANE_BITS
    free, place, ahead = 0, 0, _unpacked(_AHEAD, varying)
    for _ in range(1 << bit_count(varying)):
        simd.prefetch(base + ahead * stride)
        simd.prefetch(base + ahead * stride + ROW_BYTES // 2)
        if reading:
            store(slots[free | value], simd.separated(load(base + place * stride)))
        else:
            store(base + place * stride, simd.interleaved(load(slots[free | value])))
        free, place = following(free, fixed), following(place, ~varying)
        ahead = following(ahead, ~varying)


@helper
def _execute(
    program: Any, bits: Any, memory: Any, row_mask: int, known: int, start: int, index: int
) -> int:
    """Run the instructions on the chunk at `index`, and return the bits that are still known."""
    slots, offsets, notes, rows = memory
    size, noted = 1 << bit_count(row_mask), notes - (rows >> LANE_BITS)
    index |= start & known & row_mask
    one = factor = spread(1 + 0j)
    collected = renamed = pending = False
    # While factors are pending, all the rows that have one meet this condition.
    pending_mask = pending_value = 0
    for line in range(len(program) + 1):
        last = line == len(program)
        gate = program[line - last]
        # The bits outside the chunk and the known ones decide for all of it.
        decided = ~(row_mask & ~known | LANE_MASK | gate.moved)
        fires, opcode = not (index ^ gate.value) & gate.mask & decided, gate.opcode
        if pending and (last or (fires and opcode >= EXCHANGE)):
            fixed = _packed(pending_mask | known, row_mask)
            value = _packed(pending_value & pending_mask & ~known | start & known, row_mask)
            kernels.settle(noted, slots, size, fixed, value)
            pending = False
        if last:
            break
        if opcode <= DEFER:
            if fires and gate.factor != 1:
                lanes = kernels.lanes_where(gate.mask, gate.value)
                product = simd.times(spread(gate.factor), factor)
                factor, collected = simd.blend(lanes, product, factor), True
            fires = collected and opcode != COLLECT
        if not fires:
            continue
        known &= ~gate.moved
        fixed = _packed(gate.mask | gate.moved | known, row_mask)
        value, moved = _packed(gate.value | start & known, row_mask), _packed(gate.moved, row_mask)
        if opcode == SCALE:
            kernels.scale(slots, size, fixed, value, factor)
        elif opcode == DEFER:
            if renamed:
                kernels.defer(noted, slots, size, fixed, value, simd.first_lane(factor))
            else:
                kernels.defer_in_order(notes, size, fixed, value, factor)
            agreeing = pending_mask & ~(pending_value ^ gate.value) if pending else -1
            pending_mask, pending_value, pending = gate.mask & agreeing, gate.value, True
        elif opcode == RENAME:
            kernels.rename(slots, size, fixed, value, moved)
            pending_mask, renamed = pending_mask & ~gate.moved, True
        elif opcode == EXCHANGE:
            kernels.exchange(slots, size, fixed, value, moved, gate)
        else:
            _mix(slots, size, fixed, value, gate, bits, row_mask, offsets, rows + size * ROW_BYTES)
        factor, collected = one, False
    return known


@inlined
def _mix(
    slots: Any, size: int, fixed: int, value: int, gate: Any, bits: Any, row_mask: int,
    offsets: Any, scratch: int,
) -> None:  # fmt: skip
    width = bit_count(gate.moved)
    last = gate.targets + width - 1
    if width > 2:
        offsets[0] = 0
        for column in range(1, 1 << width):
            bit = _packed(bits[last - simd.lowest_place(column)], row_mask)
            offsets[column] = offsets[column & column - 1] | bit
        kernels.mix_many(slots, size, fixed, value, gate, offsets, 1 << width, scratch)
        return
    kernels.weigh(scratch, gate, gate.moved ^ bits[last], bits[last])
    moved, flips = _packed(gate.moved, row_mask), gate.moved & LANE_MASK
    if width == 1:
        kernels.mix_one(slots, size, fixed, value, scratch, moved, flips)
    else:
        low = 0 if flips else moved & -moved
        kernels.mix_two((slots, size, fixed, value, scratch, moved ^ low, low), flips)


_INTEGERS = types.int64[::1]
RUN_CHUNKS = EntryPoint(
    _run_chunks,
    (
        *(from_dtype(INSTRUCTION)[::1], _INTEGERS, types.UniTuple(types.int64, 3)),
        *(types.complex128[:, ::1], types.int64[:, ::1], types.UniTuple(types.int64, 2), _INTEGERS),
    ),
)
