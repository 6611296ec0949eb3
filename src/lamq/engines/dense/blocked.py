"""Steps applied by the compiled kernels, a pass at a time, with the chunks shared among threads."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.instructions import Program, encode
from lamq.engines.dense.passes import LANE_BITS, passes
from lamq.engines.dense.steps import Step
from lamq.engines.dense.threads import Share, aligned_zeros, team, thread_count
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


def apply(
    programs: Sequence[Program],
    shape: Shape,
    block: Array,
    support: Support,
    deadline: float | None,
) -> None:
    """Run the programs in place on each column of `block`."""
    total = sum(program.cost + _TRANSFER_COST for program in programs)
    with progress("dense evaluation", total) as advanced, team(thread_count()) as share:
        job = _Job(shape, block, support, share, advanced, deadline)
        for program in programs:
            job.run(program)


class _Job:
    """One array on its way through the passes."""

    def __init__(
        self,
        shape: Shape,
        block: Array,
        support: Support,
        share: Share,
        advanced: Callable[[float], None],
        deadline: float | None,
    ) -> None:
        self._shape, self._block, self._share = shape, block, share
        self._advanced, self._deadline = advanced, deadline
        self._groups = _groups(support, 1 if shape.lane_bits else _LANES)
        self._untouched = len(block) - 1
        self._workspace = cache(lambda worker: _workspace(shape.row_bits))

    def run(self, program: Program) -> None:
        from lamq.engines.dense.interpreter import run_chunks

        # Where a bit outside the chunk is still known, only one of its values has any work.
        known = self._untouched & int(np.bitwise_and.reduce(self._groups[:, 1]))
        outer = len(self._block) - 1 & ~(program.rows | program.lanes | known)
        masks = program.rows, program.lanes, outer, self._untouched
        chunks, cost = len(self._groups) << outer.bit_count(), program.cost + _TRANSFER_COST
        stride = max(1, int(CYCLES_PER_TASK / cost) >> self._shape.row_bits + LANE_BITS)
        reported = 0

        def work(worker: int, first: int) -> None:
            nonlocal reported
            last, scratch = min(first + stride, chunks), self._workspace(worker)
            run_chunks(program.instructions, masks, self._block, self._groups, first, last, scratch)
            if worker == 0:
                enforce_deadline(self._deadline)
                self._advanced(cost * (last - reported) / chunks)
                reported = last

        self._share(work, range(0, chunks, stride))
        self._advanced(cost * (chunks - reported) / chunks)
        self._untouched &= ~program.moved


def _workspace(row_bits: int) -> tuple[Array, NDArray[np.int64], Array]:
    """One thread's chunk, with room for a copy of a gate's inputs; four tables of integers; and
    the factor that is noted against each row."""
    size = max(1 << row_bits, _LANES)
    tables = np.zeros((4, size), dtype=np.int64)
    return aligned_zeros(2 * size * _LANES), tables, np.ones(size, dtype=np.complex128)


def _groups(support: Support, size: int) -> NDArray[np.int64]:
    """For each `size` columns in a chunk: the first, the bits known in all, and their values."""
    firsts = np.arange(0, len(support.starts), size)
    ones = np.bitwise_and.reduceat(support.starts, firsts)
    differing = np.bitwise_or.reduceat(support.starts, firsts) ^ ones
    return np.stack([firsts, support.known & ~differing, ones], axis=1, dtype=np.int64)
