"""Divides what the arms of a fork do between two sets of wires.

The active wires are those that the arms test, prepare or mix with these; a table describes them.
On the passive wires each arm only runs gates and moves qubits, which can be done under controls.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lamq.circuit.flat import Operation
from lamq.compile.core_gates.arms import Arm, Move, wires_of


class Action(NamedTuple):
    """What an arm does to the passive wires: its gates, and the wire of each passive leaf."""

    operations: tuple[Operation, ...]
    layout: tuple[int, ...]


@dataclass(frozen=True)
class Division:
    """`inputs` are the active wires that were there at the fork. `active` and `passive` are
    positions among the leaves; any other holds one Boolean in all arms. Each arm has its `moves` on
    the active wires, and its `choice` among the `actions`."""

    arms: Sequence[Arm]
    inputs: list[int]
    active: list[int]
    passive: list[int]
    moves: list[list[Move]]
    actions: list[Action]
    choices: list[int]

    def contested(self) -> set[int]:
        """The passive wires on which the arms' actions differ."""
        layouts = zip(*(action.layout for action in self.actions), strict=True)
        wires = {wire for held in layouts if len(set(held)) > 1 for wire in held}
        histories = [_histories(action.operations) for action in self.actions]
        for wire in {wire for history in histories for wire in history}:
            if any(history.get(wire) != histories[0].get(wire) for history in histories):
                wires.add(wire)
        return wires


def divide(arms: Sequence[Arm], width: int, forced: Iterable[int] = ()) -> Division:
    """The division with the fewest active wires, `forced` among them. The fork had `width`."""
    moves = [move for arm in arms for move in arm.moves]
    wires = {*forced, *(w for m in moves if not isinstance(m, Operation) for w in wires_of(m))}
    links = {frozenset(move.wires) for move in moves if isinstance(move, Operation)}
    held = [{arm.wires[place] for arm in arms} for place in range(len(arms[0].leaves))]
    count = -1
    while count != len(wires):
        count = len(wires)
        for link in links:
            if not wires.isdisjoint(link):
                wires |= link
        for options in held:
            if None in options or not wires.isdisjoint(options):
                wires.update(wire for wire in options if wire is not None)
        if count == len(wires):
            wires |= _unbalanced(arms, held, wires)

    passive = [p for p, options in enumerate(held) if None not in options and not options & wires]
    settled = {p for p, options in enumerate(held) if options == {None} and _agree(arms, p)}
    actions: dict[Action, int] = {}
    choices = [actions.setdefault(_action(arm, wires, passive), len(actions)) for arm in arms]
    return Division(
        arms,
        sorted(wire for wire in wires if wire < width),
        sorted(set(range(len(held))).difference(passive, settled)),
        passive,
        [[move for move in arm.moves if wires_of(move)[0] in wires] for arm in arms],
        list(actions),
        choices,
    )


def _agree(arms: Sequence[Arm], place: int) -> bool:
    return all(arm.leaves[place] == arms[0].leaves[place] for arm in arms)


def _unbalanced(arms: Sequence[Arm], held: list[set[int | None]], active: set[int]) -> set[int]:
    """The wires that change places from arm to arm, but are not once in each."""
    moving = {wire for options in held if len(options) > 1 for wire in options if wire is not None}
    counts = [Counter(arm.wires) for arm in arms] if moving - active else []
    return {wire for wire in moving - active if any(count[wire] != 1 for count in counts)}


def _action(arm: Arm, active: set[int], passive: list[int]) -> Action:
    operations = (m for m in arm.moves if isinstance(m, Operation) and m.targets[0] not in active)
    layout = (wire for place in passive if (wire := arm.wires[place]) is not None)
    return Action(tuple(operations), tuple(layout))


def _histories(operations: Iterable[Operation]) -> dict[int, list[Operation]]:
    histories: dict[int, list[Operation]] = {}
    for operation in operations:
        for wire in operation.wires:
            histories.setdefault(wire, []).append(operation)
    return histories
