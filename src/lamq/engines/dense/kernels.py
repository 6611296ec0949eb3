"""Compiled: the loops over the rows of one chunk.

Row r is kept at the address `slots[r]`, so that a permutation of rows need only move addresses. A
loop visits the rows r with `r & fixed == value`, of `size` in all, and writes the lanes whose bits
are set in `lanes`. The loops with the most arithmetic take a row and its twin together, since
loading a matrix's entries would otherwise take as long as multiplying by them.
"""

from typing import Any

from lamq.engines.dense.compilation import helper, inlined
from lamq.engines.dense.instructions import ENTRY_BYTES, LANE_BITS, LANE_MASK, LANES, ROW_BYTES
from lamq.engines.dense.simd import (
    blend,
    entry,
    flipped,
    following,
    interleaved,
    load,
    separated,
    set_entry,
    spread,
    store,
    times,
)


@inlined
def lanes_where(mask: int, value: int) -> int:
    """The lanes k with `k & mask == value`, as the bits of a number. Higher bits are ignored."""
    lanes = 0xFF
    lanes &= (0xAA if value & 1 else 0x55) if mask & 1 else lanes
    lanes &= (0xCC if value & 2 else 0x33) if mask & 2 else lanes
    return lanes & (0xF0 if value & 4 else 0x0F) if mask & 4 else lanes


@helper
def scale(slots: Any, size: int, fixed: int, value: int, factor: Any) -> None:
    free = 0
    while free < size:
        slot = slots[free | value]
        store(slot, times(factor, load(slot)))
        free = following(free, fixed)


@helper
def defer(noted: int, slots: Any, size: int, fixed: int, value: int, factor: complex) -> None:
    """The factor that is noted against the row at an address is at `noted + address / 8`."""
    free = 0
    while free < size:
        note = noted + (slots[free | value] >> LANE_BITS)
        set_entry(note, 0, entry(note, 0) * factor)
        free = following(free, fixed)


@helper
def defer_in_order(notes: int, size: int, fixed: int, value: int, factor: Any) -> None:
    """As `defer`, eight rows at a time, for as long as each row is in the slot of its number."""
    factors = blend(lanes_where(fixed, value), factor, spread(1 + 0j))
    free = 0
    while free < size:
        address = notes + (free | value & ~LANE_MASK) * ENTRY_BYTES
        store(address, interleaved(times(factors, separated(load(address)))))
        free = following(free, fixed | LANE_MASK)


@helper
def settle(noted: int, slots: Any, size: int, fixed: int, value: int) -> None:
    free = 0
    while free < size:
        slot = slots[free | value]
        note = noted + (slot >> LANE_BITS)
        store(slot, times(spread(entry(note, 0)), load(slot)))
        set_entry(note, 0, 1 + 0j)
        free = following(free, fixed)


@helper
def rename(slots: Any, size: int, fixed: int, value: int, moved: int) -> None:
    free = 0
    while free < size:
        row = free | value
        slots[row], slots[row ^ moved] = slots[row ^ moved], slots[row]
        free = following(free, fixed)


@helper
def exchange(slots: Any, size: int, fixed: int, value: int, moved: int, gate: Any) -> None:
    flip = gate.moved & LANE_MASK
    lanes, others = lanes_where(gate.mask, gate.value), lanes_where(gate.mask, gate.value ^ flip)
    free = 0
    while free < size:
        first, second = slots[free | value], slots[(free | value) ^ moved]
        a, b = load(first), load(second)
        if moved:
            store(first, blend(lanes, flipped(b, flip), a))
            store(second, blend(others, flipped(a, flip), b))
        else:
            store(first, blend(lanes | others, flipped(a, flip), a))
        free = following(free, fixed)


@helper
def weigh(weights: int, gate: Any, high: int, low: int) -> None:
    """Write the matrix on the bits `high`, which may be 0, and `low`, with a value for each lane.

    It is the identity in the lanes that the gate's condition leaves out. Where a target is a lane
    bit, the kernels take a row as it is and flipped, so half of the lanes need mirrored entries.
    """
    count, lanes = 4 if high else 2, lanes_where(gate.mask, gate.value)
    # The kernels want the targets in descending order.
    order = (0, 2, 1, 3) if 0 < high < low else (0, 1, 2, 3)
    high, low = (low, high) if 0 < high < low else (high, low)
    mirrored = (low < LANES) + 2 * (high < LANES)
    for output in range(count):
        side = output & mirrored
        chosen = lanes & lanes_where(high | low, (side & 1) * low | (side >> 1) * high)
        for column in range(count):
            at = weights + ((output ^ side) * count + (column ^ side)) * ROW_BYTES
            other = load(at) if side else spread(0j if output != column else 1 + 0j)
            weight = spread(entry(gate.matrix, order[output] * count + order[column]))
            store(at, blend(chosen, weight, other))


