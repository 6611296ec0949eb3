"""Runs one of several actions on the passive wires, as the values of other wires choose."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lamq.circuit.flat import Circuit, Controls, Operation
from lamq.circuit.passes.control import controlled
from lamq.circuit.passes.cost import cost
from lamq.circuit.synthesis.factoring import hull
from lamq.circuit.synthesis.oracles import flip_where
from lamq.circuit.synthesis.tables import Phased, bit, mask
from lamq.compile.core_gates.division import Action
from lamq.gates import Gate
from lamq.limits import ORACLE_BITS


class Region(NamedTuple):
    """Where an action is chosen, as disjoint cubes; and, if known, as basis states of `wires`."""

    cubes: list[Controls]
    indices: frozenset[int] = frozenset()
    wires: Sequence[int] = ()


def regions(choices: Mapping[int, set[int]], wires: Sequence[int]) -> dict[int, Region] | None:
    """The region of each choice, given those made at each basis state, if none makes two."""
    indices: dict[int, set[int]] = {}
    for index, made in choices.items():
        if len(made) > 1:
            return None
        for choice in made:
            indices.setdefault(choice, set()).add(index)
    return {
        c: Region(list(_cubes(own, wires)), frozenset(own), wires) for c, own in indices.items()
    }


def _cubes(indices: set[int], wires: Sequence[int]) -> Iterator[Controls]:
    width = len(wires)
    pending: list[tuple[set[int], int, Controls]] = [(indices, 0, ())]
    while pending:
        own, place, cube = pending.pop()
        if place == width:
            yield cube
            continue
        low = {index for index in own if not bit(index, place, width)}
        high = {index ^ mask([place], width) for index in own - low}
        if low == high:
            pending.append((low, place + 1, cube))
            continue
        for part, value in (high, True), (low, False):
            if part:
                pending.append((part, place + 1, (*cube, (wires[place], value))))


def selected(
    actions: Sequence[Action], chosen: Mapping[int, Region], usual: int | None, width: int
) -> Action:
    """One action that does each in its region, and `usual`, if there is one, everywhere else."""
    if usual is not None:
        defaults = [actions[usual]]
    else:
        # Running one action everywhere, and undoing it elsewhere, pays if its region is intricate.
        intricate = actions[max(chosen, key=lambda choice: len(chosen[choice].cubes))]
        layouts = dict.fromkeys([intricate.layout, *(actions[c].layout for c in list(chosen)[:2])])
        defaults = [*(Action((), layout) for layout in layouts), intricate]
    candidates = [_relative(actions, chosen, default, width) for default in dict.fromkeys(defaults)]
    return min(candidates, key=lambda action: cost(action.operations))


def _relative(
    actions: Sequence[Action], chosen: Mapping[int, Region], default: Action, width: int
) -> Action:
    undo = [operation.inverse() for operation in reversed(default.operations)]
    operations = list(default.operations)
    for choice, region in chosen.items():
        action = actions[choice]
        if action != default:
            sources = dict(zip(default.layout, action.layout, strict=True))
            order = tuple(sources.get(wire, wire) for wire in range(width))
            operations += _within(Circuit(width, (*undo, *action.operations), order=order), region)
    return Action(tuple(operations), default.layout)


def _within(change: Circuit, region: Region) -> list[Operation]:
    if region.cubes == [()]:
        return list(change.with_swaps().operations)
    return min(_forms(change, region), key=cost)


def _forms(change: Circuit, region: Region) -> Iterator[list[Operation]]:
    wires, width = range(change.width), len(region.wires)
    yield [operation for cube in region.cubes for operation in controlled(change, wires, cube)]
    if not region.indices or len(region.cubes) == 1:
        return
    # A region such as "these two are equal" is one cube between CX gates.
    support = hull(region.indices, width)
    if len(region.indices) == 1 << len(support.free):
        cube = tuple((region.wires[place], value) for place, value in support.fixed)
        outer = Phased(support.changes).placed(region.wires).operations
        yield Phased(controlled(change, wires, cube)).within(outer).operations
    match change.with_swaps().operations:
        case [Operation(Gate("X"), [target], [])] if width <= ORACLE_BITS.most:
            values = (index in region.indices for index in range(1 << width))
            yield flip_where(values, region.wires, target)
