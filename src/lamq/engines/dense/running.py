"""The dense engine's entry points: lay out the input, and apply the circuit's plan to it."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import SupportsComplex

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit
from lamq.engines.dense import blocked, direct
from lamq.engines.dense.blocked import Shape, Support
from lamq.engines.dense.fusion import Fused, fuse
from lamq.engines.dense.instructions import Program
from lamq.engines.dense.threads import zeros
from lamq.engines.numeric import per_circuit
from lamq.engines.states import Initial, VectorView, relocated
from lamq.gates import Array

# Work is amplitudes times steps. NumPy does this much in less time than Numba takes to load,
WORTH_LOADING = 2**25
# and this much in about the time that the kernels, once loaded, take to set up.
WORTH_RUNNING = 2**19
# With fewer amplitudes, a step takes NumPy no longer than it takes to encode.
FEWEST_AMPLITUDES = 2**9


@dataclass
class _Plan:
    """A fused circuit, its passes for each shape of chunk, and the work done on it so far."""

    fused: Fused
    widest: int
    programs: dict[Shape, list[Program]] = field(default_factory=dict)
    work: int = 0


def state(
    circuit: Circuit,
    initial: Initial | Mapping[int, complex],
    little_endian: bool = False,
    deadline: float | None = None,
) -> Array:
    plan = _plan(circuit, little_endian, deadline)
    block = zeros(1 << circuit.width, 1)
    entries, factor = plan.fused.entries[: circuit.inputs], plan.fused.factor
    if isinstance(initial, VectorView):
        initial = initial.vector
    if isinstance(initial, str):
        varying, start = _place_product(block[:, 0], initial, entries, factor)
    elif isinstance(initial, Mapping):
        varying, start = _place_summands(block[:, 0], initial, entries, factor)
    else:
        varying, start = sum(entries), 0
        np.multiply(initial.reshape((2,) * len(entries)), factor, out=_axes(block[:, 0], entries))
    _apply(plan, block, Support(len(block) - 1 & ~varying, np.array([start], np.int64)), deadline)
    return block[:, 0]


def columns(
    circuit: Circuit,
    sources: NDArray[np.int64],
    little_endian: bool = False,
    deadline: float | None = None,
) -> Array:
    """The outputs for the basis states `sources`, side by side."""
    plan = _plan(circuit, little_endian, deadline)
    block = zeros(1 << circuit.width, len(sources))
    if len(sources):
        starts = relocated(sources, plan.fused.entries[: circuit.inputs])
        block[starts, np.arange(len(sources))] = plan.fused.factor
        _apply(plan, block, Support(len(block) - 1, starts), deadline)
    return block


@per_circuit
def _plans(circuit: Circuit) -> dict[bool, _Plan]:
    return {}


def _plan(circuit: Circuit, little_endian: bool, deadline: float | None) -> _Plan:
    plans = _plans(circuit)
    if little_endian not in plans:
        fused = fuse(circuit, little_endian, deadline)
        widest = max((step.moved.bit_count() for step in fused.steps), default=0)
        plans[little_endian] = _Plan(fused, widest)
    return plans[little_endian]


def _apply(plan: _Plan, block: Array, support: Support, deadline: float | None) -> None:
    steps, width = plan.fused.steps, len(block).bit_length() - 1
    if not _worth_compiling(plan, block.size):
        direct.apply(steps, block, deadline)
        return
    shape = blocked.shape_for(width, block.shape[1], plan.widest)
    if shape not in plan.programs:
        plan.programs[shape] = blocked.programs_for(steps, width, shape, deadline)
    blocked.apply(plan.programs[shape], shape, block, support, deadline)


def _worth_compiling(plan: _Plan, amplitudes: int) -> bool:
    """Whether to use the kernels. Many small jobs on one circuit count as a large one."""
    if amplitudes < FEWEST_AMPLITUDES or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return False
    plan.work += amplitudes * len(plan.fused.steps)
    loaded = "lamq.engines.dense.interpreter" in sys.modules
    return plan.work >= (WORTH_RUNNING if loaded else WORTH_LOADING)


def _axes(vector: Array, bits: Sequence[int]) -> Array:
    """A view with an axis for each of the bits; the other bits of the index are 0."""
    strides = [bit * vector.itemsize for bit in bits]
    return np.lib.stride_tricks.as_strided(vector, (2,) * len(bits), strides)


def _place_product(vector: Array, ket: str, entries: list[int], factor: complex) -> tuple[int, int]:
    """Write a product state, and return the bits that vary in it and the values of the others."""
    symbols = sorted(zip(entries, ket, strict=True), reverse=True)
    start = sum(bit for bit, symbol in symbols if symbol == "1")
    bits = [bit for bit, symbol in symbols if symbol in "+-"]
    signs = [np.array([1, -1 if symbol == "-" else 1]) for _, symbol in symbols if symbol in "+-"]
    middle = len(bits) // 2
    high = reduce(np.multiply.outer, signs[:middle], np.array(factor * 2 ** (-len(bits) / 2)))
    low = reduce(np.multiply.outer, signs[middle:], np.array(1 + 0j))
    np.multiply.outer(high, low, out=_axes(vector[start:], bits))
    return sum(bits), start


def _place_summands(
    vector: Array, summands: Mapping[int, SupportsComplex], entries: list[int], factor: complex
) -> tuple[int, int]:
    """As `_place_product`, for amplitudes by basis state."""
    indices = relocated(np.fromiter(summands, np.int64, len(summands)), entries)
    vector[indices] = factor * np.fromiter(map(complex, summands.values()), np.complex128)
    start = int(np.bitwise_and.reduce(indices)) & len(vector) - 1
    return int(np.bitwise_or.reduce(indices)) ^ start, start