@helper
def mix_one(
    slots: Any, size: int, fixed: int, value: int, weights: int, bit: int, flip: int
) -> None:
    """The target is the row bit `bit` or the lane bit `flip`."""
    m00, m01 = load(weights), load(weights + ROW_BYTES)
    m10, m11 = load(weights + 2 * ROW_BYTES), load(weights + 3 * ROW_BYTES)
    free = 0
    while free < size and flip:
        first = slots[free | value]
        a = load(first)
        store(first, times(m01, flipped(a, flip), times(m00, a)))
        free = following(free, fixed)
    while free < size:
        first, second = slots[free | value], slots[free | value | bit]
        a, b = load(first), load(second)
        store(first, times(m01, b, times(m00, a)))
        store(second, times(m11, b, times(m10, a)))
        free = following(free, fixed)


@helper
def mix_two(loop: Any, flips: int) -> None:
    """As `mix_one`, for two targets. Each choice of lane bits, `flips`, gets a loop of its own."""
    if flips == 0:
        _mix_two(loop, 0, 0)
    elif flips == 1:
        _mix_two(loop, 0, 1)
    elif flips == 2:
        _mix_two(loop, 0, 2)
    elif flips == 4:
        _mix_two(loop, 0, 4)
    elif flips == 3:
        _mix_two(loop, 2, 1)
    elif flips == 5:
        _mix_two(loop, 4, 1)
    else:
        _mix_two(loop, 4, 2)


@inlined
def _mix_two(loop: Any, high_flip: int, low_flip: int) -> None:
    slots, size, fixed, value, weights, high, low = loop
    high, low = 0 if high_flip else high, 0 if low_flip else low
    twin = following(0, fixed) & size - 1
    free = 0
    while free < size:
        row = free | value
        here = slots[row], slots[row + low], slots[row + high], slots[row + (high + low)]
        row += twin
        there = slots[row], slots[row + low], slots[row + high], slots[row + (high + low)]
        x, y = _inputs(here, high_flip, low_flip), _inputs(there, high_flip, low_flip)
        _store_products(weights, x, y, here[0], there[0])
        if not high_flip:
            _store_products(weights + 8 * ROW_BYTES, x, y, here[2], there[2])
        if not low_flip:
            _store_products(weights + 4 * ROW_BYTES, x, y, here[1], there[1])
            _store_products(weights + 12 * ROW_BYTES, x, y, here[3], there[3])
        free = following(free, fixed | twin)


@inlined
def _inputs(slots: Any, high_flip: int, low_flip: int) -> Any:
    a, c = load(slots[0]), flipped(load(slots[2]), high_flip)
    if low_flip:
        return a, flipped(a, low_flip), c, flipped(c, low_flip)
    return a, load(slots[1]), c, load(slots[3])


@inlined
def _store_products(weights: int, x: Any, y: Any, here: int, there: int) -> None:
    a, b = load(weights), load(weights + ROW_BYTES)
    c, d = load(weights + 2 * ROW_BYTES), load(weights + 3 * ROW_BYTES)
    store(here, times(d, x[3], times(c, x[2], times(b, x[1], times(a, x[0])))))
    store(there, times(d, y[3], times(c, y[2], times(b, y[1], times(a, y[0])))))


@helper
def mix_many(
    slots: Any, size: int, fixed: int, value: int, gate: Any, offsets: Any, count: int, copies: int
) -> None:
    """A matrix of `count` rows, a multiple of four. Its input k is in row `offsets[k]`."""
    lanes, twin = lanes_where(gate.mask, gate.value), following(0, fixed) & size - 1
    matrix, zero = gate.matrix, spread(0j)
    free = 0
    while free < size:
        row = free | value
        for column in range(count):
            at = copies + 2 * column * ROW_BYTES
            store(at, load(slots[row | offsets[column]]))
            store(at + ROW_BYTES, load(slots[row | twin | offsets[column]]))
        for top in range(0, count, 4):
            a = b = c = d = zero, zero
            for column in range(count):
                at, index = copies + 2 * column * ROW_BYTES, top * count + column
                old = load(at), load(at + ROW_BYTES)
                a = _plus_products(a, entry(matrix, index), old)
                b = _plus_products(b, entry(matrix, index + count), old)
                c = _plus_products(c, entry(matrix, index + 2 * count), old)
                d = _plus_products(d, entry(matrix, index + 3 * count), old)
            _store_twins(slots, row | offsets[top], twin, lanes, a)
            _store_twins(slots, row | offsets[top + 1], twin, lanes, b)
            _store_twins(slots, row | offsets[top + 2], twin, lanes, c)
            _store_twins(slots, row | offsets[top + 3], twin, lanes, d)
        free = following(free, fixed | twin)


@inlined
def _plus_products(sums: Any, factor: complex, rows: Any) -> Any:
    return times(spread(factor), rows[0], sums[0]), times(spread(factor), rows[1], sums[1])


@inlined
def _store_twins(slots: Any, row: int, twin: int, lanes: int, rows: Any) -> None:
    here, there = slots[row], slots[row | twin]
    if lanes != 0xFF:
        rows = blend(lanes, rows[0], load(here)), blend(lanes, rows[1], load(there))
    store(here, rows[0])
    store(there, rows[1])
