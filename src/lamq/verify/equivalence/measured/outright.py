"""The distributions of narrow programs, on one input and on all of them.

The chance of the outcome x is ⟨ψ|V_x†V_x|ψ⟩, for V_x the rows of the matrix that give x. If Δ_x is
the difference between the two programs' V_x†V_x, then the largest distance lies between the largest
‖Δ_x‖, which an eigenvector attains, and half their sum.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Bits, Circuit
from lamq.engines import evaluation, sparse
from lamq.engines.deadlines import enforce_deadline
from lamq.errors import LimitError
from lamq.gates import Array
from lamq.verify.equivalence.findings import State
from lamq.verify.equivalence.linear_algebra import NOISE
from lamq.verify.equivalence.measured.programs import Programs
from lamq.verify.equivalence.witnesses.preparation import operations_of

# Beside an array of `most` amplitudes, a job may take so many times as many products, or this share
# of them as summands. No more than so many bits get a table of all their outcomes.
_PRODUCTS, _SUMMANDS, _MOST_BITS = 2**9, 2**-9, 18

# Chances by bit string, the first bit first.
Chances = dict[str, float]


class Run(NamedTuple):
    """On `state`, the two distributions are at least `distance` apart."""

    state: State
    distance: float
    chances: tuple[Chances, Chances]


class Extremes(NamedTuple):
    """The distance is `seen` or more on the input `worst`, and at most `upper` on any."""

    seen: float
    upper: float
    worst: Array


def run(programs: Programs, state: State, most: int, deadline: float) -> Run:
    """Raises `LimitError` if the state cannot be held."""
    first, second = (_chances(*side, state, most, deadline) for side in programs.sides)
    distance = sum(abs(first.get(x, 0) - second.get(x, 0)) for x in first | second) / 2
    return Run(state, distance - rounding(programs), (first, second))


def extremes(programs: Programs, most: int, deadline: float) -> Extremes | None:
    """None if the programs have a matrix of more than `most` entries."""
    width, size = programs.pair.width, 1 << programs.pair.inputs
    if size << width > most:
        return None
    sides = [_by_outcome(width, bits) for bits in programs.bits]
    outcomes = {x: k for k, x in enumerate(dict.fromkeys(sides[0][0] + sides[1][0]))}
    heights = [(1 << width) // len(own) for own, _ in sides]
    entries = len(outcomes) * sum(heights) * size
    if entries > 4 * most or entries * min(size, sum(heights)) > _PRODUCTS * most:
        return None
    stacked = np.zeros((len(outcomes), sum(heights), size), np.complex128)
    parts = np.split(stacked, heights[:1], axis=1)
    for circuit, (own, axes), part in zip(programs.pair.circuits, sides, parts, strict=True):
        matrix = evaluation.columns(circuit, 0, size, deadline=deadline)
        rows = matrix.reshape(*[2] * width, size).transpose(*axes, width)
        part[[outcomes[x] for x in own]] = rows.reshape(len(own), -1, size)
    enforce_deadline(deadline)
    # In the span of an outcome's rows, Δ_x is a small matrix.
    spanning, signs = stacked.conj().swapaxes(1, 2), np.repeat([1, -1], heights)
    triangles = np.asarray(np.linalg.qr(spanning, mode="r"))
    norms = np.abs(np.linalg.eigvalsh(triangles * signs @ triangles.conj().swapaxes(1, 2))).max(1)
    basis, triangle = np.linalg.qr(spanning[norms.argmax()])
    values, vectors = np.linalg.eigh(triangle * signs @ triangle.conj().T)
    upper = float(norms.sum()) / 2 + rounding(programs)
    return Extremes(float(norms.max()), upper, basis @ vectors[:, np.abs(values).argmax()])


def rounding(programs: Programs) -> float:
    return 2 * programs.pair.rounding + NOISE


def _by_outcome(width: int, bits: Bits) -> tuple[list[str], list[int]]:
    """The possible outcomes, and an order of the wires in which each is a run of basis states."""
    measured = list(dict.fromkeys(wire for wire in bits if wire is not None))
    axes = measured + sorted(set(range(width)).difference(measured))
    own = tuple(None if wire is None else measured.index(wire) for wire in bits)
    return [_outcome(index, len(measured), own) for index in range(1 << len(measured))], axes


def _outcome(index: int, width: int, bits: Bits) -> str:
    return "".join("0" if wire is None else "01"[index >> width - 1 - wire & 1] for wire in bits)


def _chances(circuit: Circuit, bits: Bits, state: State, most: int, deadline: float) -> Chances:
    width, operations = circuit.width, (*operations_of(state), *circuit.operations)
    prepared = Circuit(width, operations, fresh=width)
    try:
        summands = sparse.run(prepared, {0: 1 + 0j}, most=int(_SUMMANDS * most), deadline=deadline)
    except LimitError:
        if 1 << width > most or len(set(bits)) > _MOST_BITS:
            raise
        outcomes, axes = _by_outcome(width, bits)
        weights = np.abs(evaluation.state(prepared, "", "dense", deadline=deadline)) ** 2
        sums = weights.reshape([2] * width).transpose(axes).reshape(len(outcomes), -1).sum(axis=1)
        return dict(zip(outcomes, sums.tolist(), strict=True))
    chances: Chances = defaultdict(float)
    for index, amplitude in summands.items():
        chances[_outcome(index, width, bits)] += abs(amplitude) ** 2
    return dict(chances)
