"""The flat circuit: what terms compile to, engines run and adapters convert.

Wire 0 is the most significant. The inputs enter on the first wires and the others start in |0⟩.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from lamq.angles import NO_TURN, Angle, Parameter
from lamq.circuit.columns import Columns, packed
from lamq.circuit.operations import Block, Controls, Operation, controlled_phase
from lamq.gates import Gate, Matrix

__all__ = ["Block", "Circuit", "Controls", "Operation", "Readout", "alone", "controlled_phase"]

# The output that is measured into each classical bit, or None for a bit that stays 0.
Bits = tuple[int | None, ...]


class Readout(NamedTuple):
    """What a program did beside its gates: its measurements, and the inputs that it reset first.

    `bits` is None if it measured nothing. It is not `whole` if some bit got its value otherwise.
    `keys` are Cirq's names for its groups of bits, in their order.
    """

    bits: Bits | None = None
    resets: frozenset[int] = frozenset()
    whole: bool = True
    keys: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Circuit:
    """e^(i·`phase`) times the operations in turn.

    The last `fresh` wires are no inputs. Qubit k of the result is on wire `order[k]`; None stands
    for wire k. `labels`, if any, are the wires' names as their author wrote them.
    The author marked the outputs in `ancillas` as such, and declared `idle_parameters`, though no
    angle depends on them. None of these, nor the `readout`, changes the map.
    """

    width: int
    operations: Sequence[Operation] = ()
    phase: Angle = NO_TURN
    fresh: int = 0
    order: tuple[int, ...] | None = None
    labels: tuple[str, ...] = ()
    ancillas: tuple[int, ...] = ()
    idle_parameters: frozenset[Parameter] = frozenset()
    readout: Readout | None = None

    def __post_init__(self) -> None:
        if self.order == tuple(range(self.width)):
            object.__setattr__(self, "order", None)

    @property
    def inputs(self) -> int:
        return self.width - self.fresh

    @property
    def outputs(self) -> tuple[int, ...]:
        return self.order or tuple(range(self.width))

    @property
    def measures(self) -> bool:
        return self.readout is not None and self.readout.bits is not None

    @cached_property
    def columns(self) -> Columns:
        return self.operations if isinstance(self.operations, Columns) else packed(self.operations)

    @property
    def stated_gates(self) -> Iterable[Gate | Matrix | Block]:
        """All its matrices, blocks and gates with parameters, among other gates."""
        if isinstance(self.operations, Columns):
            return self.operations.stated.values()
        return (operation.gate for operation in self.operations)

    @cached_property
    def size(self) -> int:
        """The gates and blocks that flattening meets, counted without flattening."""
        inner = sum(gate.body.size for gate in self.stated_gates if isinstance(gate, Block))
        return len(self.operations) + inner

    @cached_property
    def parameters(self) -> frozenset[Parameter]:
        found, bodies = {*self.idle_parameters, *self.phase.parameters}, set()
        for gate in self.stated_gates:
            if isinstance(gate, Gate):
                found.update(*(angle.parameters for angle in gate.angles if angle.terms))
            elif isinstance(gate, Block):
                bodies.add(gate.body)
        return frozenset(found.union(*(body.parameters for body in bodies)))

    @cached_property
    def active_wires(self) -> frozenset[int]:
        """The wires on which some gate other than `I` acts."""
        return frozenset(wire for operation in self.operations for wire in operation.active_wires)

    @cached_property
    def inverse(self) -> "Circuit":
        """The inverse of a circuit without fresh wires."""
        assert not self.fresh
        operations = [operation.inverse() for operation in reversed(self.operations)]
        if self.order is None:
            return replace(self, operations=tuple(operations), phase=-self.phase, readout=None)
        position = tuple(sorted(range(self.width), key=self.order.__getitem__))
        moved = tuple(operation.moved(position) for operation in operations)
        return Circuit(self.width, moved, -self.phase, order=position)

    def with_swaps(self) -> "Circuit":
        """The same map with its outputs in place, by the fewest final swaps."""
        if self.order is None:
            return self
        swaps = []
        destination = {wire: position for position, wire in enumerate(self.order)}
        for wire in range(self.width):
            while (other := destination[wire]) != wire:
                swaps.append(Operation(Gate("SWAP"), (wire, other)))
                destination[wire], destination[other] = destination[other], other
        return replace(self, operations=(*self.operations, *swaps), order=None)

    def flattened(self) -> "Circuit":
        """The same map with every block replaced by its contents."""
        return self._flattened or self

    @cached_property
    def _flattened(self) -> "Circuit | None":
        if not any(isinstance(gate, Block) for gate in self.stated_gates):
            return None
        operations: list[Operation] = []
        phases = [self.phase]
        stack: list[tuple[Iterator[Operation], Sequence[int], Controls]]
        stack = [(iter(self.operations), range(self.width), ())]
        while stack:
            remaining, wires, controls = stack[-1]
            for operation in remaining:
                placed = operation.moved(wires, controls)
                if not isinstance(placed.gate, Block):
                    operations.append(placed)
                    continue
                inner = placed.gate.circuit
                if placed.controls:
                    operations += controlled_phase(inner.phase, placed.controls)
                elif inner.phase:
                    phases.append(inner.phase)
                stack.append((iter(inner.operations), placed.targets, placed.controls))
                break
            else:
                stack.pop()
        return replace(self, operations=tuple(operations), phase=Angle.total(phases))


def alone(gate: Gate | Matrix | Block) -> Circuit:
    """The circuit of just this gate."""
    return Circuit(gate.width, (Operation(gate, tuple(range(gate.width))),))
