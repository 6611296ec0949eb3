"""Paths as seen from where they forked, and the tables of what they do to a few wires."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import assert_never

from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.synthesis.tables import Vector, combination
from lamq.compile.core_gates.paths import (
    Exclusion,
    Path,
    Preparation,
    Renewal,
    Scale,
    Test,
    Unstructured,
)
from lamq.compile.core_gates.values import Leaf, Qubit
from lamq.engines.sparse import run_exact
from lamq.errors import LimitError
from lamq.scalars import ONE, Scalar

Move = Operation | Test | Exclusion | Preparation
_Stage = Circuit | Test | Exclusion | Preparation

# The amplitudes that one table may take to compute.
_MOST_WORK = 2_000_000
_MOST_SUMMANDS = 2**12
# For one run of the sparse engine, in its units.
_MOST_ARITHMETIC = 10_000_000


@dataclass(frozen=True)
class Arm:
    """`factor` times the moves, which change the wires in `renewed` and end in the leaves."""

    moves: tuple[Move, ...]
    factor: Scalar
    renewed: frozenset[int]
    leaves: tuple[Leaf, ...]

    @staticmethod
    def of(path: Path, start: int, leaves: Iterable[Leaf]) -> "Arm":
        moves, renewed = [], set[int]()
        factor: Scalar = ONE
        for step in path.steps[start:]:
            if isinstance(step, Scale):
                factor *= step.factor
            elif isinstance(step, Renewal):
                renewed.update(step.wires)
            else:
                moves.append(step)
        return Arm(tuple(moves), factor, frozenset(renewed), tuple(map(path.read, leaves)))

    @cached_property
    def wires(self) -> list[int | None]:
        """The wire of each leaf that is a qubit."""
        return [leaf.wire if isinstance(leaf, Qubit) else None for leaf in self.leaves]

    @cached_property
    def conditions(self) -> dict[int, bool]:
        """What the arm asks of the wires as they were at the fork."""
        conditions, touched = {}, set[int]()
        for move in self.moves:
            if isinstance(move, Test) and move.wire not in touched:
                conditions[move.wire] = move.value
            elif isinstance(move, Operation):
                touched.update(move.targets)
            elif isinstance(move, Preparation):
                touched.update(move.wires)
        return conditions


def wires_of(move: Move) -> tuple[int, ...]:
    return (move.wire,) if isinstance(move, Test) else move.wires


def spread(index: int, wires: Sequence[int]) -> int:
    """A basis state of the wires as a setting: a number in which wire k is the bit worth 2^k."""
    return sum(1 << wire for place, wire in enumerate(reversed(wires)) if index >> place & 1)


def gathered(setting: int, leaves: Iterable[Leaf | int]) -> int:
    """The basis state that these Booleans, qubits or wires have in a setting."""
    index = 0
    for leaf in leaves:
        wire = leaf.wire if isinstance(leaf, Qubit) else leaf
        index = index << 1 | (leaf if isinstance(leaf, bool) else setting >> wire & 1)
    return index


def settings(conditions: dict[int, bool], wires: Sequence[int]) -> Iterator[int]:
    """The settings of the wires that meet the conditions."""
    fixed = sum(value << wire for wire, value in conditions.items())
    free = [wire for wire in wires if wire not in conditions]
    return (fixed | spread(index, free) for index in range(1 << len(free)))


class Simulation:
    """Runs moves on superpositions of settings, and gives up when that is too much work."""

    def __init__(self) -> None:
        self.work = 0

    def grouped(self, moves: Iterable[Move]) -> list[_Stage]:
        """The moves with each run of operations as one circuit, whose last wire is wire 0."""
        stages: list[_Stage] = []
        for _, group in groupby(moves, lambda move: isinstance(move, Operation)):
            run = list(group)
            stages += [move for move in run if not isinstance(move, Operation)]
            if operations := [move for move in run if isinstance(move, Operation)]:
                mirror = range(max(max(operation.wires) for operation in operations), -1, -1)
                stages.append(Circuit(len(mirror), tuple(o.moved(mirror) for o in operations)))
        return stages

    def run(self, stages: Iterable[_Stage], state: Vector) -> Vector:
        for stage in stages:
            self._spend(len(state))
            match stage:
                case Test(wire, value):
                    state = {s: a for s, a in state.items() if s >> wire & 1 == value}
                case Exclusion(wires, kets):
                    state = {s: a for s, a in state.items() if gathered(s, wires) not in kets}
                case Preparation(wires, prepared):
                    self._spend(len(state) * len(prepared))
                    added = [(spread(index, wires), b) for index, b in prepared.items()]
                    state = {s | t: a * b for s, a in state.items() for t, b in added}
                case Circuit():
                    state = self._through(stage, state)
                case _:
                    assert_never(stage)
            if len(state) > _MOST_SUMMANDS:
                raise Unstructured
        return state

    def _through(self, circuit: Circuit, state: Vector) -> Vector:
        if not state:
            return state
        self._spend(circuit.size * len(state))
        try:
            result = run_exact(circuit, state, most=_MOST_SUMMANDS, budget=_MOST_ARITHMETIC)
        except LimitError:
            raise Unstructured from None
        self._spend(2 * circuit.size * len(result))
        return combination(result.items())

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MOST_WORK:
            raise Unstructured
