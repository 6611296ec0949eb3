"""Gates as numbers: small dense pieces, and phases on one pattern of many wires.

`fuse` merges the gates on each wire and each pair of wires, and turns swaps into a renaming.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Controls, Operation, controlled_phase
from lamq.engines.deadlines import enforce_deadline
from lamq.engines.numeric import EPSILON, numeric
from lamq.gates import Array, Matrix
from lamq.verify.equivalence.linear_algebra import (
    NOISE,
    applied,
    best_split,
    matching,
    norm,
    spectrum,
)


@dataclass(frozen=True, eq=False)
class Dense:
    wires: tuple[int, ...]
    matrix: Array

    @cached_property
    def diagonal_wires(self) -> frozenset[int]:
        """The wires whose value in the standard basis the piece never changes."""
        rows, columns = np.nonzero(self.matrix)
        changed, size = int(np.bitwise_or.reduce(rows ^ columns)), len(self.matrix)
        return frozenset(w for k, w in enumerate(self.wires) if not changed & size >> k + 1)

    def inverse(self) -> "Dense":
        return Dense(self.wires, self.matrix.conj().T)

    def operations(self) -> list[Operation]:
        return [Operation(Matrix.from_array(self.matrix), self.wires)]


@dataclass(frozen=True, eq=False)
class ControlledPhase:
    """Multiplies by e^(i·`angle`) where each wire has its value, and does nothing elsewhere."""

    wires: tuple[int, ...]
    values: tuple[bool, ...]
    angle: float

    @property
    def pattern(self) -> Controls:
        return tuple(zip(self.wires, self.values, strict=True))

    @cached_property
    def diagonal_wires(self) -> frozenset[int]:
        return frozenset(self.wires)

    @property
    def matrix(self) -> Array:
        where = matching(1 << len(self.wires), enumerate(self.values))
        return np.diag(np.exp(1j * self.angle * where))

    def inverse(self) -> "ControlledPhase":
        return ControlledPhase(self.wires, self.values, -self.angle)

    def operations(self) -> list[Operation]:
        return controlled_phase(Angle.inexact(self.angle), self.pattern)


Piece = Dense | ControlledPhase


class Fused(NamedTuple):
    """Within `error`, a circuit is its phase and the pieces, with output k on wire `outputs[k]`."""

    pieces: list[Piece]
    outputs: list[int]
    error: float


def fuse(circuit: Circuit, deadline: float, widest_controlled: int = 4) -> Fused:
    """A controlled gate on more than `widest_controlled` wires becomes controlled phases."""
    flat, fusion = numeric(circuit), _Fusion(circuit.width, widest_controlled)
    for operation, kind in zip(flat.operations, flat.kinds, strict=True):
        enforce_deadline(deadline)
        fusion.add(operation.moved(fusion.outputs), flat.arrays[kind])
    pieces = [fusion.cleaned(piece) for piece in fusion.pieces if piece is not None]
    return Fused(pieces, [fusion.outputs[wire] for wire in circuit.outputs], fusion.error)


class _Fusion:
    def __init__(self, width: int, widest_controlled: int) -> None:
        self._widest_controlled = widest_controlled
        self.pieces: list[Piece | None] = []
        self.outputs = list(range(width))
        self.error = 0.0
        self._stacks: list[list[int]] = [[] for _ in range(width)]
        self._positions = list(range(width))

    def add(self, operation: Operation, matrix: Array) -> None:
        _, targets, controls = operation
        if controls and len(operation.wires) > self._widest_controlled:
            return self._add_wide(matrix, targets, controls)
        if controls:
            firing = sum(value << k for k, (_, value) in enumerate(reversed(controls)))
            span = slice(firing * len(matrix), (firing + 1) * len(matrix))
            whole = np.eye(len(matrix) << len(controls), dtype=np.complex128)
            whole[span, span], matrix = matrix, whole
        self._add_dense(operation.wires, matrix)

    def cleaned(self, piece: Piece) -> Piece:
        """The piece with zeros in place of rounding, so that what is diagonal is seen to be."""
        if isinstance(piece, ControlledPhase):
            return piece
        dust = piece.matrix * (np.abs(piece.matrix) < 4 * EPSILON)
        self.error += norm(dust)
        return Dense(piece.wires, piece.matrix - dust)

    def _add_dense(self, wires: tuple[int, ...], matrix: Array) -> None:
        if len(wires) == 1:
            earlier = self._pop_single(wires[0])
            self._push(Dense(wires, matrix if earlier is None else matrix @ earlier))
        elif len(wires) == 2:
            self._add_double(wires, matrix)
        else:
            self._push(Dense(wires, matrix))

    def _add_double(self, wires: tuple[int, ...], matrix: Array) -> None:
        if isinstance(earlier := self._last_on_just(wires), Dense):
            product = earlier.matrix
            for position, wire in enumerate(earlier.wires):
                if (single := self._pop_single(wire)) is not None:
                    product = applied(single, (position,), product)
            self._pop(earlier.wires)
            matrix = applied(matrix, tuple(map(earlier.wires.index, wires)), product)
            wires = earlier.wires
        split = best_split(matrix, NOISE)
        if split is None:
            return self._push(Dense(wires, matrix))
        self.error += split.error
        self._add_dense((wires[split.column],), split.single)
        self._add_dense((wires[1 - split.column],), split.rest)
        if split.row != split.column:
            one, other = wires
            here, there = self._positions[one], self._positions[other]
            self.outputs[here], self.outputs[there] = other, one
            self._positions[one], self._positions[other] = there, here

    def _add_wide(self, matrix: Array, targets: tuple[int, ...], controls: Controls) -> None:
        """In its eigenbasis, a controlled gate is a controlled phase for each eigenvalue."""
        angles, basis, error = spectrum(matrix)
        self.error += error
        # With a one-wire gate on each side, nothing can rename wires in between.
        change = self._add_dense if len(targets) == 1 else lambda w, m: self._push(Dense(w, m))
        change(targets, basis.conj().T)
        for index, angle in enumerate(angles.tolist()):
            values = [(wire, bool(index & len(matrix) >> k + 1)) for k, wire in enumerate(targets)]
            self._add_phase(sorted([*controls, *values]), angle)
        change(targets, basis)

    def _add_phase(self, pattern: Sequence[tuple[int, bool]], angle: float) -> None:
        wires, values = zip(*pattern, strict=True)
        earlier = self._last_on_just(wires)
        if isinstance(earlier, ControlledPhase) and earlier.values == values:
            between = [(w, single) for w in wires if (single := self._pop_single(w)) is not None]
            leak = sum(abs(single[0, 1]) for _, single in between)
            if leak <= NOISE:
                self.error += 4 * leak
                self._pop(wires)
                angle = math.remainder(angle + earlier.angle, math.tau)
            for wire, single in between:
                self._push(Dense((wire,), single))
        if abs(angle) <= NOISE:
            self.error += abs(angle)
        else:
            self._push(ControlledPhase(wires, values, angle))

    def _last_on_just(self, wires: tuple[int, ...]) -> Piece | None:
        """The piece on just these wires, if only one-wire gates have come after it."""
        indices = set()
        for wire in wires:
            depth = 1 + (self._single_on_top(wire) is not None)
            if len(self._stacks[wire]) < depth:
                return None
            indices.add(self._stacks[wire][-depth])
        piece = self.pieces[indices.pop()]
        return piece if piece and not indices and len(piece.wires) == len(wires) else None

    def _single_on_top(self, wire: int) -> Array | None:
        piece = self.pieces[self._stacks[wire][-1]] if self._stacks[wire] else None
        return piece.matrix if piece and len(piece.wires) == 1 else None

    def _pop_single(self, wire: int) -> Array | None:
        if (single := self._single_on_top(wire)) is not None:
            self._pop((wire,))
        return single

    def _push(self, piece: Piece) -> None:
        for wire in piece.wires:
            self._stacks[wire].append(len(self.pieces))
        self.pieces.append(piece)

    def _pop(self, wires: tuple[int, ...]) -> None:
        for wire in wires:
            self.pieces[self._stacks[wire].pop()] = None
