"""Full random vectors, with power iteration to undo their dilution of a local difference.

Let E be the miter less a phase, on N inputs, and x a random unit vector. Except with probability p,
x has a component of at least √(p/N) along the input that E stretches most. So after k steps that
apply E and its adjoint in turn, ‖E‖^k is at most the length of the result times √(N/p).
"""

import cmath
import math
from dataclasses import replace

import numpy as np

from lamq.engines import evaluation, memory
from lamq.gates import Array
from lamq.progress import progress
from lamq.verify.equivalence.findings import Bound, Goal, NoVerdict, Outcome
from lamq.verify.equivalence.linear_algebra import NOISE, norm
from lamq.verify.equivalence.methods.columns import WIDEST_DENSE
from lamq.verify.equivalence.methods.subspaces import less_input, short_witness, worst_input
from lamq.verify.equivalence.pair import Pair

# That one of the runs on a part gives a false bound.
_CHANCE = 1e-12
_RUNS = 8
_MOST_STEPS = 2000
# A run that has passed the goal stops once a step stretches hardly more than the one before.
_CONVERGED = 1.002
_VECTORS_HELD = 8


def cost(pair: Pair) -> float | NoVerdict:
    if pair.width > WIDEST_DENSE:
        return NoVerdict(f"too large at {pair.width:,} qubits")
    return 0.6 + pair.size * (4e-4 + (1 << pair.width) * 4e-9)


def by_random_vectors(pair: Pair, goal: Goal, deadline: float) -> Outcome:
    """Each run that fails gives an input that is badly off, and those so far give the next phase
    to try, until one holds or they span a witness."""
    size = memory.AMPLITUDE_BYTES << pair.width
    memory.require(_VECTORS_HELD * size, f"random vectors on {pair.width:,} qubits")
    miter = _Miter(pair, deadline)
    inputs = [miter.random_input()]
    images = [miter.times(inputs[0])]
    phase = cmath.phase(np.vdot(inputs[0], images[0][:: 1 << pair.first.fresh]))
    if goal.phase is not None and norm(less_input(images[0], inputs[0], goal.phase)) <= goal.within:
        phase = goal.phase
    for _ in range(_RUNS):
        result = miter.iterate(phase, goal)
        if isinstance(result, Bound | NoVerdict):
            return result
        memory.require(4 * len(inputs) * size, f"a witness on {pair.width:,} qubits")
        for earlier in inputs * 2:
            result = result - np.vdot(earlier, result) * earlier
        if norm(result) > NOISE:
            inputs.append(result / norm(result))
            images.append(miter.times(inputs[-1]))
        worst = worst_input(np.array(inputs).T, np.array(images).T)
        if worst.separation > goal.within:
            if witness := short_witness(pair, worst, goal, deadline):
                return witness
            if worst.separation > 2 * goal.beyond:
                return NoVerdict(
                    f"outputs differ by {worst.separation:.2g}, on an input too long to write down"
                )
        phase = worst.phase
    return NoVerdict()


class _Miter:
    def __init__(self, pair: Pair, deadline: float) -> None:
        self._pair, self._deadline = pair, deadline
        self._inverse = replace(pair.miter, fresh=0).inverse
        # Unseeded: the chance of error is over vectors that no circuit can foresee.
        self._random = np.random.default_rng()

    def random_input(self) -> Array:
        vector = self._random.standard_normal(2 << self._pair.inputs).view(np.complex128)
        return vector / norm(vector)

    def times(self, vector: Array) -> Array:
        return evaluation.state(self._pair.miter, vector, "dense", deadline=self._deadline)

    def iterate(self, phase: float, goal: Goal) -> Bound | Array | NoVerdict:
        """A bound that meets the goal, or an input that shows that none does at this phase."""
        rounding = self._pair.rounding + NOISE
        logarithm = (self._pair.inputs * math.log(2) - math.log(_CHANCE / _RUNS)) / 2
        vector, previous = self.random_input(), 0.0
        with progress("random vectors", 1) as advance:
            for step in range(1, _MOST_STEPS):
                forward = step % 2 == 1
                image = self._step(vector, phase, forward)
                stretch = norm(image)
                logarithm += math.log(stretch) if stretch else -math.inf
                upper = math.exp(logarithm / step) + rounding
                if upper <= goal.within:
                    return Bound(phase, min(stretch, upper), upper, _CHANCE)
                clear = stretch > 8 * goal.beyond + rounding or stretch < _CONVERGED * previous
                if forward and clear and stretch + rounding > goal.within:
                    return vector
                if not stretch:
                    return NoVerdict()
                vector, previous = image / stretch, stretch
                # The number of steps is not known beforehand.
                advance(4 / (step + 3) / (step + 4))
        return NoVerdict()

    def _step(self, vector: Array, phase: float, forward: bool) -> Array:
        if forward:
            return less_input(self.times(vector), vector, phase)
        image = evaluation.state(self._inverse, vector, "dense", deadline=self._deadline)
        return less_input(image, vector, -phase)[:: 1 << self._pair.first.fresh].copy()
