"""Two circuits under comparison, and what is left of them once they have been reduced."""

import cmath
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from lamq.angles import Angle, Parameter
from lamq.circuit.flat import Circuit, Operation
from lamq.engines.numeric import EPSILON, numeric
from lamq.gates import Gate, Matrix, gram_defect
from lamq.limits import OPERATIONS
from lamq.scalars import Scalar
from lamq.verify.equivalence.fusion import Fused, Piece, fuse

# How a remainder came about: as given, by removing common gates, by the first sweep, by a later
# one, or by merging rotations.
Stage = Literal["given", "core", "swept", "swept again", "rotations"]


@dataclass(frozen=True, eq=False)
class Pair:
    """Circuits of one width and one set of inputs, with no blocks and their outputs in place."""

    first: Circuit
    second: Circuit

    @staticmethod
    def of(first: Circuit, second: Circuit) -> "Pair":
        """Two circuits of one width, with a wire fresh if it is fresh in either."""
        assert first.width == second.width
        fresh = max(first.fresh, second.fresh)
        OPERATIONS.enforce(max(first.size, second.size), "the circuit")
        return Pair(*(replace(c.flattened().with_swaps(), fresh=fresh) for c in (first, second)))

    @property
    def circuits(self) -> tuple[Circuit, Circuit]:
        return self.first, self.second

    @property
    def width(self) -> int:
        return self.first.width

    @property
    def inputs(self) -> int:
        return self.first.inputs

    @property
    def size(self) -> int:
        return len(self.first.operations) + len(self.second.operations)

    @cached_property
    def miter(self) -> Circuit:
        """The first circuit, then the inverse of the second: the identity, if they are equal."""
        undoing = (operation.inverse() for operation in reversed(self.second.operations))
        phase = self.first.phase - self.second.phase
        return Circuit(self.width, (*self.first.operations, *undoing), phase, self.first.fresh)

    @cached_property
    def parameters(self) -> frozenset[Parameter]:
        return self.first.parameters | self.second.parameters

    @cached_property
    def angles(self) -> list[Angle]:
        """Those of the gates, and the global phases."""
        gates = {id(op.gate): op.gate for circuit in self.circuits for op in circuit.operations}
        own = (angle for gate in gates.values() if isinstance(gate, Gate) for angle in gate.angles)
        return [self.first.phase, self.second.phase, *own]

    @cached_property
    def has_floats(self) -> bool:
        """Whether some gate is a matrix, or has a float for an angle."""
        gates = (op.gate for circuit in self.circuits for op in circuit.operations)
        floats = not all(angle.constant.exact for angle in self.angles[2:])
        return floats or any(isinstance(gate, Matrix) for gate in gates)

    @cached_property
    def exact(self) -> bool:
        if self.parameters or not all(angle.exact for angle in self.angles):
            return False
        return all(numeric(circuit).exact for circuit in self.circuits)

    @cached_property
    def rounding(self) -> float:
        """The allowance for rounding in one run of both circuits, and for their matrices' being
        not quite unitary."""
        total = 0.0
        for flat in map(numeric, self.circuits):
            each = [2 * EPSILON * len(array) for array in flat.arrays]
            for kind, (gate, array) in enumerate(zip(flat.gates, flat.arrays, strict=True)):
                if isinstance(gate, Matrix):
                    each[kind] += float(np.linalg.norm(gram_defect(array)))
            total += sum(each[kind] for kind in flat.kinds)
        return total

    def fused(self, deadline: float) -> tuple[Fused, Fused]:
        if not self._fused:
            self._fused.extend([fuse(circuit, deadline) for circuit in self.circuits])
        return self._fused[0], self._fused[1]

    @cached_property
    def _fused(self) -> list[Fused]:
        return []


class Part(NamedTuple):
    """Wires that no gate joins to the others, and the gates on them, without a global phase."""

    wires: tuple[int, ...]
    pair: Pair


@dataclass(frozen=True, eq=False)
class Remainder:
    """Within `error`, each of the original circuits is `prefix`, then its circuit in `pair`, then
    a suffix that both share. The prefix leaves the fresh wires alone."""

    pair: Pair
    prefix: tuple[Operation | Piece, ...] = ()
    error: float = 0.0
    stage: Stage = "given"

    @property
    def factor(self) -> Scalar:
        """The global phase of the first circuit over that of the second."""
        return (self.pair.first.phase - self.pair.second.phase).factor

    @property
    def phase(self) -> float:
        return cmath.phase(complex(self.factor))

    @cached_property
    def parts(self) -> list[Part]:
        """The independent parts, narrowest first. Idle wires are in none."""
        places = {
            operation[1:] for circuit in self.pair.circuits for operation in circuit.operations
        }
        return self._cut(connected((*dict(controls), *targets) for targets, controls in places))

    @cached_property
    def whole(self) -> list[Part]:
        """All the wires that are not idle as one part, if there are any."""
        if len(self.parts) < 2:
            return self.parts
        return self._cut([tuple(sorted(wire for part in self.parts for wire in part.wires))])

    def _cut(self, groups: list[tuple[int, ...]]) -> list[Part]:
        if [len(wires) for wires in groups] == [self.pair.width]:
            bare = (Circuit(c.width, c.operations, fresh=c.fresh) for c in self.pair.circuits)
            return [Part(groups[0], Pair(*bare))]
        owner, position = [0] * self.pair.width, [0] * self.pair.width
        for number, wires in enumerate(groups):
            for place, wire in enumerate(wires):
                owner[wire], position[wire] = number, place
        gates: list[tuple[list[Operation], list[Operation]]] = [([], []) for _ in groups]
        for side, circuit in enumerate(self.pair.circuits):
            for operation in circuit.operations:
                gates[owner[operation.targets[0]]][side].append(operation.moved(position))
        parts = []
        for wires, sides in zip(groups, gates, strict=True):
            fresh = sum(wire >= self.pair.inputs for wire in wires)
            first, second = (Circuit(len(wires), tuple(side), fresh=fresh) for side in sides)
            parts.append(Part(wires, Pair(first, second)))
        return parts

    def undoing(self, wires: Collection[int]) -> list[Operation]:
        """The inverse of as much of the prefix as can affect these wires."""
        cone, operations = set(wires), []
        for item in reversed(self.prefix):
            if not cone.isdisjoint(item.wires):
                cone.update(item.wires)
                inverse = item.inverse()
                operations += [inverse] if isinstance(inverse, Operation) else inverse.operations()
        return operations


def connected(links: Iterable[Iterable[int]]) -> list[tuple[int, ...]]:
    """The groups of wires that the links join, each in order, the smallest first."""
    group_of: dict[int, list[int]] = {}
    for link in links:
        joined: list[int] = []
        for wire in link:
            group = group_of.setdefault(wire, [wire])
            if group is not joined:
                smaller, joined = sorted((joined, group), key=len)
                joined += smaller
                group_of.update(dict.fromkeys(smaller, joined))
    groups = {id(group): group for group in group_of.values()}.values()
    return sorted((tuple(sorted(group)) for group in groups), key=lambda g: (len(g), g))
