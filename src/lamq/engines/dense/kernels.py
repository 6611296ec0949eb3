"""The compiled loops over the rows of one chunk.

`rows` is the address of the chunk, and row r is kept at `slots[r]`, so that a permutation of rows
need only move slots. A loop visits the rows r with `r & fixed == value`, of `size` in all, and
writes the lanes whose bits are set in `lanes`.
"""

from typing import Any

from lamq.engines.dense.compilation import helper
from lamq.engines.dense.vectors import (
    LANES,
    blend,
    constant,
    gather,
    load,
    scatter,
    spread,
    store,
    times,
)

ALL_LANES = (1 << LANES) - 1
ENTRY_BYTES = 16


@helper
def following(free: int, fixed: int) -> int:
    """The next number after `free` that has none of the bits of `fixed`."""
    return (free | fixed) + 1 & ~fixed


@helper
def scale(rows: int, slots: Any, size: int, fixed: int, value: int, factor: Any) -> None:
    free = 0
    while free < size:
        slot = slots[free | value]
        store(rows, slot, times(factor, load(rows, slot)))
        free = following(free, fixed)


@helper
def defer(noted: Any, slots: Any, size: int, fixed: int, value: int, factor: complex) -> None:
    free = 0
    while free < size:
        noted[slots[free | value]] *= factor
        free = following(free, fixed)


@helper
def defer_in_order(noted: int, size: int, fixed: int, value: int, factor: Any) -> None:
    """As `defer`, eight rows at a time, for as long as each row is in the slot of its number."""
    low, lanes, adjacent = LANES - 1, 0, (0, 1, 2, 3, 4, 5, 6, 7)
    for lane in range(LANES):
        lanes |= (lane & fixed == value & low) << lane
    factors = blend(lanes, factor, spread(1 + 0j))
    free = 0
    while free < size:
        address = noted + (free | value & ~low) * ENTRY_BYTES
        scatter(address, adjacent, times(factors, gather(address, adjacent)))
        free = following(free, fixed | low)


@helper
def settle(rows: int, noted: Any, slots: Any, size: int, fixed: int, value: int) -> None:
    free = 0
    while free < size:
        slot = slots[free | value]
        store(rows, slot, times(spread(noted[slot]), load(rows, slot)))
        noted[slot] = 1
        free = following(free, fixed)


@helper
def rename(slots: Any, size: int, fixed: int, value: int, moved: int) -> None:
    free = 0
    while free < size:
        row = free | value
        slots[row], slots[row ^ moved] = slots[row ^ moved], slots[row]
        free = following(free, fixed)


@helper
def exchange(
    rows: int, slots: Any, size: int, fixed: int, value: int, lanes: int, moved: int
) -> None:
    free = 0
    while free < size:
        first, second = slots[free | value], slots[(free | value) ^ moved]
        a, b = load(rows, first), load(rows, second)
        store(rows, first, blend(lanes, b, a))
        store(rows, second, blend(lanes, a, b))
        free = following(free, fixed)


@helper
def mix_one(
    rows: int, slots: Any, size: int, fixed: int, value: int, lanes: int, matrix: int, bit: int
) -> None:
    m00, m01, m10, m11 = _four_entries(matrix, 0)
    free = 0
    while free < size:
        first, second = slots[free | value], slots[free | value | bit]
        a, b = load(rows, first), load(rows, second)
        store(rows, first, blend(lanes, times(m01, b, times(m00, a)), a))
        store(rows, second, blend(lanes, times(m11, b, times(m10, a)), b))
        free = following(free, fixed)


@helper
def mix_two(
    rows: int, slots: Any, size: int, fixed: int, value: int, lanes: int, matrix: int, targets: int
) -> None:
    low, high = 1 << (targets & 15), 1 << (targets >> 4)
    free = 0
    while free < size:
        row = free | value
        places = slots[row], slots[row | low], slots[row | high], slots[row | high | low]
        old = (
            load(rows, places[0]),
            load(rows, places[1]),
            load(rows, places[2]),
            load(rows, places[3]),
        )
        for output in range(4):
            m0, m1, m2, m3 = _four_entries(matrix, 4 * output)
            new = times(m3, old[3], times(m2, old[2], times(m1, old[1], times(m0, old[0]))))
            slot = slots[row | (output & 1) * low | (output >> 1) * high]
            store(rows, slot, new if lanes == ALL_LANES else blend(lanes, new, load(rows, slot)))
        free = following(free, fixed)


@helper
def mix_many(
    rows: int,
    slots: Any,
    size: int,
    fixed: int,
    value: int,
    lanes: int,
    matrix: int,
    offsets: Any,
    count: int,
) -> None:
    """A matrix of `count` rows, a multiple of four. Its inputs are copied past the chunk's end."""
    zero = spread(0j)
    free = 0
    while free < size:
        row = free | value
        for column in range(count):
            store(rows, size + column, load(rows, slots[row | offsets[column]]))
        for top in range(0, count, 4):
            a = b = c = d = zero
            for column in range(count):
                old, entry = load(rows, size + column), top * count + column
                a = times(spread(constant(matrix, entry)), old, a)
                b = times(spread(constant(matrix, entry + count)), old, b)
                c = times(spread(constant(matrix, entry + 2 * count)), old, c)
                d = times(spread(constant(matrix, entry + 3 * count)), old, d)
            _write(rows, slots[row | offsets[top]], lanes, a)
            _write(rows, slots[row | offsets[top + 1]], lanes, b)
            _write(rows, slots[row | offsets[top + 2]], lanes, c)
            _write(rows, slots[row | offsets[top + 3]], lanes, d)
        free = following(free, fixed)


@helper
def _write(rows: int, slot: int, lanes: int, row: Any) -> None:
    store(rows, slot, blend(lanes, row, load(rows, slot)))


@helper
def _four_entries(matrix: int, start: int) -> Any:
    return (
        spread(constant(matrix, start)),
        spread(constant(matrix, start + 1)),
        spread(constant(matrix, start + 2)),
        spread(constant(matrix, start + 3)),
    )
