"""States and matrices of flat circuits, by the engine that is asked for or that suits the job.

Every result has the circuit's phase, fresh wires and order of outputs applied. A `deadline` is a
reading of `deadlines.clock()`, past which the work ends in `LimitError`.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit
from lamq.engines import memory, sparse
from lamq.engines.dense import running as dense
from lamq.engines.numeric import EPSILON, numeric
from lamq.engines.states import (
    Initial,
    VectorView,
    complex_summands,
    count_summands,
    is_exact,
    relocated,
    scalar_summands,
    slices,
)
from lamq.errors import LimitError
from lamq.gates import Array
from lamq.limits import SUMMANDS
from lamq.progress import progress
from lamq.scalars import Float, Scalar

Engine = Literal["auto", "dense", "sparse"]

# A summand costs the sparse engine as much as 2^12 amplitudes cost the dense one.
_SPARSE_COST_BITS = 12
# So few summands are cheap at any width, and the sparse engine is the better judge of zeros.
_FEW_SUMMANDS = 32
# Under this width an array is filled in less time than the sparse engine takes to start.
_NARROW = 17
# The work allowed for exact amplitudes, in about microseconds.
_EXACT_BUDGET = 1_500_000
_EXACT_BUDGET_PER_GATE = 25
_MOST_EXACT_SUMMANDS = 2**16


def state(
    circuit: Circuit,
    initial: Initial,
    engine: Engine = "auto",
    *,
    little_endian: bool = False,
    little_endian_input: bool = False,
    deadline: float | None = None,
) -> Array:
    """The output as a vector. `little_endian_input` says that `initial`, if it is an array, has
    wire 0 least significant, and `little_endian` asks for the result in that order."""
    width = circuit.width
    memory.require_vector(width)
    mirrored = little_endian_input and isinstance(initial, np.ndarray)
    if engine == "dense" or (
        engine == "auto"
        and (width < _NARROW or count_summands(initial) > _most_while_sparse(width))
    ):
        return dense.state(circuit, initial, little_endian, deadline, mirrored)
    if mirrored:
        summands = scalar_summands(initial)
        indices = _mirrored(np.fromiter(summands, np.int64), circuit.inputs)
        initial = dict(zip(indices.tolist(), summands.values(), strict=True))
    result = _evolve(circuit, initial, engine, little_endian, deadline)
    if isinstance(result, np.ndarray):
        return result
    vector = np.zeros(1 << width, dtype=np.complex128)
    _fill(vector, result, little_endian)
    return vector


def amplitudes(circuit: Circuit, initial: Initial, engine: Engine = "auto") -> Mapping[int, Scalar]:
    """The output's summands, without zeros. They are exact if the gates and the input are, unless
    that takes too long or the dense engine is asked for."""
    if engine == "dense":
        return _view(state(circuit, initial, engine), circuit)
    with suppress(LimitError):
        if (exact := _exact_amplitudes(circuit, initial)) is not None:
            return exact
    result = _evolve(circuit, initial, engine, False, None)
    if isinstance(result, np.ndarray):
        return _view(result, circuit)
    return {index: Float(result[index]) for index in sorted(result)}


def matrix(circuit: Circuit, engine: Engine = "auto", *, little_endian: bool = False) -> Array:
    """The matrix, tall if there are fresh wires. `little_endian` orders its rows and columns."""
    width, inputs = circuit.width, circuit.inputs
    memory.require_matrix(inputs, width)
    sources = np.arange(1 << inputs, dtype=np.int64)
    if little_endian:
        sources = _mirrored(sources, inputs)
    if engine != "sparse":
        return np.ascontiguousarray(dense.columns(circuit, sources, little_endian))
    result = np.zeros((1 << width, 1 << inputs), dtype=np.complex128)
    with progress("sparse matrix", len(sources)) as advanced:
        for column, source in enumerate(sources.tolist()):
            summands = sparse.run(circuit, {source: 1 + 0j}, most=SUMMANDS.most)
            _fill(result[:, column], summands, little_endian)
            advanced(1)
    return result


def columns(circuit: Circuit, start: int, stop: int, *, deadline: float | None = None) -> Array:
    """`matrix(circuit)[:, start:stop]`, without the other columns."""
    count = max(0, min(stop, 1 << circuit.inputs) - start)
    what = f"a block of {count:,} columns on {circuit.width:,} qubits"
    memory.require(max(dense.padded(count), 1) * memory.AMPLITUDE_BYTES << circuit.width, what)
    return dense.columns(circuit, np.arange(start, start + count, dtype=np.int64), False, deadline)


def _exact_amplitudes(circuit: Circuit, initial: Initial) -> dict[int, Scalar] | None:
    flat = numeric(circuit)
    if not (count_summands(initial) <= _MOST_EXACT_SUMMANDS and is_exact(initial) and flat.exact):
        return None
    budget = _EXACT_BUDGET + _EXACT_BUDGET_PER_GATE * len(flat.operations)
    summands = scalar_summands(initial)
    result = sparse.run_exact(circuit, summands, most=_MOST_EXACT_SUMMANDS, budget=budget)
    return dict(sorted(result.items())) if is_exact(result) else None


def _most_while_sparse(width: int) -> int:
    most = sparse.most_summands(width, SUMMANDS.most)
    return min(most, max(_FEW_SUMMANDS, 1 << width >> _SPARSE_COST_BITS))


def _evolve(
    circuit: Circuit, initial: Initial, engine: Engine, little_endian: bool, deadline: float | None
) -> dict[int, complex] | Array:
    """Run sparsely, and with `auto` go on densely once the state has filled, if it fits.

    `little_endian` concerns an array only.
    """
    width, count = circuit.width, count_summands(initial)
    size = memory.AMPLITUDE_BYTES << width
    most = sparse.most_summands(width, SUMMANDS.most)
    full = _most_while_sparse(width)
    if count > full and engine == "auto" and memory.fits(size):
        return dense.state(circuit, initial, little_endian, deadline)
    if count <= most:
        run = sparse.FloatRun(circuit, complex_summands(initial), deadline)
        if not run.advance(full) and engine == "auto" and memory.fits(size):
            rest = run.rest()
            # Unless much has been gained, the whole circuit is better, since its plan is kept.
            if 2 * rest.size < len(numeric(circuit).operations):
                return dense.state(rest, run.summands(), little_endian, deadline)
            return dense.state(circuit, initial, little_endian, deadline)
        if full < most:
            run.advance(most)
        if run.complete:
            return run.output()
    note = f"as a vector it needs {memory.show_size(size)} of memory"
    raise sparse.too_many_summands(width, most).noting(note)


def _view(vector: Array, circuit: Circuit) -> VectorView:
    """The vector's summands, less those that are within the rounding of its largest."""
    largest = max(float(np.abs(part).max()) for _, part in slices(vector))
    return VectorView(vector, 2 * EPSILON * math.sqrt(circuit.size + 1) * largest)


def _fill(vector: Array, summands: dict[int, complex], little_endian: bool) -> None:
    indices = np.fromiter(summands, np.int64, len(summands))
    if little_endian:
        indices = _mirrored(indices, len(vector).bit_length() - 1)
    vector[indices] = list(summands.values())


def _mirrored(indices: NDArray[np.int64], width: int) -> NDArray[np.int64]:
    return relocated(indices, [1 << place for place in range(width)])
