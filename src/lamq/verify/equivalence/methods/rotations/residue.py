"""What merging leaves of the miter: a phase, a plain difference, or a circuit on few wires."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from lamq.circuit.flat import Circuit
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.stabilizer_sums import StabilizerSum
from lamq.verify.equivalence.elementary.steps import Lowered, Step, as_operations, undone
from lamq.verify.equivalence.elementary.turns import QUARTERS, Turn
from lamq.verify.equivalence.findings import Finding, NoVerdict, Witness
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.methods.rotations.merging import RotationForm
from lamq.verify.equivalence.methods.rotations.paulis import (
    Frame,
    Pauli,
    anticommute,
    hermitian,
    negated,
    rotation,
    times,
    turned,
    x_on,
    z_on,
)
from lamq.verify.equivalence.methods.search import MOST_TRIALS, sampled
from lamq.verify.equivalence.methods.symbolic import agreement, difference
from lamq.verify.equivalence.pair import Pair, Remainder

# No two stabilizer states are nearer than |0⟩ and |+⟩.
_STABILIZER_DISTANCE = chord(math.pi / 4)
_MOST_LEFT = 500


def by_rotations(
    start: Remainder, sides: tuple[Lowered, Lowered], tolerance: float, budget: Budget
) -> Finding | Remainder | NoVerdict:
    (first, second), width, inputs = sides, start.pair.width, start.pair.inputs
    form, fresh = RotationForm(width, tolerance, budget), (1 << width) - (1 << inputs)
    form.run(chain(first.steps, undone(second.steps)))
    peeled = list(form.peel(fresh))
    error, left = first.error + second.error + form.error, list(form.rotations.values())
    # Z on a fresh wire is 1.
    prefix: list[Step] = [
        step
        for [(x, z, k)], turn in peeled
        for step in (rotation((x, z & ~fresh, k), turn) if x or z & ~fresh else ())
    ]

    def phase(cliffords: list[Step]) -> Turn:
        """The global phase, given more Clifford steps that make the frame keep |0…0⟩."""
        state = StabilizerSum(width, 0, budget)
        state.run(chain(cliffords, form.cliffords))
        return Turn.total([first.phase, -second.phase, *form.phases, state.phase])

    if not left and _does_nothing(form.frame, inputs):
        return agreement(start, phase([]), error)
    if not left and not prefix and (string := _moved_string(form.frame, inputs)) is not None:
        found = difference(start, Witness(string, _STABILIZER_DISTANCE - error), exact=not error)
        return replace(found, entangled=True)
    if len(left) > _MOST_LEFT or any(each.axes[1:] for each in left):
        return NoVerdict(f"{len(left):,} rotations do not cancel")
    quarters = list(islice(_taken_apart(form.frame, budget), _MOST_LEFT + 1))
    if len(quarters) > _MOST_LEFT:
        return NoVerdict(f"{len(left):,} rotations and a large Clifford gate do not cancel")
    total = phase([step for axis in quarters[::-1] for step in rotation(axis, QUARTERS[1])])
    axes = [*(each.axes[0] for each in left), *quarters]
    turns = [*(each.turn for each in left), *[-QUARTERS[1]] * len(quarters)]
    for axis in _gathering(axes, fresh, budget):
        prefix += rotation(axis, -QUARTERS[1])
    steps = chain.from_iterable(map(rotation, axes, turns))
    rest = Circuit(width, tuple(as_operations(steps)), total.angle, width - inputs)
    return Remainder(
        Pair(rest, Circuit(width, fresh=rest.fresh)),
        (*start.prefix, *as_operations(prefix)),
        start.error + error,
        "rotations",
    )


def _does_nothing(frame: Frame, inputs: int) -> bool:
    """Whether the gate is a phase where the fresh wires are 0."""
    mask = (1 << inputs) - 1
    wanted = chain(
        zip(frame.xs[:inputs], map(x_on, range(inputs)), strict=True),
        ((row, (0, 1 << wire & mask, 0)) for wire, row in enumerate(frame.zs)),
    )
    return all((x, z & mask, k) == generator for (x, z, k), generator in wanted)


def _moved_string(frame: Frame, inputs: int) -> str | None:
    """An input that the gate does not keep: it takes a stabilizer of that input to no other."""
    for string in islice(sampled(inputs, range(inputs)), MOST_TRIALS):
        across, minus = (
            sum(1 << wire for wire, symbol in enumerate(string) if symbol in symbols)
            for symbols in ("+-", "1-")
        )
        for wire in range(len(frame.zs)):
            x, z, k = frame.xs[wire] if across >> wire & 1 else frame.zs[wire]
            signs = ((x | z) & minus).bit_count() + (minus >> wire & 1)
            if x & ~across or z & across or (k + 2 * signs) % 4:
                return string
    return None


def _taken_apart(frame: Frame, budget: Budget) -> Iterator[Pauli]:
    """Put quarter turns before the gate until it is a phase, and give their axes."""
    for wire in range(len(frame.zs)):
        x, z = x_on(wire), z_on(wire)
        for rows, goal in (frame.zs, z), (frame.xs, x):
            while rows[wire][:2] != goal[:2]:
                # A stop on the way commutes with all that is in place, just as the goal does.
                stops = (
                    (x, frame.xs[wire], times(x, frame.xs[wire])) if goal == z else (times(x, z),)
                )
                stop = next(
                    stop
                    for stop in (goal, *stops)
                    if anticommute(stop, rows[wire]) and (stop == goal or anticommute(stop, goal))
                )
                budget.spend(len(rows))
                frame.precede(axis := _between(rows[wire], stop))
                yield axis
    flips, signs = (sum(row[2] // 2 << w for w, row in enumerate(r)) for r in (frame.zs, frame.xs))
    yield from [hermitian(flips, signs)] * (2 if flips or signs else 0)


def _gathering(axes: list[Pauli], fresh: int, budget: Budget) -> Iterator[Pauli]:
    """Turn the axes, in place, until each brings in one new wire at most, and with a Z.

    Gives the axis of each quarter turn R that took them from P to R†·P·R.
    """
    used = fresh
    for place in range(len(axes)):
        while (new := hermitian(axes[place][0] & ~used, axes[place][1] & ~used))[:2] != (0, 0):
            bit = new[0] & -new[0] or new[1] & -new[1]
            if new[:2] == (0, bit):
                used |= bit
                break
            axis = _between(new, (0, bit, 0) if new[0] else (bit, 0, 0))
            budget.spend(len(axes))
            axes[:] = [turned(each, axis) for each in axes]
            yield axis


def _between(start: Pauli, goal: Pauli) -> Pauli:
    """The axis that turns one string into another, which anticommutes with it."""
    axis = hermitian(start[0] ^ goal[0], start[1] ^ goal[1])
    return axis if turned(start, axis) == goal else negated(axis)
