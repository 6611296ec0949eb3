"""The best phase and the worst input within a subspace on which the miter is known."""

import cmath
import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from lamq.engines import evaluation
from lamq.gates import Array
from lamq.verify.equivalence.findings import Bound, Goal, NoVerdict, Outcome, State, Witness
from lamq.verify.equivalence.linear_algebra import NOISE, separation
from lamq.verify.equivalence.methods.search import best_witness
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.witnesses.preparation import approximations, nearest_string, toggled
from lamq.verify.equivalence.witnesses.replay import Trials

_BISECTIONS = 30
_MIXTURES = np.linspace(0, math.pi / 2, 65)


class Worst(NamedTuple):
    """At `phase` the distance within the subspace is least. The outputs on `vector` are
    `separation` apart at every phase; it mixes `extremes`, which pull the phase opposite ways."""

    phase: float
    separation: float
    vector: Array
    extremes: tuple[Array, Array]


def by_subspace(pair: Pair, goal: Goal, deadline: float) -> Outcome:
    """Decide from the whole matrix of a narrow pair, which may have fresh wires."""
    basis = np.eye(1 << pair.inputs, dtype=np.complex128)
    images = evaluation.columns(pair.miter, 0, len(basis), deadline=deadline)
    worst = worst_input(basis, images)
    for phase in (worst.phase,) if goal.phase is None else (goal.phase, worst.phase):
        distance = float(np.linalg.norm(less_input(images, basis, phase), 2))
        if (upper := distance + pair.rounding + NOISE) <= goal.within:
            return Bound(phase, distance, upper)
    return short_witness(pair, worst, goal, deadline) or NoVerdict()


def less_input(images: Array, inputs: Array, phase: float) -> Array:
    """Outputs less e^(i·phase) times their inputs, with the fresh wires of those in |0⟩."""
    difference = images.copy()
    difference[:: len(images) // len(inputs)] -= cmath.rect(1, phase) * inputs
    return difference


def worst_input(basis: Array, images: Array) -> Worst:
    """`basis` has orthonormal columns, and `images` is the miter times it."""
    stride = len(images) // len(basis)
    mean = cmath.phase(np.vdot(basis, images[::stride]))
    # All is computed from the difference, so that small distances keep their digits.
    difference = less_input(images, basis, mean) * cmath.rect(1, -mean)
    gram, inside = difference.conj().T @ difference, basis.conj().T @ difference[::stride]

    def furthest(shift: float) -> Array:
        pull = inside * np.expm1(-1j * shift)
        return np.linalg.eigh(gram - pull - pull.conj().T).eigenvectors[:, -1]

    high = min(math.pi / 2, 2 * math.sqrt(np.linalg.norm(gram, 2)))
    low = -high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        vector = furthest(middle)
        above = cmath.phase(1 + np.vdot(vector, inside @ vector)) > middle
        low, high = (middle, high) if above else (low, middle)
    upper, lower = furthest(low), furthest(high)
    lower = lower * np.exp(1j * np.angle(np.vdot(lower, upper)))
    mixtures = np.outer(upper, np.cos(_MIXTURES)) + np.outer(lower, np.sin(_MIXTURES))
    mixtures /= np.linalg.norm(mixtures, axis=0)
    moved, along = ((mixtures.conj() * (form @ mixtures)).sum(axis=0) for form in (gram, inside))
    squared_sines = np.maximum(moved.real - np.abs(along) ** 2, 0)
    best = int(squared_sines.argmax())
    distance = separation(math.sqrt(squared_sines[best]))
    return Worst(mean + low, distance, basis @ mixtures[:, best], (basis @ upper, basis @ lower))


def short_witness(pair: Pair, worst: Worst, goal: Goal, deadline: float) -> Witness | None:
    """A state near the worst input that is short enough to write down, and still meets the goal."""
    if worst.separation <= goal.beyond:
        return None
    states: Iterator[State] = chain(_strings(worst), approximations(worst.vector))
    return best_witness(Trials(pair, goal.beyond, deadline), states, goal.beyond)


def _strings(worst: Worst) -> Iterator[str]:
    strings = list(dict.fromkeys(map(nearest_string, (worst.vector, *worst.extremes))))
    yield from strings
    yield from (toggled(string, len(string) - 1) for string in strings if string)
