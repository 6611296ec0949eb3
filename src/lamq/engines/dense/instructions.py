"""A pass as the table of integers that the kernels read.

An instruction is an opcode; a mask and a value for the row's number; a mask and a value for the
other bits of the index; the row bits that it moves; the address of its constants; and its targets'
places in the row's number, four bits each, the matrix's least significant first.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.engines.dense.passes import Pass, layers
from lamq.engines.dense.steps import Exchange, Mix, Phase, Step, cost, single_bits
from lamq.gates import Array

# COLLECT multiplies a constant into a running factor. SCALE then multiplies rows by that factor,
# while DEFER only notes it against each row, and SETTLE multiplies the rows by what was noted.
# RENAME exchanges rows by renumbering them, and EXCHANGE moves their amplitudes.
COLLECT, SCALE, DEFER, SETTLE, RENAME, EXCHANGE, MIX = range(7)
FIELDS = 8
_ADDRESS = 6
# What it costs to note a factor against a row, as a share of multiplying the row.
_NOTE_COST = 0.3


class Program(NamedTuple):
    """`constants` keeps alive the arrays whose addresses the instructions hold."""

    instructions: NDArray[np.int64]
    constants: list[Array]
    rows: int
    lanes: int
    moved: int
    cost: float


def encode(work: Pass) -> Program:
    encoder = _Encoder(work)
    for level, layer in enumerate(layers(work)):
        if level % 2:
            encoder.add_moves(layer, EXCHANGE)
        else:
            encoder.add_merging(layer)
    instructions = np.array(encoder.table, dtype=np.int64).reshape(-1, FIELDS)
    factors = np.array(encoder.factors, dtype=np.complex128)
    addresses = factors.ctypes.data + factors.itemsize * np.arange(len(factors))
    instructions[instructions[:, 0] == COLLECT, _ADDRESS] = addresses
    moved = 0
    for step in work.steps:
        moved |= step.moved
    total = sum(map(cost, work.steps))
    return Program(instructions, [factors, *encoder.matrices], work.rows, work.lanes, moved, total)


class _Encoder:
    def __init__(self, work: Pass) -> None:
        self._rows, self._lanes = work.rows, work.lanes
        self._places = {bit: place for place, bit in enumerate(single_bits(work.rows))}
        self._packed: dict[int, int] = {}
        self.table: list[tuple[int, ...]] = []
        self.factors: list[complex] = []
        self.matrices: list[Array] = []

    def add_moves(self, steps: Iterable[Step], exchange: int) -> None:
        for step in steps:
            if not isinstance(step, Mix):
                self._emit(exchange, step.mask, step.value, step.moved)
                continue
            self.matrices.append(matrix := np.ascontiguousarray(step.matrix, np.complex128))
            targets = 0
            for bit in step.bits:
                targets = targets << 4 | self._places[bit]
            self._emit(MIX, step.mask, step.value, step.moved, matrix.ctypes.data, targets)

    def add_merging(self, layer: list[Step]) -> None:
        """Add phases and exchanges of whole rows, deferring the phases if they are many."""
        common, value, sweeps = self._deferrable(layer)
        defer = _NOTE_COST * sweeps + 0.5 ** common.bit_count() < sweeps
        for exchanges, steps in groupby(layer, lambda step: isinstance(step, Exchange)):
            if exchanges:
                self.add_moves(steps, RENAME)
            else:
                self._add_phases([step for step in steps if isinstance(step, Phase)], defer)
        if defer:
            self._emit(SETTLE, common, value & common)

    def _deferrable(self, layer: list[Step]) -> tuple[int, int, float]:
        """A mask and value that cover all the rows on which phases may be noted, and how many
        sweeps over the chunk those phases would otherwise take."""
        conditions, common, exchanges = set(), self._rows, 0
        for step in layer:
            if isinstance(step, Exchange):
                common, exchanges = common & ~step.moved, exchanges + 1
            elif not step.mask & self._lanes:
                conditions.add((step.mask & self._rows, step.value & self._rows, exchanges))
        first = next(iter(conditions))[1] if conditions else 0
        for mask, value, _ in conditions:
            common &= mask & ~(value ^ first)
        return common, first, sum(0.5 ** mask.bit_count() for mask, _, _ in conditions)

    def _add_phases(self, phases: list[Phase], defer: bool) -> None:
        """Add commuting phases, with one sweep for all that choose the same rows."""
        groups: dict[tuple[int, int], dict[tuple[int, int], complex]] = {}
        for mask, value, factor, _ in phases:
            group = groups.setdefault((mask & self._rows, value & self._rows), {})
            others = mask & ~self._rows, value & ~self._rows
            group[others] = group.get(others, 1) * factor
        for condition, group in groups.items():
            for others, factor in group.items():
                self._emit(COLLECT, *others)
                self.factors.append(factor)
            by_lane = any(mask & self._lanes for mask, _ in group)
            self._emit(DEFER if defer and not by_lane else SCALE, *condition)

    def _emit(
        self, opcode: int, mask: int, value: int, moved: int = 0, address: int = 0, targets: int = 0
    ) -> None:
        pack, others = self._pack, ~self._rows
        condition = pack(mask), pack(value), mask & others, value & others
        self.table.append((opcode, *condition, pack(moved), address, targets))

    def _pack(self, mask: int) -> int:
        """The row bits of an index, as the number of a row."""
        mask &= self._rows
        if mask not in self._packed:
            self._packed[mask] = sum(1 << self._places[bit] for bit in single_bits(mask))
        return self._packed[mask]
