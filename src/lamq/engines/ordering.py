"""An order of a circuit's gates that keeps a sparse state small.

A transpiler may open a superposition on hundreds of wires long before it closes any. So a gate
that would split summands waits until nothing else can run, and then the most urgent one goes first.
"""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lamq.circuit.flat import Circuit
from lamq.engines.numeric import numeric, per_circuit


class Dependencies(NamedTuple):
    """For each operation: those next on its wires, how many it waits for, and the length of the
    longest chain that starts with it."""

    successors: list[list[int]]
    waiting: list[int]
    urgency: list[int]


@per_circuit
def _dependencies(circuit: Circuit) -> Dependencies:
    operations = numeric(circuit).operations
    count = len(operations)
    found = Dependencies([[]] * count, [0] * count, [0] * count)
    following: dict[int, int] = {}
    for position in reversed(range(count)):
        successors, longest = [], 0
        for wire in operations[position].wires:
            if (later := following.get(wire)) is not None:
                successors.append(later)
                found.waiting[later] += 1
                longest = max(longest, found.urgency[later])
            following[wire] = position
        found.successors[position] = successors
        found.urgency[position] = longest + 1
    return found


def sparse_order(circuit: Circuit, splits: Callable[[int], bool]) -> Iterator[int]:
    """The positions of the flattened operations. Each is applied before the next is asked for,
    and `splits` says whether one would add summands to the state as it then is."""
    successors, counts, urgency = _dependencies(circuit)
    waiting = counts.copy()
    ready = [position for position in reversed(range(len(waiting))) if not waiting[position]]
    postponed: list[tuple[int, int]] = []
    while ready or postponed:
        if not ready:
            position = heapq.heappop(postponed)[1]
        elif splits(position := ready.pop()):
            heapq.heappush(postponed, (-urgency[position], position))
            continue
        yield position
        for later in successors[position]:
            waiting[later] -= 1
            if not waiting[later]:
                ready.append(later)
