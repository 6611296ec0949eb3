"""The three kinds of step, and circuits of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from lamq.circuit.flat import Controls, Operation, controlled_phase
from lamq.gates import Gate
from lamq.verify.equivalence.elementary.turns import QUARTERS, Turn

_NOISE, _LOOSEST = 1e-14, 1e-6


class Hadamard(NamedTuple):
    wire: int


class Flip(NamedTuple):
    """X on the wire where the controls fire: e^(iπ), or if `undoing` e^(−iπ), on its |−⟩."""

    wire: int
    controls: Controls = ()
    undoing: bool = False

    @property
    def turn(self) -> Turn:
        return -QUARTERS[2] if self.undoing else QUARTERS[2]


class Phase(NamedTuple):
    """A phase where each wire of the pattern, one at least, has its value."""

    turn: Turn
    pattern: Controls


Step = Hadamard | Flip | Phase


class Lowered(NamedTuple):
    """Within `error`, a circuit is `phase` times the steps."""

    steps: list[Step]
    phase: Turn
    error: float


def undone(steps: Sequence[Step]) -> Iterator[Step]:
    # Each turn is negated once, however many steps share it.
    opposites: dict[int, Turn] = {}
    for step in reversed(steps):
        if isinstance(step, Phase):
            if id(step.turn) not in opposites:
                opposites[id(step.turn)] = -step.turn
            yield Phase(opposites[id(step.turn)], step.pattern)
        elif isinstance(step, Flip) and step.controls[1:]:
            yield Flip(step.wire, step.controls, not step.undoing)
        else:
            yield step


def moved(step: Step, wires: Sequence[int]) -> Step:
    if isinstance(step, Hadamard):
        return Hadamard(wires[step.wire])
    if isinstance(step, Phase):
        return Phase(step.turn, tuple([(wires[wire], value) for wire, value in step.pattern]))
    return Flip(wires[step.wire], tuple([(wires[wire], value) for wire, value in step.controls]))


def by_parities(turn: Turn, count: int) -> Iterator[tuple[tuple[int, ...], Turn]]:
    """A phase on the AND of so many bits, as a phase on the XOR of each set of them."""
    share = turn / (1 << count - 1) if count > 1 else turn
    for size in range(1, count + 1):
        signed = share if size % 2 else -share
        yield from ((places, signed) for places in combinations(range(count), size))


def as_operations(steps: Iterable[Step]) -> Iterator[Operation]:
    for step in steps:
        if isinstance(step, Hadamard):
            yield Operation(Gate("H"), (step.wire,))
        elif isinstance(step, Flip):
            yield Operation(Gate("X"), (step.wire,), step.controls)
        else:
            yield from controlled_phase(step.turn.angle, step.pattern)


def tolerance_for(atol: float, gates: int) -> float:
    """How far one float may be moved to a simple angle. What is moved is counted, so this is only
    a guess at what the circuits' rounding can be, if they are equal."""
    return min(max(atol / 8 / math.sqrt(gates + 1), _NOISE), _LOOSEST)
