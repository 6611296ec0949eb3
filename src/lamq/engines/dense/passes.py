"""Steps grouped into passes, each of which reads and writes the array once.

A pass works on one chunk at a time. A chunk has a row for each value of the index's `rows` bits,
and a row has eight lanes: eight columns, or the values of three more bits. The steps of a pass move
only row bits, but their conditions may read any bit.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lamq.engines.dense.steps import Exchange, Mix, Phase, Step, cost, single_bits

LANE_BITS = 3
# How many steps may be left for later while looking for more that fit.
_LOOKAHEAD = 400
# A pass is cut at this cost, so that a chunk takes well under a second and Ctrl-C is heard.
_MOST_COST = 4000


class Pass(NamedTuple):
    steps: list[Step]
    rows: int
    lanes: int


def passes(steps: Sequence[Step], width: int, row_bits: int, lane_bits: int) -> Iterator[Pass]:
    """`lane_bits` is 0 if the lanes are columns. No step may move more than `row_bits` bits."""
    remaining = deque(steps)
    while remaining:
        taken, rows = _take(remaining, width, row_bits)
        # The lowest of the other bits fill the chunk, so that it lies in long runs in memory.
        spare = single_bits((1 << width) - 1 & ~rows)
        lanes = sum(spare[:lane_bits])
        rows += sum(spare[lane_bits : lane_bits + row_bits - rows.bit_count()])
        yield Pass(taken, rows, lanes)


def _take(remaining: deque[Step], width: int, row_bits: int) -> tuple[list[Step], int]:
    """Remove the first steps that fit the rows together and commute with those they overtake."""
    taken: list[Step] = []
    left: list[Step] = []
    rows = moved = touched = 0
    total, everything = 0.0, (1 << width) - 1
    while remaining and moved != everything and len(left) < _LOOKAHEAD and total < _MOST_COST:
        step = remaining.popleft()
        if step.moved & touched or step.mask & moved or (rows | step.moved).bit_count() > row_bits:
            left.append(step)
            moved |= step.moved
            touched |= step.moved | step.mask
        else:
            taken.append(step)
            rows |= step.moved
            total += cost(step)
    remaining.extendleft(reversed(left))
    return taken, rows


def layers(work: Pass) -> list[list[Step]]:
    """The steps in layers, each as early as it can be.

    The even layers hold phases and the exchanges of whole rows, which merge. The odd layers hold
    the steps that have to read the amplitudes.
    """
    found: list[list[Step]] = []
    last_moved: dict[int, int] = {}
    last_touched: dict[int, int] = {}
    for step in work.steps:
        moved, read = single_bits(step.moved), single_bits(step.mask)
        level = max(
            [last_touched.get(bit, 0) for bit in moved] + [last_moved.get(bit, 0) for bit in read]
        )
        match step:
            case Mix():
                level |= 1
            case Exchange() if step.mask & work.lanes:
                level |= 1
            case Phase() | Exchange():
                level += level & 1
        found += [[] for _ in range(level + 1 - len(found))]
        found[level].append(step)
        for bit in moved:
            last_moved[bit] = last_touched[bit] = level
        for bit in read:
            last_touched[bit] = max(level, last_touched.get(bit, 0))
    return found
