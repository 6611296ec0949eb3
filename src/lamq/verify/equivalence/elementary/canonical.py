"""A circuit as steps that depend on what its gates do, and hardly on how they are written.

A transpiler multiplies neighbouring gates and takes them apart again, at angles of its own choice.
Here every gate on several wires becomes diagonal between gates on one wire. Those are multiplied
out, and written as rotations about Z, X and Z. The last rotation moves on through the diagonal
gate into the next product, and with it goes whatever the transpiler chose.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Circuit, Controls, Operation
from lamq.engines.numeric import EPSILON
from lamq.gates import Array, Gate, Matrix
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.lowering import Writer, lowered
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Lowered, Phase
from lamq.verify.equivalence.elementary.turns import Turn
from lamq.verify.equivalence.fusion import ControlledPhase, Piece, fuse
from lamq.verify.equivalence.linear_algebra import best_split, norm, tensor
from lamq.verify.equivalence.pair import Pair

_I, _H, _SX = (Gate(name).array for name in ("I", "H", "SX"))
# In this basis products of gates on one wire are real, and XX, YY and ZZ have these eigenvalues.
_MAGIC = np.array([[1, 0, 0, 1j], [0, 1j, 1, 0], [0, 1j, -1, 0], [1, 0, 0, -1j]]) / math.sqrt(2)
_SIGNS = np.array([[1, 1, -1, -1], [-1, 1, -1, 1], [1, -1, -1, 1]])
_TO_Z = _H, _SX, _I
_SWAP = Gate("SWAP").array
_MIXTURES = 0.7321, -1.9173, 0.2291
_CANONICAL_ERROR = 1e-11


# Both provers and the replay of their witnesses start from the same steps.
_KNOWN: WeakKeyDictionary[Pair, dict[tuple[bool, float], tuple[Lowered, Lowered]]]
_KNOWN = WeakKeyDictionary()


def both_lowered(
    pair: Pair, canonical: bool, tolerance: float, budget: Budget
) -> tuple[Lowered, Lowered]:
    """The two circuits in canonical steps, or else gate by gate."""
    known = _KNOWN.setdefault(pair, {})
    if (canonical, tolerance) not in known:
        first, second = (
            _canonical(circuit, tolerance, budget) if canonical else lowered(circuit, budget)
            for circuit in pair.circuits
        )
        known[canonical, tolerance] = first, second
    return known[canonical, tolerance]


def _canonical(circuit: Circuit, tolerance: float, budget: Budget) -> Lowered:
    """`tolerance` is how far a rotation about X may be from a right angle, and be taken for one."""
    writer = _Canonical(circuit, tolerance, budget)
    for symbolic, group in groupby(circuit.operations, _has_parameters):
        if symbolic:
            writer.add_as_written(tuple(group))
        else:
            writer.add_fused(Circuit(circuit.width, tuple(group)))
    writer.flush(range(circuit.width), whole=True)
    swaps = Circuit(circuit.width, order=tuple(writer.places)).with_swaps()
    writer.extend(swaps.operations, budget)
    return writer.finish()


def _has_parameters(operation: Operation) -> bool:
    return isinstance(operation.gate, Gate) and any(a.terms for a in operation.gate.angles)


class _Canonical(Writer):
    """The circuit's wire k is now on `places[k]`."""

    def __init__(self, circuit: Circuit, tolerance: float, budget: Budget) -> None:
        super().__init__(circuit.phase)
        self.places = list(range(circuit.width))
        self._tolerance, self._budget = tolerance, budget
        self._pending = [_I] * circuit.width
        self._interactions: dict[bytes, _Interaction | None] = {}

    def add_as_written(self, operations: Sequence[Operation]) -> None:
        for operation in operations:
            placed = operation.moved(self.places)
            self.flush(placed.wires, whole=True)
            self.extend([placed], self._budget)

    def add_fused(self, circuit: Circuit) -> None:
        self._budget.spend(60 * len(circuit.operations))
        pieces, outputs, error = fuse(circuit, self._budget.deadline, widest_controlled=2)
        self.error += error + Pair(circuit, Circuit(0)).rounding
        for piece in pieces:
            self._budget.spend(30)
            self._add_piece(piece)
        self.places = [self.places[wire] for wire in outputs]

    def _add_piece(self, piece: Piece) -> None:
        wires = [self.places[wire] for wire in piece.wires]
        if isinstance(piece, ControlledPhase):
            self.flush(wires)
            self._add_radians(piece.angle, tuple(zip(wires, piece.values, strict=True)))
        elif len(wires) == 1:
            self._turn(wires, [piece.matrix])
        elif len(wires) == 2 and (interaction := self._interaction(piece.matrix)):
            self._turn(wires, interaction.before)
            for basis, angle in zip(_TO_Z, interaction.angles, strict=True):
                if angle:
                    self._turn(wires, [basis, basis])
                    self.flush(wires)
                    self._add_radians(4 * angle, ((wires[0], True), (wires[1], True)))
                    side = basis.conj().T * np.exp([0.5j * angle, -1.5j * angle])
                    self._turn(wires, [side, side])
            if interaction.swaps:
                (one, other), pending = wires, self._pending
                pending[one], pending[other] = pending[other], pending[one]
                self.steps += (Flip(a, ((b, True),)) for a, b in (wires, wires[::-1], wires))
            self._turn(wires, interaction.after)
            self.error += interaction.error
        else:
            self.add_as_written([Operation(Matrix.from_array(piece.matrix), piece.wires)])

    def _interaction(self, matrix: Array) -> "_Interaction | None":
        if (key := matrix.tobytes()) not in self._interactions:
            self._budget.spend(500)
            self._interactions[key] = _interaction(matrix, self._tolerance)
        return self._interactions[key]

    def _turn(self, wires: Sequence[int], matrices: Sequence[Array]) -> None:
        for wire, matrix in zip(wires, matrices, strict=True):
            self._pending[wire] = matrix @ self._pending[wire]
            self.error += 4 * EPSILON

    def flush(self, wires: Sequence[int], *, whole: bool = False) -> None:
        """Write the gates that wait on these wires: all, or all but a diagonal."""
        for wire in wires:
            if self._pending[wire] is _I:
                continue
            (a, b), (c, d) = self._pending[wire].tolist()
            on, tilt = ((wire, True),), math.atan2(abs(c), abs(a))
            if tilt <= self._tolerance:
                self.error += tilt
                upper, lower = cmath.phase(a), cmath.phase(d)
            elif tilt >= math.pi / 2 - self._tolerance:
                self.error += math.pi / 2 - tilt
                self.steps.append(Flip(wire))
                upper, lower = cmath.phase(b), cmath.phase(c)
            elif abs(tilt - math.pi / 4) <= self._tolerance:
                self.error += abs(tilt - math.pi / 4)
                self._add_radians(cmath.phase(b / a), on)
                self.steps.append(Hadamard(wire))
                upper, lower = cmath.phase(a), cmath.phase(c)
            else:
                # The phase of a small entry is not to be trusted, so it must not move a large one.
                turn, half = cmath.phase(1j * b / a), cmath.phase(a * d - b * c)
                upper = cmath.phase(a) - tilt
                lower = half - turn - 2 * tilt - upper
                self._add_radians(turn, on)
                self.steps.append(Hadamard(wire))
                self._add_radians(2 * tilt, on)
                self.steps.append(Hadamard(wire))
            self._add_radians(upper, ())
            self._pending[wire] = np.array([[1, 0], [0, cmath.rect(1, lower - upper)]])
            if whole:
                self._add_radians(lower - upper, on)
                self._pending[wire] = _I

    def _add_radians(self, radians: float, pattern: Controls) -> None:
        self.error += 8 * EPSILON
        if abs(radians := math.remainder(radians, math.tau)) > 4 * EPSILON:
            turn = Turn.inexact(radians)
            if pattern:
                self.steps.append(Phase(turn, pattern))
            else:
                self.phases.append(turn)


