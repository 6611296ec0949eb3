"""Rewrites the arms of a fork, with their sum unchanged, so that fewer wires are active."""

from collections.abc import Sequence
from dataclasses import replace

from lamq.circuit.flat import Operation
from lamq.circuit.synthesis.isometry import isometry
from lamq.circuit.synthesis.one_qubit import flip
from lamq.compile.core_gates.arms import Arm, Move, wires_of
from lamq.compile.core_gates.paths import Preparation, Unstructured
from lamq.compile.core_gates.values import Leaf, Qubit


def without_ending(arms: list[Arm]) -> tuple[list[Arm], list[Operation]]:
    """The arms less the last operations that they share, and those, on positions among leaves."""
    ending: list[Operation] = []
    while (last := _last(arms[0], len(ending))) and all(
        _last(arm, len(ending)) == last for arm in arms[1:]
    ):
        ending.append(last)
    if ending:
        arms = [replace(arm, moves=arm.moves[: -len(ending)]) for arm in arms]
    return arms, ending[::-1]


def _last(arm: Arm, skipped: int) -> Operation | None:
    move = arm.moves[-1 - skipped] if skipped < len(arm.moves) else None
    if not isinstance(move, Operation) or not arm.renewed.issuperset(move.targets):
        return None
    if any(arm.wires.count(wire) != 1 for wire in move.wires):
        return None
    places = {wire: arm.wires.index(wire) for wire in move.wires}
    return move.moved([places.get(wire, 0) for wire in range(max(places) + 1)])


def made_here(arms: Sequence[Arm], width: int) -> list[int]:
    """The positions whose leaves differ and are none of the `width` wires of the fork."""
    return [
        place
        for place, leaves in enumerate(zip(*(arm.leaves for arm in arms), strict=True))
        if all(isinstance(leaf, bool) or leaf.wire >= width for leaf in leaves)
        and set(leaves) not in ({False}, {True})
    ]


def on_fresh_wires(arm: Arm, places: list[int], width: int) -> Arm:
    """The arm with these leaves, made by it, on the wires that follow the `width` of the fork.

    The caller adds those wires, in |0⟩, ahead of the fork.
    """
    fresh = dict(zip(places, range(width, width + len(places)), strict=True))
    own = {wire: fresh[place] for place in places if (wire := arm.wires[place]) is not None}
    if any(arm.wires.count(wire) > 1 for wire in own):
        raise Unstructured
    count = width + sum(len(move.wires) for move in arm.moves if isinstance(move, Preparation))
    renamed = [own.get(wire, wire + len(places) * (wire >= width)) for wire in range(count)]

    moves: list[Move] = []
    factor = arm.factor
    for move in arm.moves:
        if isinstance(move, Operation):
            moves.append(move.moved(renamed))
        elif isinstance(move, Preparation) and own.keys() >= set(move.wires):
            made = isometry({0: move.state}, 0, len(move.wires))
            moves += made.placed([own[wire] for wire in move.wires]).operations
            factor *= made.factor
        elif isinstance(move, Preparation) and own.keys().isdisjoint(move.wires):
            moves.append(replace(move, wires=tuple(renamed[wire] for wire in move.wires)))
        elif max(wires_of(move)) < width:
            moves.append(move)
        else:
            raise Unstructured
    moves += [flip(wire) for place, wire in fresh.items() if arm.leaves[place] is True]

    def leaf_at(place: int, leaf: Leaf) -> Leaf:
        if place in fresh:
            return Qubit(fresh[place], 0)
        return leaf if isinstance(leaf, bool) else leaf._replace(wire=renamed[leaf.wire])

    leaves = tuple(leaf_at(place, leaf) for place, leaf in enumerate(arm.leaves))
    return Arm(tuple(moves), factor, arm.renewed.intersection(range(width)), leaves)
