"""Push every Clifford gate to the end, and merge the rotations that commute their way together."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from lamq.circuit.flat import Controls
from lamq.limits import Limit
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Phase, Step, by_parities
from lamq.verify.equivalence.elementary.turns import QUARTERS, Turn
from lamq.verify.equivalence.methods.rotations.paulis import (
    Frame,
    Pauli,
    negated,
    rotation,
    times,
)

# A phase on more wires is kept whole, since it has a rotation for every set of them.
_WIDEST_EXPANDED = 6
_MEMORY = Limit(2**29, "bytes")


class Rotation(NamedTuple):
    """A phase on the states where all the axes, which commute, are −1. Most have one axis."""

    axes: tuple[Pauli, ...]
    turn: Turn

    @property
    def key(self) -> Hashable:
        """What rotations that can merge have in common."""
        return self.axes if self.axes[1:] else self.axes[0][:2]


class RotationForm:
    """Within `error`, the steps so far are the `phases`, the `rotations` in turn, and then the
    `cliffords`, of which `frame` is the product."""

    def __init__(self, width: int, tolerance: float, budget: Budget) -> None:
        self.frame, self.error = Frame(width), 0.0
        self.phases: list[Turn] = []
        self.rotations: dict[int, Rotation] = {}
        self.cliffords: list[Step] = []
        self._tolerance, self._budget = tolerance, budget
        self._places: dict[Hashable, list[int]] = {}
        # The axes of each rotation as single integers, for the scans that take most of the time.
        self._packed: dict[int, list[int]] = {}
        self._count, self._width = 0, width
        _MEMORY.enforce(width * width // 2, "a Clifford frame")

    def run(self, steps: Iterable[Step]) -> None:
        frame = self.frame
        for step in steps:
            self._budget.spend(3)
            if isinstance(step, Phase):
                self._phase(step.turn, step.pattern)
            elif isinstance(step, Hadamard):
                frame.hadamard(step.wire)
                self.cliffords.append(step)
            elif step.controls[1:]:
                phase = Phase(step.turn, (*step.controls, (step.wire, True)))
                self.run([Hadamard(step.wire), phase, Hadamard(step.wire)])
            else:
                for control, _ in step.controls:
                    frame.cx(control, step.wire)
                if not (step.controls and step.controls[0][1]):
                    frame.flip(step.wire)
                self.cliffords.append(step)

    def peel(self, fresh: int) -> Iterator[Rotation]:
        """Move first rotations to the end wherever they merge there, and give each that is moved.

        The form M becomes R·M·R†. So where the circuits differ in one place, all that leads up to
        that place is taken off. No rotation is moved that changes a wire in the mask `fresh`.
        """
        before = None
        while before != len(self.rotations):
            # What commutes with a basis of the axes that stay is as good as first.
            before, staying = len(self.rotations), dict[int, int]()
            for place in list(self.rotations):
                if not (first := self.rotations.get(place)):
                    continue
                self._budget.spend(5 + len(staying) / 4)
                if self._merges_at_end(place, fresh, staying):
                    self._remove(place)
                    self.run(rotation(first.axes[0], first.turn))
                    yield first
                    continue
                for axis in self._packed[place]:
                    while axis.bit_length() in staying:
                        axis ^= staying[axis.bit_length()]
                    if axis:
                        staying[axis.bit_length()] = axis

    def _merges_at_end(self, place: int, fresh: int, earlier: dict[int, int]) -> bool:
        (axis, *others), turn = self.rotations[place]
        dual = axis[1] << self._width | axis[0]
        if others or axis[0] & fresh or any((e & dual).bit_count() & 1 for e in earlier.values()):
            return False
        return self._partner(Rotation((self.frame.pulled_back(axis),), turn)) not in (None, place)

    def _phase(self, turn: Turn, pattern: Controls) -> None:
        if len(pattern) == 1:
            return self._rotate(turn, pattern)
        if len(pattern) <= _WIDEST_EXPANDED:
            for places, share in by_parities(turn, len(pattern)):
                self._rotate(share, [pattern[place] for place in places])
            return
        zs = self.frame.zs
        axes = _echelon([zs[wire] if value else negated(zs[wire]) for wire, value in pattern])
        if (place := self._partner(Rotation(axes, turn))) is not None:
            turn += self._remove(place).turn
        if turn := self._rounded(turn):
            self._append(Rotation(axes, turn))

    def _rotate(self, turn: Turn, pattern: Sequence[tuple[int, bool]]) -> None:
        """A phase where an odd number of these wires have their values."""
        wires = [wire for wire, _ in pattern]
        axis, odd = self.frame.parity(wires), sum([not value for _, value in pattern]) % 2 == 0
        axis, turn = axis if odd else negated(axis), self._rounded(turn)
        if turn.quarters is None and (place := self._partner(Rotation((axis,), turn))) is not None:
            [earlier_axis], earlier = self._remove(place)
            if earlier_axis != axis:
                self.phases.append(earlier)
                earlier = -earlier
            turn = self._rounded(turn + earlier)
        if (quarters := turn.quarters) is None:
            self._append(Rotation((axis,), turn))
        elif quarters:
            self.frame.phase(wires, axis, quarters)
            gathering = [Flip(wires[0], ((wire, True),)) for wire in wires[1:]]
            self.cliffords += *gathering, Phase(QUARTERS[quarters], ((wires[0], odd),)), *gathering

    def _rounded(self, turn: Turn) -> Turn:
        turn, error = turn.near(4, self._tolerance) or (turn, 0)
        self.error += error
        return turn

    def _partner(self, new: Rotation) -> int | None:
        """The place of the rotation with which one at the end can merge."""
        if not (places := self._places.get(new.key)):
            return None
        duals, passed = [z << self._width | x for x, z, _ in new.axes], 0
        for passed, (place, axes) in enumerate(reversed(self._packed.items())):
            if place == places[-1]:
                break
            for axis in axes:
                for dual in duals:
                    if (axis & dual).bit_count() & 1:
                        self._budget.spend(passed / 4)
                        return None
        self._budget.spend(passed / 4)
        return places[-1]

    def _append(self, new: Rotation) -> None:
        self._count += 1
        self.rotations[self._count] = new
        self._packed[self._count] = [x << self._width | z for x, z, _ in new.axes]
        self._places.setdefault(new.key, []).append(self._count)
        _MEMORY.enforce(len(self.rotations) * (600 + self._width), "the list of rotations")

    def _remove(self, place: int) -> Rotation:
        old = self.rotations.pop(place)
        del self._packed[place]
        self._places[old.key].remove(place)
        return old


def _echelon(axes: list[Pauli]) -> tuple[Pauli, ...]:
    """The one list in reduced echelon form whose axes are all −1 on the same states."""
    for place in range(len(axes)):
        x, z, _ = pivot = axes[place]
        lead = (x & -x, 0) if x else (0, z & -z)
        for other, axis in enumerate(axes):
            if other != place and (axis[0] & lead[0] or axis[1] & lead[1]):
                axes[other] = times(axis, pivot, 2)
    return tuple(sorted(axes))