class _Interaction(NamedTuple):
    """Within `error`, a gate on two wires is `before`, then e^(i(a·XX + b·YY + c·ZZ)) at these
    `angles`, then a swap if it `swaps`, then `after`."""

    before: tuple[Array, Array]
    angles: list[float]
    swaps: bool
    after: tuple[Array, Array]
    error: float


def _interaction(matrix: Array, tolerance: float) -> _Interaction | None:
    """Cartan's decomposition, with as few angles as a swap allows."""
    for mixture in _MIXTURES:
        turned = _MAGIC.conj().T @ matrix @ _MAGIC / complex(np.linalg.det(matrix)) ** 0.25
        square = turned.T @ turned
        basis = np.linalg.eigh(square.real + mixture * square.imag).eigenvectors
        basis[:, 0] *= np.linalg.det(basis)
        halves = np.angle(np.diagonal(basis.T @ square @ basis)) / 2
        halves[0] = -halves[1:].sum()
        options = [_reduced(_SIGNS @ halves / 4 - k * math.pi / 4, tolerance) for k in (0, 1)]
        swaps = bool(np.count_nonzero(options[1]) < np.count_nonzero(options[0]))
        if not (before := _factors(_MAGIC @ basis.T @ _MAGIC.conj().T, _CANONICAL_ERROR)):
            continue
        middle = _MAGIC * np.exp(1j * (options[swaps] @ _SIGNS)) @ _MAGIC.conj().T
        first = (_SWAP @ middle if swaps else middle) @ tensor(*before)
        if after := _factors(matrix @ first.conj().T, _CANONICAL_ERROR + 4 * tolerance):
            error = norm(matrix - tensor(*after) @ first) + 16 * EPSILON
            return _Interaction(before, options[swaps].tolist(), swaps, after, error)
    return None


def _reduced(angles: NDArray[np.float64], tolerance: float) -> NDArray[np.float64]:
    """Less their right angles, which are products of gates on one wire."""
    rest = (angles + math.pi / 4) % (math.pi / 2) - math.pi / 4
    return np.where(np.abs(rest) > tolerance, rest, 0)


def _factors(matrix: Array, tolerance: float) -> tuple[Array, Array] | None:
    split = best_split(matrix, tolerance)
    if split is None or split.row != split.column:
        return None
    return (split.rest, split.single) if split.row else (split.single, split.rest)
