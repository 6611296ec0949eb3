"""The table of a fork's active wires: a unitary or an isometry on them, or else `Unstructured`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import chain, product

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Operation
from lamq.circuit.synthesis.tables import (
    Table,
    bit,
    combination,
    norm,
    orthonormal,
    scaled,
    select,
)
from lamq.compile.core_gates.arms import Simulation, gathered, settings, spread
from lamq.compile.core_gates.division import Division
from lamq.compile.core_gates.paths import Exclusion, Test, Unstructured
from lamq.scalars import ONE, ZERO, Scalar

_MOST_COLUMNS = 2**11
# Tiny floats are dropped as rounding. Dividing by a smaller factor would magnify what was lost.
_LEAST_FACTOR = 1e-3


class TooWide(Unstructured):
    """The table would have too many columns."""


@dataclass
class Tabulation:
    """`factor` times the table, on the division's inputs and then `fresh` further wires, and then
    the operations of `after`.

    Each active leaf ends as a Boolean, or on the wire with that place in the table. The choices
    of action are those of the arms that make each column and each row. Where `usual` is the choice
    of a catch-all arm, the table lists only the other arms' columns.
    """

    table: Table
    factor: Scalar
    fresh: int
    leaves: list[bool | int]
    by_column: dict[int, set[int]]
    by_row: dict[int, set[int]]
    usual: int | None = None
    after: list[Operation] = field(default_factory=list)


# For each input, the amplitudes of the active leaves that each choice of action gives.
_Entries = dict[int, dict[int, dict[int, Scalar]]]


def tabulate(division: Division, shared: Collection[int], widening: bool) -> Tabulation:
    """`shared` are wires that must keep their basis values."""
    last = next((k for k in range(len(division.arms)) if _is_catch_all(division, k)), None)
    result = _in_full(division, shared, widening) if last is None else _around(division, last)
    entries = (entry for column in result.table.values() for entry in column.values())
    scalars = chain((arm.factor for arm in division.arms), entries)
    if not all(each.exact for each in scalars) and abs(complex(result.factor)) < _LEAST_FACTOR:
        raise Unstructured
    return result


def _is_catch_all(division: Division, number: int) -> bool:
    """Whether the arm, but for the kets that it leaves to others, is a unitary on the inputs."""
    moves = division.moves[number]
    operations = [move for move in moves if isinstance(move, Operation)]
    excluding = moves[: len(moves) - len(operations)]
    wires = [division.arms[number].wires[place] for place in division.active]
    return (
        bool(excluding)
        and all(isinstance(move, Exclusion) for move in excluding)
        and len(set(wires).intersection(division.inputs)) == len(wires)
        and all(set(operation.wires) <= set(wires) for operation in operations)
        and division.arms[number].factor != ZERO
    )


def _entries(division: Division, catch_all: int | None, simulation: Simulation) -> _Entries:
    """Simulate the arms on every input that one of them, other than the catch-all, may take."""
    inputs = division.inputs
    numbers = [number for number in range(len(division.arms)) if number != catch_all]
    cubes = {frozenset(division.arms[number].conditions.items()) for number in numbers}
    if sum(1 << (len(inputs) - len(cube)) for cube in cubes) > max(_MOST_COLUMNS, len(cubes)):
        raise TooWide
    entries: _Entries = {}
    for number in numbers if catch_all is None else [*numbers, catch_all]:
        arm, choice = division.arms[number], division.choices[number]
        steps = simulation.grouped(division.moves[number])
        leaves = [arm.leaves[place] for place in division.active]
        listed = [spread(index, inputs) for index in entries] if number == catch_all else None
        for setting in listed or settings(arm.conditions, inputs):
            state = simulation.run(steps, {setting: arm.factor})
            parts = entries.setdefault(gathered(setting, inputs), {})
            rows = [(gathered(result, leaves), amplitude) for result, amplitude in state.items()]
            parts[choice] = combination([*parts.get(choice, {}).items(), *rows])
    return entries


def _around(division: Division, catch_all: int) -> Tabulation:
    """The other arms' columns, as a correction to be made before the catch-all's operations."""
    inputs, arm, simulation = division.inputs, division.arms[catch_all], Simulation()
    entries = _entries(division, catch_all, simulation)
    places = [inputs.index(w) for p in division.active if (w := arm.wires[p]) is not None]
    after = [move for move in division.moves[catch_all] if isinstance(move, Operation)]
    undo = simulation.grouped(operation.inverse() for operation in reversed(after))
    for index, parts in entries.items():
        for choice, vector in parts.items():
            placed = {_row(index, row, places, len(inputs)): a for row, a in vector.items()}
            state = simulation.run(undo, {spread(row, inputs): a for row, a in placed.items()})
            parts[choice] = {gathered(setting, inputs): a for setting, a in state.items()}
    result = _checked(entries, arm.factor, 0, list(places))
    if not result.by_row.keys() <= result.table.keys():
        raise Unstructured
    result.usual, result.after = division.choices[catch_all], after
    return result


def _in_full(division: Division, shared: Collection[int], widening: bool) -> Tabulation:
    inputs, outputs = division.inputs, len(division.active)
    entries = _entries(division, None, Simulation())
    if len(entries) != 1 << len(inputs):
        raise Unstructured
    pairs = [(x, row) for x, parts in entries.items() for v in parts.values() for row in v]
    if not pairs:
        raise Unstructured
    before = _bits([index for index, _ in pairs], len(inputs))
    later = _bits([row for _, row in pairs], outputs)
    agreement = later.T @ before

    # A leaf that is constant, or repeats an input, needs no wire of its own.
    leaves: dict[int, bool | int] = {}
    for leaf in range(outputs):
        if abs(later[:, leaf].sum()) == len(pairs):
            leaves[leaf] = bool(later[0, leaf] > 0)
        elif (agreement[leaf] == len(pairs)).any():
            leaves[leaf] = int(agreement[leaf].argmax())
    kept = {place for place in leaves.values() if not isinstance(place, bool)}
    kept |= {place for place, wire in enumerate(inputs) if wire in shared}
    rest = [leaf for leaf in range(outputs) if leaf not in leaves]
    if len(rest) + len(kept) < len(inputs):
        # Wires that the arms test and do not return are taken to be controls, and stay.
        tested = {m.wire for moves in division.moves for m in moves if isinstance(m, Test)}
        kept |= {place for place, wire in enumerate(inputs) if wire in tested or not rest}
    fresh = len(rest) + len(kept) - len(inputs)
    if fresh < 0 or (fresh and inputs and not widening):
        raise Unstructured

    free = [place for place in range(len(inputs)) if place not in kept]
    leaves |= _matched(rest, free, np.abs(agreement), len(inputs))
    places = [leaves[leaf] for leaf in rest]
    for index, parts in entries.items():
        for choice, vector in parts.items():
            parts[choice] = {
                _row(index << fresh, select(row, rest, outputs), places, len(inputs) + fresh): a
                for row, a in vector.items()
            }
    length = norm(combination(entry for vector in entries[0].values() for entry in vector.items()))
    if length is None or length.is_close(ZERO):
        raise Unstructured
    return _checked(entries, length, fresh, [leaves[leaf] for leaf in range(outputs)])


def _bits(indices: list[int], width: int) -> NDArray[np.float64]:
    """A row for each basis state, with −1 for a bit that is 0."""
    bits = [[2 * bit(index, wire, width) - 1 for wire in range(width)] for index in indices]
    return np.array(bits, dtype=np.float64).reshape(len(indices), width)


def _matched(
    leaves: list[int], free: list[int], likeness: NDArray[np.float64], first_fresh: int
) -> dict[int, int]:
    """Give each free wire the leaf most like it, and fresh wires to the leaves left over."""
    places: dict[int, int] = {}
    taken = set()
    for leaf, place in sorted(product(leaves, free), key=lambda pair: -likeness[pair]):
        if leaf not in places and place not in taken:
            places[leaf] = place
            taken.add(place)
    others = [leaf for leaf in leaves if leaf not in places]
    return places | {leaf: first_fresh + offset for offset, leaf in enumerate(others)}


def _row(index: int, bits: int, places: Sequence[int], width: int) -> int:
    """The basis state with these bits written in at the places."""
    positions = [width - 1 - place for place in places]
    return index & ~spread(-1, positions) | spread(bits, positions)


def _checked(entries: _Entries, factor: Scalar, fresh: int, leaves: list[bool | int]) -> Tabulation:
    result = Tabulation({}, factor, fresh, leaves, {}, {})
    inverse = ONE if factor == ONE else ONE / factor
    for index, parts in entries.items():
        vector = combination(entry for part in parts.values() for entry in part.items())
        result.table[index] = scaled(vector, inverse)
        result.by_column[index] = {choice for choice, part in parts.items() if part}
        for choice, part in parts.items():
            for row in part:
                result.by_row.setdefault(row, set()).add(choice)
    if not orthonormal(result.table):
        raise Unstructured
    return result
