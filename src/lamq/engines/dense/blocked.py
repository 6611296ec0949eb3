"""Gates applied by the compiled kernels, a pass at a time, with the chunks shared among threads.

With fewer than eight columns, the lanes hold the lowest bits of the index as well. Either way the
kernels see one index whose lowest bits choose the column, so all bits here are shifted past those.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.instructions import GATE, INSTRUCTION, LANE_BITS, LANE_MASK, LANES, PASS
from lamq.engines.dense.interpreter import RUN_CHUNKS, workspace_size
from lamq.engines.dense.layout import Layout
from lamq.engines.dense.planner import PLAN
from lamq.engines.dense.threads import Team
from lamq.gates import Array
from lamq.progress import announce, progress

# 2^12 rows of 128 bytes take half of a second-level cache of 1 MiB.
ROW_BITS = 12
# So many gates are planned at a time, which bounds the planner's memory.
BATCH = 2**13
CYCLES_PER_TASK = 2**22
# What reading and writing a chunk costs, in cycles for each amplitude.
_TRANSFER_COST = 4


class Pass(NamedTuple):
    """`unmoved` has the bits that no earlier pass has moved."""

    program: NDArray[np.void]
    rows: int
    unmoved: int
    cost: float


class Plan(NamedTuple):
    """The passes for one `purpose`: a shift, and the bits that are known in the input. They hold
    addresses within `products` and the layout's matrices."""

    purpose: tuple[int, int]
    passes: list[Pass]
    bits: NDArray[np.int64]
    products: list[Array]


def load_kernels(*, worth_compiling: bool, worth_caching: bool) -> "Kernels | None":
    """The kernels, if they are cached or the work repays compiling them. `worth_caching` says that
    it does so provided that later processes will find them."""
    states = {PLAN.cache_state(), RUN_CHUNKS.cache_state()}
    if states != {"ready"}:
        lasting = "unwritable" not in states
        if not (worth_compiling or (worth_caching and lasting)):
            return None
        remark = "only once on this machine" if lasting else "set NUMBA_CACHE_DIR to keep it"
        announce(f"compiling the simulator, which may take half a minute ({remark})")
    return Kernels(PLAN.load(), RUN_CHUNKS.load())


class Kernels:
    def __init__(self, plan: Callable[..., Any], run_chunks: Callable[..., Any]) -> None:
        self._plan, self._run_chunks = plan, run_chunks

    def apply(
        self,
        layout: Layout,
        plan: Plan | None,
        block: Array,
        groups: NDArray[np.int64],
        deadline: float | None,
    ) -> Plan:
        """Apply the gates in place, by the given plan if it suits, and return the plan."""
        shift = min(block.shape[1], LANES).bit_length() - 1
        groups, everything = groups << shift, (len(block) << shift) - 1 & ~LANE_MASK
        purpose = shift, int(groups[0, 0]) & everything
        if plan is None or plan.purpose != purpose:
            plan = self._planned(layout, purpose, everything, deadline)
        size = workspace_size(1 << plan.passes[0].rows.bit_count(), layout.matrices.largest)
        workspaces: dict[int, NDArray[np.int64]] = {}

        def run(work: Pass, chunks: int, stride: int, worker: int, first: int) -> None:
            if worker not in workspaces:
                workspaces[worker] = np.empty(size, np.int64)
            masks = work.rows, everything & ~work.rows, work.unmoved
            span = first, min(first + stride, chunks)
            self._run_chunks(
                work.program, plan.bits, masks, block, groups, span, workspaces[worker]
            )
            advanced(work.cost * (span[1] - first) / chunks)
            enforce_deadline(deadline)

        total = sum(work.cost for work in plan.passes)
        with progress("dense evaluation", total) as advanced, Team() as team:
            for work in plan.passes:
                chunks = len(groups) << (everything & ~work.rows).bit_count()
                stride = 1 + (int(CYCLES_PER_TASK / work.cost) >> work.rows.bit_count() + LANE_BITS)
                team.share(partial(run, work, chunks, stride), range(0, chunks, stride))
        return plan

    def _planned(
        self, layout: Layout, purpose: tuple[int, int], everything: int, deadline: float | None
    ) -> Plan:
        (shift, known), (columns, stacks, largest, _) = purpose, layout.matrices
        plan, unmoved = Plan(purpose, [], layout.bits << shift, []), everything
        addresses, batch = _addresses(layout), min(len(columns), BATCH)
        # A small gate gives at most four phases and three exchanges, and a wider one two
        # instructions for each row of its matrix.
        wide = [(min(len(at), batch), stack.shape[1]) for at, stack in stacks if stack.shape[1] > 4]
        room = 1 + 7 * batch + sum(2 * uses * size for uses, size in wide)
        row_bits = min(everything.bit_count(), max(ROW_BITS, 2, largest.bit_length() - 1))
        gates, passes = np.empty(batch, GATE), np.empty(room, PASS)
        program, spare = np.empty(room, INSTRUCTION), np.empty(room, INSTRUCTION)
        tables = np.empty((2, room + 65), np.int64)
        for top in range(0, len(columns) or 1, BATCH):
            enforce_deadline(deadline)
            plan.products.append(products := np.empty((batch, 16), np.complex128))
            part = slice(top, top + BATCH)
            length, count = self._plan(
                (columns.starts[top:], columns.values, columns.controls[part], addresses[part]),
                plan.bits,
                (everything, known & unmoved, row_bits),
                (gates, products.ctypes.data, program, spare, passes, tables),
            )
            kept, start = program[:length].copy(), 0
            for end, rows, moved, cost in passes[:count].tolist():
                plan.passes.append(Pass(kept[start:end], rows, unmoved, cost + _TRANSFER_COST))
                start, unmoved = end, unmoved & ~moved
        return plan


def _addresses(layout: Layout) -> NDArray[np.int64]:
    """The address of each gate's matrix, or 0 for a swap that the layout has made needless."""
    addresses = np.empty(len(layout.matrices.columns), np.int64)
    for rows, stack in layout.matrices.stacks:
        offsets = np.arange(0, stack.nbytes, stack.strides[0]) if len(stack) > 1 else 0
        addresses[rows] = stack.ctypes.data + offsets
    addresses[layout.swaps] = 0
    return addresses
