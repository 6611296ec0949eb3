"""The dense engine: a state is an array of all its amplitudes."""

from collections.abc import Mapping

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines.deadlines import enforce_deadline
from lamq.engines.numeric import numeric
from lamq.engines.states import Initial, complex_summands
from lamq.gates import Array


def state(
    circuit: Circuit,
    initial: Initial | Mapping[int, complex],
    little_endian: bool = False,
    deadline: float | None = None,
) -> Array:
    vector = np.zeros(1 << circuit.inputs, dtype=np.complex128)
    if isinstance(initial, np.ndarray):
        vector[:] = initial
    else:
        summands = complex_summands(initial) if isinstance(initial, str) else initial
        vector[list(summands)] = [complex(amplitude) for amplitude in summands.values()]
    return _run(circuit, vector[:, None], little_endian, deadline)[:, 0]


def columns(
    circuit: Circuit,
    sources: np.ndarray,
    little_endian: bool = False,
    deadline: float | None = None,
) -> Array:
    block = np.zeros((1 << circuit.inputs, len(sources)), dtype=np.complex128)
    block[sources, np.arange(len(sources))] = 1
    return _run(circuit, block, little_endian, deadline)


def _run(circuit: Circuit, block: Array, little_endian: bool, deadline: float | None) -> Array:
    flat, width, count = numeric(circuit), circuit.width, block.shape[1]
    full = np.zeros((1 << width, count), dtype=np.complex128)
    full[:: 1 << circuit.fresh] = block * complex(flat.factor)
    tensor = full.reshape((2,) * width + (count,))
    for (_, targets, controls), kind in zip(flat.operations, flat.kinds, strict=True):
        enforce_deadline(deadline)
        where = [slice(None)] * width
        for wire, value in controls:
            where[wire] = slice(int(value), int(value) + 1)
        part = np.moveaxis(tensor[tuple(where)], targets, range(len(targets)))
        part[...] = (flat.arrays[kind] @ part.reshape(1 << len(targets), -1)).reshape(part.shape)
    outputs = circuit.outputs[::-1] if little_endian else circuit.outputs
    return np.ascontiguousarray(tensor.transpose(*outputs, width)).reshape(1 << width, count)
