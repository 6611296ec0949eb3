"""Steps applied by the compiled kernels, a pass at a time, with the chunks shared among threads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.instructions import Program, encode
from lamq.engines.dense.passes import LANE_BITS, passes
from lamq.engines.dense.steps import Step
from lamq.engines.dense.threads import aligned_zeros, team, thread_count
from lamq.gates import Array
from lamq.progress import progress

# 2^12 rows of 128 bytes take half of a second-level cache of 1 MiB.
ROW_BITS = 12
# A single state with fewer row bits than this would need a pass for every few gates.
FEWEST_ROW_BITS = 8
_LANES = 1 << LANE_BITS
# What reading and writing a chunk costs, in the cycles per amplitude of `steps.cost`.
_TRANSFER_COST = 4
CYCLES_PER_TASK = 2**22


class Shape(NamedTuple):
    """How many bits of the index number a chunk's rows, and how many its lanes."""

    row_bits: int
    lane_bits: int


class Support(NamedTuple):
    """Column j is zero wherever the index differs from `starts[j]` in the bits of `known`."""

    known: int
    starts: NDArray[np.int64]


def shape_for(width: int, columns: int, widest: int) -> Shape:
    """The lanes are columns if there are enough, or if the index has no bits to spare."""
    spare = columns < _LANES and width - LANE_BITS >= max(widest, FEWEST_ROW_BITS)
    lane_bits = LANE_BITS if spare else 0
    return Shape(min(width - lane_bits, max(ROW_BITS, widest)), lane_bits)


def programs_for(
    steps: Sequence[Step], width: int, shape: Shape, deadline: float | None
) -> list[Program]:
    programs = []
    for work in passes(steps, width, *shape):
        enforce_deadline(deadline)
        programs.append(encode(work))
    return programs


class _Workspace:
    """One thread's chunk, with room for a copy of a gate's inputs, and its tables by row."""

    def __init__(self, row_bits: int) -> None:
        size = max(1 << row_bits, _LANES)
        self._rows = aligned_zeros(2 * size * _LANES)
        tables = np.zeros((4, size), dtype=np.int64)
        self.arguments = self._rows.ctypes.data, tables, np.ones(size, dtype=np.complex128)


def apply(
    programs: Sequence[Program],
    shape: Shape,
    block: Array,
    support: Support,
    deadline: float | None,
) -> None:
    """Run the programs in place on each column of `block`."""
    from lamq.engines.dense.interpreter import run_chunks

    groups = _groups(support, 1 if shape.lane_bits else _LANES)
    always_known = int(np.bitwise_and.reduce(groups[:, 1]))
    workspaces: dict[int, _Workspace] = {}
    everything = untouched = len(block) - 1
    total = sum(program.cost + _TRANSFER_COST for program in programs)

    def work(worker: int, first: int) -> None:
        if worker not in workspaces:
            workspaces[worker] = _Workspace(shape.row_bits)
        last = min(first + stride, chunks)
        run_chunks(
            program.instructions, masks, block, groups, first, last, *workspaces[worker].arguments
        )
        if worker == 0:
            enforce_deadline(deadline)
            report(done + cost * last / chunks)

    def report(reached: float) -> None:
        nonlocal reported
        advanced(reached - reported)
        reported = reached

    done = reported = 0.0
    with progress("dense evaluation", total) as advanced, team(thread_count()) as share:
        for program in programs:
            # Where a bit outside the chunk is still known, only one of its values has any work.
            outer = everything & ~(program.rows | program.lanes | always_known & untouched)
            masks = program.rows, program.lanes, outer, untouched
            chunks, cost = len(groups) << outer.bit_count(), program.cost + _TRANSFER_COST
            stride = max(1, int(CYCLES_PER_TASK / cost) >> shape.row_bits + LANE_BITS)
            share(work, range(0, chunks, stride))
            untouched &= ~program.moved
            done += cost


def _groups(support: Support, size: int) -> NDArray[np.int64]:
    """For each `size` columns that share a chunk: the first, the bits known in all, their values."""
    firsts = np.arange(0, len(support.starts), size)
    ones = np.bitwise_and.reduceat(support.starts, firsts)
    differing = np.bitwise_or.reduceat(support.starts, firsts) ^ ones
    return np.stack([firsts, support.known & ~differing, ones], axis=1, dtype=np.int64)
