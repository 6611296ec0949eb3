"""Merges the paths of a fork into one, where their sum is a multiple of a circuit.

Nothing is assumed of the term: a merge is made only once its table has been found orthonormal.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from lamq.circuit.flat import Operation
from lamq.circuit.passes.cost import cost
from lamq.circuit.synthesis.isometry import isometry
from lamq.circuit.synthesis.one_qubit import phase_where
from lamq.circuit.synthesis.tables import bit, changed_bits
from lamq.circuit.synthesis.unitary import unitary
from lamq.compile.core_gates.arms import Arm
from lamq.compile.core_gates.division import Action, Division, divide
from lamq.compile.core_gates.paths import (
    Outcome,
    Path,
    Renewal,
    Scale,
    Test,
    Unstructured,
)
from lamq.compile.core_gates.reshaping import made_here, on_fresh_wires, without_ending
from lamq.compile.core_gates.selection import Region, regions, selected
from lamq.compile.core_gates.tabulation import Tabulation, TooWide, tabulate
from lamq.compile.core_gates.values import Leaf, Qubit, aligned, with_leaves
from lamq.errors import LimitError
from lamq.gates import Matrix
from lamq.scalars import ONE

# Up to this many active wires, further ways to merge are tried in case one is cheaper.
_THOROUGH_WIDTH = 6


class _Merge(NamedTuple):
    path: Path
    leaves: list[Leaf]


def merged(
    fork: Path, outcomes: list[Outcome], shared: Collection[Qubit], widening: bool
) -> Outcome | None:
    """One outcome for all those that went on from `fork`, if there is one that leaves the wires of
    `shared` as they are. Only when `widening` may it have fresh wires that depend on the inputs."""
    positions = aligned([value for _, value in outcomes])
    if positions is None:
        return None
    start = _past_common_steps(fork, [path for path, _ in outcomes])
    arms, ending = without_ending(
        [
            Arm.of(path, len(start.steps), (leaves[number] for leaves in positions))
            for number, (path, _) in enumerate(outcomes)
        ]
    )
    kept = {wire for wire in range(start.width) if start.qubit(wire) in shared}
    found: list[_Merge] = []
    for attempt in _attempts(start, arms, kept, widening):
        division = attempt[1]
        if found and max(len(division.inputs), len(division.active)) > _THOROUGH_WIDTH:
            continue
        with suppress(Unstructured, LimitError):
            merge = _ended(_merge(*attempt), ending)
            if all(merge.path.qubit(wire) == start.qubit(wire) for wire in kept):
                found.append(merge)
    if not found:
        return None
    path, leaves = min(found, key=lambda merge: expense(merge.path, start))
    return Outcome(path, with_leaves(outcomes[0].value, iter(leaves)))


def expense(path: Path, fork: Path) -> int:
    """The CX gates since the fork, rounded so that a tie can go to the term's own form. A bare
    matrix counts double."""
    operations = [step for step in path.steps[len(fork.steps) :] if isinstance(step, Operation)]
    opaque = [step for step in operations if isinstance(step.gate, Matrix) and step.gate.width > 1]
    return int(cost(operations) + cost(opaque))


def _past_common_steps(fork: Path, paths: list[Path]) -> Path:
    common = []
    for step, *others in zip(*(path.steps[len(fork.steps) :] for path in paths), strict=False):
        if not isinstance(step, Operation | Scale | Renewal) or any(o is not step for o in others):
            break
        common.append(step)
    return fork.then(*common)


def _attempts(
    start: Path, arms: list[Arm], kept: set[int], widening: bool
) -> Iterator[tuple[Path, Division, set[int], bool]]:
    """Ways to divide the work, those with the smallest tables first."""
    division = divide(arms, start.width)
    yield start, division, kept, widening and not division.inputs
    if widening:
        with suppress(Unstructured):
            places = _spare_places(division, kept, start.width)
            moved = [on_fresh_wires(arm, places, start.width) for arm in arms]
            wider, _ = start.with_fresh(len(places))
            yield wider, divide(moved, wider.width), kept, not division.inputs
    if widening and division.inputs:
        yield start, division, kept, True
    if contested := division.contested():
        yield start, divide(arms, start.width, contested), kept, widening


def _spare_places(division: Division, kept: set[int], width: int) -> list[int]:
    """Leaves that the arms make and the table can do without: in a state, those that are not
    plain Booleans, and otherwise those beyond one for each input."""
    made = made_here(division.arms, width)
    if division.inputs:
        needed = len(set(division.inputs) - kept) - (len(division.active) - len(made))
        places = made[max(needed, 0) :]
    else:
        places = [p for p in made if any(arm.wires[p] is not None for arm in division.arms)]
    if not places:
        raise Unstructured
    return places


def _merge(start: Path, division: Division, kept: set[int], widening: bool) -> _Merge:
    if len(division.actions) > 1 and not (division.inputs or widening):
        raise Unstructured
    try:
        found = tabulate(division, kept, widening)
    except TooWide:
        return _by_conditions(start, division)
    inputs = division.inputs
    wires = [*inputs, *range(start.width, start.width + found.fresh)]
    action, first = _passive_action(division, found, wires, start.width + found.fresh)

    path = start.then(Scale(found.factor), *(action.operations if first else ()))
    if inputs:
        path, _ = path.with_fresh(found.fresh)
        table, width = found.table, len(wires)
        made = isometry(table, len(inputs), width) if found.fresh else unitary(table, width)
        path = path.then(*made.placed(wires).operations, Scale(made.factor))
    elif found.fresh:
        path, _ = path.with_fresh(found.fresh, found.table[0])
    else:
        path = path.then(Scale(found.table[0][0]))
    changed = changed_bits({x << found.fresh: vector for x, vector in found.table.items()})
    renewed = {wire for place, wire in enumerate(inputs) if bit(changed, place, len(wires))}
    renewed.update(wire for operation in found.after for wire in operation.targets)
    path = path.then(*(() if first else action.operations), *found.after, Renewal(tuple(renewed)))
    active = [
        place if isinstance(place, bool) else path.qubit(wires[place]) for place in found.leaves
    ]
    return _with_passive(path, division, action, active)


def _passive_action(
    division: Division, found: Tabulation, wires: list[int], width: int
) -> tuple[Action, bool]:
    """The arms' actions as one, and whether it is the table's inputs that control it or else its
    outputs."""
    if len(division.actions) == 1:
        return division.actions[0], True
    chosen = regions(found.by_column, division.inputs)
    first = chosen is not None
    chosen = chosen or regions(found.by_row, wires)
    if not chosen:
        raise Unstructured
    return selected(division.actions, chosen, found.usual, width), first


def _by_conditions(start: Path, division: Division) -> _Merge:
    """Merge arms that test many wires and change none of them, with no table."""
    arms = division.arms
    # The arms' conditions cover every input, so they are disjoint if their shares add up to 1.
    if (
        not all(isinstance(move, Test) for moves in division.moves for move in moves)
        or sum(Fraction(1, 1 << len(arm.conditions)) for arm in arms) != 1
        or not all(arm.factor.squared_modulus().is_close(ONE) for arm in arms)
    ):
        raise Unstructured
    active: list[Leaf] = [start.qubit(_source(division, place)) for place in division.active]
    [(usual, _)] = Counter(arm.factor for arm in arms).most_common(1)
    chosen: dict[int, Region] = {}
    phases = []
    for arm, choice in zip(arms, division.choices, strict=True):
        cube = tuple(arm.conditions.items())
        chosen.setdefault(choice, Region([])).cubes.append(cube)
        phases += phase_where(arm.factor * usual.conjugate(), cube)
    action = selected(division.actions, chosen, None, start.width)
    return _with_passive(
        start.then(Scale(usual), *phases, *action.operations), division, action, active
    )


def _source(division: Division, place: int) -> int:
    """The input that every arm returns at this position."""
    for wire in division.inputs:
        if all(
            arm.wires[place] == wire or arm.leaves[place] is arm.conditions.get(wire)
            for arm in division.arms
        ):
            return wire
    raise Unstructured


def _with_passive(path: Path, division: Division, action: Action, active: list[Leaf]) -> _Merge:
    """Put all the leaves together, once the operations are on the path."""
    touched = {wire for own in division.actions for op in own.operations for wire in op.targets}
    renewed = touched & {wire for arm in division.arms for wire in arm.renewed}
    for own in division.actions:
        renewed.update(a for a, b in zip(action.layout, own.layout, strict=True) if a != b)
    path = path.then(Renewal(tuple(renewed)))
    leaves = dict(enumerate(division.arms[0].leaves))
    leaves.update(zip(division.active, active, strict=True))
    leaves.update(zip(division.passive, map(path.qubit, action.layout), strict=True))
    return _Merge(path, list(leaves.values()))


def _ended(merge: _Merge, ending: list[Operation]) -> _Merge:
    """Apply operations that are given on positions among the leaves."""
    if not ending:
        return merge
    places = sorted({place for operation in ending for place in operation.wires})
    path, found = merge.path.on_wires([merge.leaves[place] for place in places])
    wires = dict(zip(places, found, strict=True))
    renamed = [wires.get(place, 0) for place in range(len(merge.leaves))]
    operations = [operation.moved(renamed) for operation in ending]
    renewed = {wire for operation in operations for wire in operation.targets}
    if any(
        isinstance(leaf, Qubit) and leaf.wire in renewed and place not in wires
        for place, leaf in enumerate(merge.leaves)
    ):
        raise Unstructured
    path = path.then(*operations, Renewal(tuple(renewed)))
    leaves = [path.qubit(wires[p]) if p in wires else leaf for p, leaf in enumerate(merge.leaves)]
    return _Merge(path, leaves)
