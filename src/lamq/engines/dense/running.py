"""The dense engine's entry points, and its choice between NumPy and the compiled kernels."""

import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit
from lamq.engines.deadlines import clock_paused
from lamq.engines.dense import direct
from lamq.engines.dense.instructions import LANES
from lamq.engines.dense.layout import Layout, layout_of, place
from lamq.engines.dense.threads import zeros
from lamq.engines.numeric import per_circuit
from lamq.engines.states import Initial, relocated
from lamq.gates import Array

if TYPE_CHECKING:
    from lamq.engines.dense.blocked import Kernels, Plan

# Work is gates times amplitudes, and a gate takes NumPy as long as so many further amplitudes.
_GATE_AMPLITUDES = 2**12
# NumPy does this much work in about the time that loading the kernels takes, or compiling them.
WORTH_LOADING = 2**26
WORTH_COMPILING = 2**31
# Compiling is needed once on a machine, and whoever has arrays this large will soon gain from it.
_LARGE_ARRAY = 2**22


class Choice:
    """The kernels are loaded once the process has given NumPy as much work as that is worth. So it
    never spends much more than twice the time that it would have with the better choice."""

    def __init__(self) -> None:
        self._kernels: Kernels | None = None
        self._work = 0
        self._asked = False
        self._lock = threading.Lock()

    def kernels_for(self, layout: Layout, amplitudes: int) -> "Kernels | None":
        if self._kernels or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            return self._kernels
        # A matrix on five qubits takes twice as long as a small gate, and so on.
        gates = sum(
            len(rows) * (1 + stack.shape[1] // 32) for rows, stack in layout.matrices.stacks
        )
        self._work += gates * (amplitudes + _GATE_AMPLITUDES)
        repaid, large = self._work >= WORTH_COMPILING, amplitudes >= _LARGE_ARRAY
        if self._work >= WORTH_LOADING and (repaid or large or not self._asked):
            with self._lock, clock_paused():
                from lamq.engines.dense.blocked import load_kernels

                if not self._kernels:
                    self._kernels = load_kernels(worth_compiling=repaid, worth_caching=large)
                self._asked = True
        return self._kernels


CHOICE = Choice()


@dataclass
class _Prepared:
    """A circuit's layout, and its latest plan."""

    layout: Layout
    plan: "Plan | None" = None


def state(
    circuit: Circuit,
    initial: Initial | Mapping[int, complex],
    little_endian: bool = False,
    deadline: float | None = None,
    reversed_input: bool = False,
) -> Array:
    prepared = _prepared(circuit, little_endian)
    layout, block = prepared.layout, _block(prepared.layout, circuit.width, 1)
    entries = layout.entries[::-1] if reversed_input else layout.entries
    varying, start = place(block, initial, entries, layout.matrices.factor)
    _apply(prepared, block, np.array([[~varying, start]], np.int64), deadline)
    return np.ascontiguousarray(block[:, 0])


def columns(
    circuit: Circuit,
    sources: NDArray[np.int64],
    little_endian: bool = False,
    deadline: float | None = None,
) -> Array:
    """The outputs for the basis states `sources`, side by side, perhaps as a view."""
    prepared = _prepared(circuit, little_endian)
    layout, block = prepared.layout, _block(prepared.layout, circuit.width, len(sources))
    if len(sources):
        starts, firsts = relocated(sources, layout.entries), np.arange(0, len(sources), LANES)
        block[starts, np.arange(len(sources))] = layout.matrices.factor
        ones = np.bitwise_and.reduceat(starts, firsts)
        varying = np.bitwise_or.reduceat(starts, firsts) ^ ones
        _apply(prepared, block, np.stack([~varying, ones], axis=1), deadline)
    return block[:, : len(sources)]


def padded(count: int) -> int:
    """How many columns are computed for `count`: they must fill rows of lanes evenly."""
    return 1 << (count - 1).bit_length() if 0 < count < LANES else count + -count % LANES


def _block(layout: Layout, width: int, count: int) -> Array:
    # There must be a row of lanes at least, and a row bit for each target of a wide matrix.
    rows = layout.matrices.largest if layout.matrices.largest > 4 else 1
    return zeros(1 << width, max(padded(count), LANES * rows >> width))


@per_circuit
def _preparations(circuit: Circuit) -> dict[bool, _Prepared]:
    return {}


def _prepared(circuit: Circuit, little_endian: bool) -> _Prepared:
    found = _preparations(circuit)
    if little_endian not in found:
        found[little_endian] = _Prepared(layout_of(circuit, little_endian))
    return found[little_endian]


def _apply(
    prepared: _Prepared, block: Array, groups: NDArray[np.int64], deadline: float | None
) -> None:
    """For each eight columns, `groups` has the bits of the index that are known and their values:
    the columns are zero wherever the index differs from those."""
    kernels = CHOICE.kernels_for(prepared.layout, block.size)
    if kernels is None:
        direct.apply(prepared.layout, block, deadline)
    else:
        prepared.plan = kernels.apply(prepared.layout, prepared.plan, block, groups, deadline)
