"""A circuit's operations as arrays, so that readers and engines make no object for a gate."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.angles import Angle
from lamq.circuit.operations import Block, LazyOperations, Operation
from lamq.gates import OPCODES, Gate, Matrix, opcode

# The opcodes that follow those of the named gates.
MATRIX, BLOCK = len(OPCODES), len(OPCODES) + 1

_MOST_ANGLES = max(kind.angles for kind, _ in OPCODES)
_WIDTHS = np.array([*(kind.width for kind, _ in OPCODES), 0, 0], np.int32)
_HAS_ANGLE = np.array([*(kind.angles for kind, _ in OPCODES), 0, 0])[:, None] > range(_MOST_ANGLES)


@dataclass(frozen=True, eq=False, repr=False)
class Columns(LazyOperations):
    """Operation k applies `opcodes[k]` at `radians[k]` to `wires[starts[k]:starts[k+1]]`.
    The first `controls[k]` of those wires are controls, and fire on their entries in `values`.

    `stated` has the gates that the arrays do not describe in full: matrices, blocks, and gates with
    an `Angle`, whose radians are NaN if it has parameters. All other angles are another tool's
    floats, which become exact where they can once an `Operation` is asked for.
    """

    opcodes: NDArray[np.int32]
    starts: NDArray[np.int64]
    wires: NDArray[np.int32]
    values: NDArray[np.bool_]
    controls: NDArray[np.int32]
    radians: NDArray[np.float64]
    stated: Mapping[int, Gate | Matrix | Block]

    def _operations(self) -> tuple[Operation, ...]:
        wires, values, starts = self.wires.tolist(), self.values.tolist(), self.starts.tolist()
        named: dict[tuple[float, ...], Gate] = {}
        rows = []
        columns = self.opcodes.tolist(), self.radians.tolist(), self.controls.tolist()
        for row, (code, radians, count) in enumerate(zip(*columns, strict=True)):
            gate = self.stated.get(row) or named.get(key := (code, *radians))
            if gate is None:
                kind, adjoint = OPCODES[code]
                angles = tuple(map(Angle.read, radians[: kind.angles]))
                gate = named[key] = Gate(kind.name, angles, adjoint)
            start, middle = starts[row], starts[row] + count
            controls = zip(wires[start:middle], values[start:middle], strict=True) if count else ()
            rows.append(Operation(gate, tuple(wires[middle : starts[row + 1]]), tuple(controls)))
        return tuple(rows)

    def __len__(self) -> int:
        return len(self.opcodes)


class NamedGates(NamedTuple):
    """Gates of `OPCODES` in turn. Gate k takes the next `sizes[k]` wires and its own angles."""

    opcodes: list[int]
    sizes: list[int]
    wires: list[int]
    radians: list[float]


class GrowingColumns:
    """Columns as lists, to which operations can be added."""

    def __init__(self) -> None:
        self._opcodes: list[int] = []
        self._ends: list[int] = [0]
        self._wires: list[int] = []
        self._open_controls: list[int] = []
        self._radians: list[float] = []
        self._stated: dict[int, Gate | Matrix | Block] = {}

    def add_named(self, code: int, wires: Iterable[int], radians: Iterable[float]) -> None:
        self._opcodes.append(code)
        self._wires += wires
        self._ends.append(len(self._wires))
        self._radians += radians

    def add_all(self, gates: NamedGates) -> None:
        self._opcodes += gates.opcodes
        self._ends += accumulate(gates.sizes, initial=self._ends.pop())
        self._wires += gates.wires
        self._radians += gates.radians

    def extend(self, operations: Iterable[Operation]) -> None:
        known: dict[int, tuple[Gate | Matrix | Block, int, list[float]]] = {}
        for gate, targets, controls in operations:
            # Holding a gate keeps its identity from being used again.
            if id(gate) not in known:
                known[id(gate)] = gate, *_described(gate)
            _, code, radians = known[id(gate)]
            if radians or code >= MATRIX:
                self._stated[len(self._opcodes)] = gate
            for wire, value in controls:
                if not value:
                    self._open_controls.append(len(self._wires))
                self._wires.append(wire)
            self.add_named(code, targets, radians)

    def finish(self) -> Columns:
        opcodes, starts = np.array(self._opcodes, np.int32), np.array(self._ends, np.int64)
        values = np.ones(len(self._wires), np.bool_)
        values[self._open_controls] = False
        controls = (starts[1:] - starts[:-1]).astype(np.int32) - _WIDTHS[opcodes]
        for row in np.flatnonzero(opcodes >= MATRIX).tolist() if self._stated else ():
            controls[row] -= self._stated[row].width
        radians = np.zeros((len(opcodes), _MOST_ANGLES))
        radians[_HAS_ANGLE[opcodes]] = self._radians
        wires = np.array(self._wires, np.int32)
        return Columns(opcodes, starts, wires, values, controls, radians, self._stated)


def packed(operations: Iterable[Operation]) -> Columns:
    columns = GrowingColumns()
    columns.extend(operations)
    return columns.finish()


def _described(gate: Gate | Matrix | Block) -> tuple[int, list[float]]:
    if isinstance(gate, Gate):
        return opcode(gate.name, gate.adjoint), [_reduced(angle) for angle in gate.angles]
    return MATRIX if isinstance(gate, Matrix) else BLOCK, []


def _reduced(angle: Angle) -> float:
    """The radians. An exact angle loses its multiples of 4π, which would cost it precision."""
    if (half_turns := angle.half_turns) is None:
        return math.nan if angle.terms else angle.radians
    top, bottom = half_turns.numerator, half_turns.denominator
    return ((top + 2 * bottom) % (4 * bottom) - 2 * bottom) / bottom * math.pi
