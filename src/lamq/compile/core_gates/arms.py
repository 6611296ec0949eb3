"""Paths as seen from where they forked, and the tables of what they do to a few wires."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.synthesis.tables import Vector, combination, scaled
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
from lamq.scalars import ONE, ZERO, Scalar

Move = Operation | Test | Exclusion | Preparation

# The amplitudes that one table may take to compute.
_MOST_WORK = 2_000_000
_MOST_SUMMANDS = 2**12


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

    def flattened(self, moves: Iterable[Move]) -> list[Move | Scale]:
        steps: list[Move | Scale] = []
        for move in moves:
            if isinstance(move, Operation):
                circuit = Circuit(max(move.wires) + 1, (move,))
                self._spend(circuit.size)
                flat = circuit.flattened()
                steps += flat.operations
                steps += [Scale(flat.phase.factor)] if flat.phase else []
            else:
                steps.append(move)
        return steps

    def run(self, steps: Iterable[Move | Scale], state: Vector) -> Vector:
        """The result of steps that have been flattened."""
        for step in steps:
            self._spend(len(state))
            match step:
                case Scale(factor):
                    state = scaled(state, factor)
                case Test(wire, value):
                    state = {s: a for s, a in state.items() if s >> wire & 1 == value}
                case Exclusion(wires, kets):
                    state = {s: a for s, a in state.items() if gathered(s, wires) not in kets}
                case Preparation(wires, prepared):
                    self._spend(len(state) * len(prepared))
                    added = [(spread(index, wires), b) for index, b in prepared.items()]
                    state = {s | t: a * b for s, a in state.items() for t, b in added}
                case Operation():
                    self._spend(len(state) << step.gate.width)
                    state = combination(_applied(step, state))
            if len(state) > _MOST_SUMMANDS:
                raise Unstructured
        return state

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MOST_WORK:
            raise Unstructured


def _applied(operation: Operation, state: Vector) -> Iterator[tuple[int, Scalar]]:
    gate, targets, controls = operation
    assert not isinstance(gate, Block)
    rows, cleared = gate.rows, ~spread(-1, targets)
    for setting, amplitude in state.items():
        if any(setting >> wire & 1 != value for wire, value in controls):
            yield setting, amplitude
            continue
        index = gathered(setting, targets)
        for row, entries in enumerate(rows):
            if entries[index] != ZERO:
                yield setting & cleared | spread(row, targets), entries[index] * amplitude
