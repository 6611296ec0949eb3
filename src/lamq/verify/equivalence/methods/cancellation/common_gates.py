"""Remove the gates with which both circuits start or end. No number is computed."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from lamq.circuit.flat import Operation
from lamq.circuit.passes.inverse_pairs import outer_pairs
from lamq.engines.deadlines import enforce_deadline
from lamq.verify.equivalence.pair import Pair, Remainder

_Operations = Sequence[Operation]


def without_common_gates(pair: Pair, deadline: float) -> Remainder:
    first, second = (circuit.operations[::-1] for circuit in pair.circuits)
    _, first_left, second_left = _common_start(first, second, (), deadline)
    fresh = range(pair.inputs, pair.width)
    prefix, *sides = _common_start(first_left[::-1], second_left[::-1], fresh, deadline)
    left = (replace(c, operations=tuple(s)) for c, s in zip(pair.circuits, sides, strict=True))
    return Remainder(Pair(*left), tuple(prefix), stage="core")


def _common_start(
    first: _Operations, second: _Operations, frozen: Collection[int], deadline: float
) -> tuple[_Operations, _Operations, _Operations]:
    """The gates off the frozen wires with which both lists start, and what is left of each."""
    both, middle = [*first, *reversed(second)], len(first)

    def match(left: int, right: int) -> bool:
        enforce_deadline(deadline)
        same = left < middle <= right and _same(both[left], both[right])
        return same and not any(wire in frozen for wire in both[left].wires)

    taken = dict(outer_pairs([operation.wires for operation in both], match))
    gone = {*taken, *taken.values()}
    sides = range(middle), range(middle, len(both))[::-1]
    first, second = ([both[index] for index in side if index not in gone] for side in sides)
    return [both[index] for index in taken], first, second


def _same(one: Operation, other: Operation) -> bool:
    placed = one.targets == other.targets and set(one.controls) == set(other.controls)
    return placed and one.gate == other.gate
