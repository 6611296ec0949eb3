"""Narrow parts without fresh wires, by the eigenphases of their miters.

The eigenphases of a tensor product are the sums of its factors'. So the parts' arcs add up, and the
superposition of all their first ends with all their last ends is the worst input.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.gates import Array, Gate, Matrix
from lamq.notation import bit_string
from lamq.verify.equivalence.error_budget import ErrorBudget
from lamq.verify.equivalence.findings import Bound, Finding, NoVerdict, Witness
from lamq.verify.equivalence.linear_algebra import chord, separation, shortest_arc, spectrum
from lamq.verify.equivalence.methods.subspaces import by_subspace
from lamq.verify.equivalence.pair import Part
from lamq.verify.equivalence.witnesses.preparation import preparing, superposition

# The widest part whose matrix is held and decomposed.
NARROW_PART = 8
# More parts are taken into a witness until it shows this many times what it has to.
_CLEARLY = 4


class Arc(NamedTuple):
    """The eigenphases of a part's miter lie within `radius` of `middle`. Those of the two columns
    of `ends` are `spread` apart, the second ahead. `column` is the basis state that the miter
    moves most. All holds within `error`."""

    wires: tuple[int, ...]
    middle: float
    radius: float
    ends: Array
    spread: float
    column: Witness
    error: float

    @property
    def bound(self) -> Bound:
        return Bound(self.middle, chord(self.radius), chord(self.radius) + self.error)


def by_narrow_parts(subject: ErrorBudget, deadline: float) -> Finding | NoVerdict:
    """Settle every narrow part: by its eigenphases, or with fresh wires by its columns."""
    parts = [p for p in subject.open if len(p.wires) <= NARROW_PART and not p.pair.first.fresh]
    arcs = [_arc_of(part, deadline) for part in parts]
    for part, arc in zip(parts, arcs, strict=True):
        subject.settle(part, arc.bound, attained=True)
    if found := _joint_witness(arcs, subject.beyond):
        return subject.difference(*found)
    return subject.examine(by_subspace, deadline, widest=NARROW_PART)


def _arc_of(part: Part, deadline: float) -> Arc:
    matrix = evaluation.columns(part.pair.miter, 0, 1 << part.pair.width, deadline=deadline)
    angles, vectors, error = spectrum(matrix)
    ahead = np.angle(np.exp(1j * (angles - angles[:, None])))
    ends = list(divmod(int(ahead.argmax()), len(angles)))
    if -ahead.min() > ahead.max():
        ends = list(divmod(int(ahead.argmin()), len(angles)))[::-1]
    spread, error = float(np.abs(ahead).max()), error + part.pair.rounding
    leaks = np.linalg.norm(matrix - np.diag(np.diagonal(matrix)), axis=0)
    column = Witness(
        bit_string(int(leaks.argmax()), part.pair.width), separation(leaks.max()) - error
    )
    return Arc(part.wires, *shortest_arc(angles), vectors[:, ends], spread, column, error)


def _joint_witness(arcs: Sequence[Arc], beyond: float) -> tuple[Witness, tuple[int, ...]] | None:
    """A witness on as few parts as it takes, a basis state if one does, and their wires."""
    chosen, spread, error = list[Arc](), 0.0, 0.0
    for arc in sorted(arcs, key=lambda arc: -arc.spread):
        if spread + arc.spread <= math.pi and arc.spread > 4 * arc.error:
            chosen.append(arc)
            spread, error = spread + arc.spread, error + 2 * arc.error
        if chord(spread / 2) - error > _CLEARLY * beyond:
            break
    if (distance := chord(spread / 2) - error) <= beyond:
        return None
    if chosen[0].column.distance > max(beyond, distance / _CLEARLY):
        return chosen[0].column, chosen[0].wires
    wires = tuple(wire for arc in chosen for wire in arc.wires)
    return Witness(_both_ends(chosen), distance), wires


def _both_ends(arcs: Sequence[Arc]) -> Circuit:
    """Entangle the first wires of the parts, then turn their |0⟩ and |1⟩ into the two ends."""
    if len(arcs) == 1:
        return superposition(dict(enumerate(arcs[0].ends.sum(axis=1).tolist())), len(arcs[0].wires))
    entangling, turning, start = [Operation(Gate("H"), (0,))], [], 0
    for arc in arcs:
        if start:
            entangling.append(Operation(Gate("X"), (start,), ((0, True),)))
        basis = np.linalg.qr(arc.ends, mode="complete").Q.astype(np.complex128)
        half = len(basis) // 2
        basis[:, [1, half]] = basis[:, [half, 1]]
        wires = tuple(range(start, start + len(arc.wires)))
        turning.append(Operation(Matrix.from_array(basis), wires))
        start += len(wires)
    return preparing(start, entangling + turning)
