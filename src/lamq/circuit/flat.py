"""The flat circuit: what terms compile to, engines run and adapters convert.

Wire 0 is the most significant. The inputs enter on the first wires and the others start in |0⟩.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from lamq.gates import Gate, Matrix
from lamq.scalars import ZERO, Scalar

# Each control is a wire and the value, True for |1⟩, on which the operation fires.
Controls = tuple[tuple[int, bool], ...]


@dataclass(frozen=True, slots=True)
class Block:
    """A named subcircuit, or its inverse. Its body has no fresh wires and no reordered outputs.

    Two blocks are the same gate when they share one `body` object; a name proves nothing.
    """

    name: str
    body: "Circuit"
    adjoint: bool = False

    @property
    def width(self) -> int:
        return self.body.width

    @property
    def circuit(self) -> "Circuit":
        return self.body.inverse if self.adjoint else self.body

    def inverse(self) -> "Block":
        return Block(self.name, self.body, not self.adjoint)


class Operation(NamedTuple):
    gate: Gate | Matrix | Block
    targets: tuple[int, ...]
    controls: Controls = ()

    @property
    def wires(self) -> tuple[int, ...]:
        """The controls, then the targets."""
        return (*(wire for wire, _ in self.controls), *self.targets)

    def inverse(self) -> "Operation":
        return Operation(self.gate.inverse(), self.targets, self.controls)

    def moved(self, wires: Sequence[int], controls: Controls = ()) -> "Operation":
        """The operation with wire k renamed `wires[k]`, under further controls."""
        if self.controls:
            controls += tuple([(wires[wire], value) for wire, value in self.controls])
        return Operation(self.gate, tuple([wires[wire] for wire in self.targets]), controls)


@dataclass(frozen=True, eq=False, repr=False)
class Circuit:
    """e^(i·`phase`) times the operations in turn.

    The last `fresh` wires are no inputs. Qubit k of the result is on wire `order[k]`; None stands
    for wire k. `labels`, if any, are the wires' names as their author wrote them.
    """

    width: int
    operations: tuple[Operation, ...] = ()
    phase: Scalar = ZERO
    fresh: int = 0
    order: tuple[int, ...] | None = None
    labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.order == tuple(range(self.width)):
            object.__setattr__(self, "order", None)

    @property
    def inputs(self) -> int:
        return self.width - self.fresh

    @property
    def outputs(self) -> tuple[int, ...]:
        return self.order or tuple(range(self.width))

    @cached_property
    def size(self) -> int:
        """The gates and blocks that flattening meets, counted without flattening."""
        return sum(
            1 + gate.body.size if isinstance(gate, Block) else 1 for gate, _, _ in self.operations
        )

    @cached_property
    def inverse(self) -> "Circuit":
        """The inverse of a circuit without fresh wires."""
        assert not self.fresh
        operations = [operation.inverse() for operation in reversed(self.operations)]
        if self.order is None:
            return replace(self, operations=tuple(operations), phase=-self.phase)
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
        if not any(isinstance(operation.gate, Block) for operation in self.operations):
            return self
        operations: list[Operation] = []
        phase = self.phase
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
                else:
                    phase += inner.phase
                stack.append((iter(inner.operations), placed.targets, placed.controls))
                break
            else:
                stack.pop()
        return replace(self, operations=tuple(operations), phase=phase)


def controlled_phase(angle: Scalar, controls: Controls) -> list[Operation]:
    """Operations that multiply by e^(i·angle) just where all the controls, one at least, fire."""
    if angle == ZERO:
        return []
    target, value = max(reversed(controls), key=lambda control: control[1])
    others = tuple(control for control in controls if control[0] != target)
    flips = [] if value else [Operation(Gate("X"), (target,))]
    return [*flips, Operation(Gate("P", (angle,)), (target,), others), *flips]
