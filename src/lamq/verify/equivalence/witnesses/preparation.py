"""Witnesses as strings and as circuits that prepare them."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.gates import Array, Gate
from lamq.verify.equivalence.findings import State
from lamq.verify.equivalence.pair import Remainder

_ROOT_HALF = math.sqrt(0.5)
SYMBOLS = "01+-"
KETS = np.array(
    [[1, 0], [0, 1], [_ROOT_HALF, _ROOT_HALF], [_ROOT_HALF, -_ROOT_HALF]], dtype=np.complex128
)
_GATES = {"0": "", "1": "X", "+": "H", "-": "XH"}
# How many of a vector's largest amplitudes are kept, in turn, to make a short state of it.
_TRUNCATIONS = (2, 16, 256, 4096)


def toggled(string: str, wire: int) -> str:
    """The string with one wire in the other basis: a superposition of it and a neighbour."""
    return string[:wire] + ("+" if string[wire] in "01" else "0") + string[wire + 1 :]


def preparing(width: int, operations: Iterable[Operation]) -> Circuit:
    return Circuit(width, tuple(operations), fresh=width)


def operations_of(state: State) -> Sequence[Operation]:
    if isinstance(state, Circuit):
        return state.operations
    return [
        Operation(Gate(name), (w,)) for w, symbol in enumerate(state) for name in _GATES[symbol]
    ]


def lifted(state: State, wires: Sequence[int], remainder: Remainder) -> State:
    """An input that the circuits' common prefix turns into `state` on the inputs among `wires`."""
    undoing, inputs = remainder.undoing(wires), remainder.pair.inputs
    if isinstance(state, str) and not undoing:
        symbols = dict(zip(wires, state, strict=False))
        return "".join(symbols.get(wire, "0") for wire in range(inputs))
    return preparing(inputs, [*(op.moved(wires) for op in operations_of(state)), *undoing])


def nearest_string(vector: Array) -> str:
    """A string whose state overlaps the vector well, chosen wire by wire."""
    symbols = []
    while len(vector) > 1:
        rests = KETS @ vector.reshape(2, -1)
        best = int(np.linalg.norm(rests, axis=1).round(6).argmax())
        symbols.append(SYMBOLS[best])
        vector = rests[best] / np.linalg.norm(rests[best])
    return "".join(symbols)


def approximations(vector: Array) -> Iterator[Circuit]:
    """Ever longer circuits that prepare ever more of the vector."""
    largest = np.argsort(-np.abs(vector))[: _TRUNCATIONS[-1]].tolist()
    for count in _TRUNCATIONS:
        amplitudes = {index: complex(vector[index]) for index in largest[:count] if vector[index]}
        yield superposition(amplitudes, len(vector).bit_length() - 1)
        if count >= len(vector):
            return


def superposition(amplitudes: Mapping[int, complex], width: int) -> Circuit:
    """Prepare a multiple of the state, by a rotation at each fork in its tree of basis states."""
    layers = []
    for wire in reversed(range(width)):
        forks = sorted({index >> 1 for index in amplitudes})
        varying = [w for w in range(wire) if any((f ^ forks[0]) >> wire - 1 - w & 1 for f in forks)]
        layer, merged = [], {}
        for fork in forks:
            zero, one = amplitudes.get(2 * fork, 0j), amplitudes.get(2 * fork + 1, 0j)
            merged[fork] = cmath.rect(math.hypot(abs(zero), abs(one)), cmath.phase(zero or one))
            if one:
                controls = tuple((w, bool(fork >> wire - 1 - w & 1)) for w in varying)
                layer.append(Operation(_towards(zero, one), (wire,), controls))
        layers.append(layer)
        amplitudes = merged
    return preparing(width, (operation for layer in reversed(layers) for operation in layer))


def _towards(zero: complex, one: complex) -> Gate:
    if not zero:
        return Gate("X")
    angles = 2 * math.atan2(abs(one), abs(zero)), cmath.phase(one) - cmath.phase(zero), 0.0
    return Gate("U", tuple(map(Angle.inexact, angles)))
