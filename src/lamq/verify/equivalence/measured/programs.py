"""Two measured programs on the same inputs, and the parts of them that some bits depend on."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Bits, Block, Circuit, Operation
from lamq.circuit.passes.routing import is_swap, unrouted
from lamq.circuit.synthesis.one_qubit import cnot
from lamq.gates import Gate, Matrix
from lamq.verify.equivalence.pair import Pair, connected


class Programs(NamedTuple):
    pair: Pair
    bits: tuple[Bits, Bits]

    @property
    def sides(self) -> Iterable[tuple[Circuit, Bits]]:
        return zip(self.pair.circuits, self.bits, strict=True)

    def only(self, chosen: Sequence[int]) -> tuple["Programs", list[int]]:
        """The programs for these bits alone, and the wires that they keep."""
        bits = [tuple(own[bit] for bit in chosen) for own in self.bits]
        cones = [_light_cone(c, own) for c, own in zip(self.pair.circuits, bits, strict=True)]
        used = {wire for cone in cones for operation in cone for wire in operation.wires}
        wires = sorted(used.union(wire for own in bits for wire in own if wire is not None))
        place = [0] * self.pair.width
        for position, wire in enumerate(wires):
            place[wire] = position
        fresh = sum(wire >= self.pair.inputs for wire in wires)
        first, second = (
            Circuit(len(wires), tuple(operation.moved(place) for operation in cone), fresh=fresh)
            for cone in cones
        )
        left, right = (on_wires(place, own) for own in bits)
        return Programs(Pair(first, second), (left, right)), wires

    def independent_bits(self) -> list[list[int]]:
        """Groups of bits that depend on wires of their own."""
        width, count = self.pair.width, len(self.bits[0])
        links: list[Sequence[int]] = [[width + bit] for bit in range(count)]
        for circuit, bits in self.sides:
            links += [operation.wires for operation in _light_cone(circuit, bits)]
            links += [(wire, width + bit) for bit, wire in enumerate(bits) if wire is not None]
        groups = ([node - width for node in group if node >= width] for group in connected(links))
        return list(filter(None, groups))


def programs_of(first: Circuit, second: Circuit) -> tuple[Programs, list[int]]:
    """Two aligned circuits, with bits of 0 added to the one that has fewer; and the inputs kept."""
    sides = [_Side.of(circuit) for circuit in (first, second)]
    inputs = first.inputs
    erased = sides[0].resets & sides[1].resets
    # A wire that both reset is no input. One that a single side resets is replaced there.
    order = sorted(range(inputs), key=erased.__contains__)
    lone = sorted(sides[0].resets ^ sides[1].resets)
    circuits, bits = [], []
    for circuit, own, resets in sides:
        renamed = sorted(range(inputs), key=order.__getitem__)
        for slot, wire in enumerate(lone, inputs):
            renamed[wire] = slot if wire in resets else renamed[wire]
        renamed += range(inputs + len(lone), len(lone) + circuit.width)
        circuits.append(tuple(operation.moved(renamed) for operation in circuit.operations))
        bits.append(on_wires(renamed, own))
    width, count = first.width + len(lone), max(map(len, bits))
    left, right = (Circuit(width, each, fresh=width - inputs + len(erased)) for each in circuits)
    padded = [(*own, *[None] * (count - len(own))) for own in bits]
    programs = without_swaps(Pair(left, right), (padded[0], padded[1]))
    return programs, order[: left.inputs]


def without_swaps(pair: Pair, bits: tuple[Bits, Bits]) -> Programs:
    """A swap only changes which wire is measured in the end."""
    first, second = map(unrouted, pair.circuits)
    left, right = on_wires(first.outputs, bits[0]), on_wires(second.outputs, bits[1])
    return Programs(Pair(replace(first, order=None), replace(second, order=None)), (left, right))


class _Side(NamedTuple):
    circuit: Circuit
    bits: Bits
    resets: frozenset[int]

    @staticmethod
    def of(given: Circuit) -> "_Side":
        """Undoes what deferral makes of an initial reset and of a final measurement."""
        assert given.readout and given.readout.bits is not None
        inputs, resets, kept = given.inputs, set(given.readout.resets), []
        bits = on_wires(given.outputs, given.readout.bits)
        all_operations = given.flattened().operations
        uses = Counter(wire for operation in all_operations for wire in operation.wires)
        unused = {wire for wire in uses if wire >= inputs and uses[wire] == 1}.difference(bits)
        earlier: set[int] = set()
        for operation in all_operations:
            low, high = min(operation.wires), max(operation.wires)
            if is_swap(operation) and high in unused and low not in earlier:
                resets.add(low)
            else:
                kept.append(operation)
                earlier.update(operation.wires)
        copies: dict[int, int] = {}
        later: set[int] = set()
        operations = []
        for operation in reversed(kept):
            *controls, target = wires = list(operation.wires)
            is_copy = target >= inputs and uses[target] == 1 and len(controls) == 1
            if is_copy and operation == cnot(*wires) and controls[0] not in later:
                copies[target] = controls[0]
            else:
                operations.append(operation)
                later.update(wires)
        sources = tuple(None if wire is None else copies.get(wire, wire) for wire in bits)
        circuit = Circuit(given.width, tuple(reversed(operations)))
        return _Side(circuit, sources, frozenset(wire for wire in resets if wire < inputs))


def on_wires(outputs: Sequence[int], positions: Bits) -> Bits:
    return tuple(None if position is None else outputs[position] for position in positions)


def _light_cone(circuit: Circuit, bits: Bits) -> list[Operation]:
    """The operations that can change the bits' distribution.

    Until a later gate mixes a wire, only its value in the basis matters. So a diagonal gate counts
    only if it touches a mixed wire, and any other only if it changes a wire that is seen.
    """
    seen, mixed, kept = {wire for wire in bits if wire is not None}, set[int](), []
    for operation in reversed(circuit.operations):
        wires, diagonal = operation.wires, _is_diagonal(operation.gate)
        if not mixed.isdisjoint(wires) or not (diagonal or seen.isdisjoint(operation.targets)):
            kept.append(operation)
            seen.update(wires)
            mixed.update(wires)
    return kept[::-1]


def _is_diagonal(gate: Gate | Matrix | Block) -> bool:
    if isinstance(gate, Gate):
        # A part that goes with the sine of half the first angle vanishes with that angle.
        parts = (part for part in gate.kind.parts if part.half != "sin" or gate.angles[0])
        return all(row == column for part in parts for row, column in part.entries)
    assert isinstance(gate, Matrix)
    return bool(np.count_nonzero(gate.array) == np.count_nonzero(np.diagonal(gate.array)))
