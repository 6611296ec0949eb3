"""Finds the structure of a table: factors, independent blocks and affine supports."""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from lamq.circuit.flat import Controls, Operation
from lamq.circuit.synthesis.one_qubit import angle_of, cnot, same, turn
from lamq.circuit.synthesis.tables import (
    Table,
    Vector,
    bit,
    combination,
    cube_of,
    mask,
    norm,
    restricted,
    scaled,
)
from lamq.gates import Rows
from lamq.scalars import ONE, ZERO, cis

# Wider tables are searched only for factors of one wire.
_WIDEST_SEARCH = 10


class Hull(NamedTuple):
    """The least affine space around some basis states. After the CX gates of `changes`, which
    leave the `free` wires alone, it is where `fixed` holds."""

    changes: list[Operation]
    free: list[int]
    fixed: Controls


def hull(indices: Collection[int], width: int) -> Hull:
    """The hull whose free wires come earliest."""
    origin = next(iter(indices))
    directions: dict[int, int] = {}
    for index in indices:
        offset = index ^ origin
        for wire, direction in directions.items():
            offset ^= direction * bit(offset, wire, width)
        if offset:
            pivot = width - offset.bit_length()
            directions = {w: d ^ offset * bit(d, pivot, width) for w, d in directions.items()}
            directions[pivot] = offset
    bound = [wire for wire in range(width) if wire not in directions]
    changes = []
    for wire, direction in directions.items():
        changes += [cnot(wire, other) for other in bound if bit(direction, other, width)]
        origin ^= direction * bit(origin, wire, width)
    return Hull(changes, sorted(directions), cube_of(origin, bound, width))


def blocks(table: Table) -> list[Table]:
    """The table's parts that act on disjoint sets of basis states."""
    neighbours: dict[int, set[int]] = {index: set(vector) for index, vector in table.items()}
    for index, vector in table.items():
        for row in vector:
            neighbours[row].add(index)
    found = []
    while neighbours:
        block, pending = {}, [next(iter(neighbours))]
        while pending:
            index = pending.pop()
            if index in neighbours:
                block[index] = table[index]
                pending += neighbours.pop(index)
        found.append(block)
    return found


def tensor_factors(table: Table, width: int) -> list[tuple[list[int], Table]]:
    """Two factors with their wires, or none. The table lists all its columns; a state has one."""
    for wires in _parts(width):
        factors = _factors(table, mask(wires, width))
        if factors:
            sides = list(wires), [wire for wire in range(width) if wire not in wires]
            return [(s, restricted(f, s, width)) for s, f in zip(sides, factors, strict=True)]
    return []


def _parts(width: int) -> Iterator[Iterable[int]]:
    for size in range(1, width // 2 + 1 if width <= _WIDEST_SEARCH else 2):
        yield from combinations(range(width), size)


def _factors(table: Table, part: int) -> tuple[Table, Table] | None:
    """A product is known from the entries that differ from a given one in one factor only."""
    first = next(iter(table))
    top, pivot = max(table[first].items(), key=lambda entry: abs(complex(entry[1])))

    def mixed(inside: int, outside: int) -> int:
        return inside & part | outside & ~part

    left: Table = {}
    right: Table = {}
    for index, vector in table.items():
        for row, entry in vector.items():
            own = table[mixed(index, first)].get(mixed(row, top), ZERO)
            other = table[mixed(first, index)].get(mixed(top, row), ZERO)
            if own is ZERO or other is ZERO or not same(entry * pivot, own * other):
                return None
            left.setdefault(index & part, {})[row & part] = own
            right.setdefault(index & ~part, {})[row & ~part] = other
    length = norm(left[first & part])
    if length is None or _entries(left) * _entries(right) != _entries(table):
        return None
    # Taking the pivot's phase out of the first factor leaves it in its usual form.
    scale = length * cis(angle_of(pivot) or ZERO)
    down, up = ONE / scale, scale / pivot
    return (
        {index: scaled(vector, down) for index, vector in left.items()},
        {index: scaled(vector, up) for index, vector in right.items()},
    )


class Turn(NamedTuple):
    """A table as another, `rest`, followed by a gate on one qubit."""

    rest: Table
    operation: Operation


def last_turn(table: Table, width: int) -> Turn | None:
    """A last gate without which the table, which lists all its columns, has half the entries."""
    vector = max(table.values(), key=len)
    top = max(vector, key=lambda row: abs(complex(vector[row])))
    for wire in range(width):
        own = mask([wire], width)
        a, b = vector.get(top & ~own), vector.get(top | own)
        if a is None or b is None or (length := norm({0: a, 1: b})) is None:
            continue
        scale = ONE / (length * cis(angle_of(a) or ZERO))
        gate = turn(a * scale, b * scale)
        undo = gate.inverse().rows
        if 2 * len(_turned(vector, undo, own)) <= len(vector):
            rest = {index: _turned(each, undo, own) for index, each in table.items()}
            if 2 * _entries(rest) <= _entries(table):
                return Turn(rest, Operation(gate, (wire,)))
    return None


def _turned(vector: Vector, gate: Rows, own: int) -> Vector:
    return combination(
        (row & ~own | own * side, gate[side][bool(row & own)] * amplitude)
        for row, amplitude in vector.items()
        for side in (0, 1)
    )


def _entries(table: Table) -> int:
    return sum(map(len, table.values()))
