"""One operation of a flat circuit, as passes and exporters see it."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, overload

from lamq.angles import Angle
from lamq.gates import Gate, Matrix

if TYPE_CHECKING:
    from lamq.circuit.flat import Circuit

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

    @property
    def active_wires(self) -> tuple[int, ...]:
        """The wires, less those on which only `I` acts."""
        if isinstance(self.gate, Block):
            targets = (self.targets[wire] for wire in self.gate.body.active_wires)
            return (*(wire for wire, _ in self.controls), *targets)
        return () if isinstance(self.gate, Gate) and self.gate.name == "I" else self.wires

    def inverse(self) -> "Operation":
        return Operation(self.gate.inverse(), self.targets, self.controls)

    def moved(self, wires: Sequence[int], controls: Controls = ()) -> "Operation":
        """The operation with wire k renamed `wires[k]`, under further controls."""
        if self.controls:
            controls += tuple([(wires[wire], value) for wire, value in self.controls])
        return Operation(self.gate, tuple([wires[wire] for wire in self.targets]), controls)


class LazyOperations(Sequence[Operation]):
    """Operations that are made when first asked for, and then behave as their tuple does."""

    @abstractmethod
    def _operations(self) -> tuple[Operation, ...]: ...

    @cached_property
    def _rows(self) -> tuple[Operation, ...]:
        return self._operations()

    def __iter__(self) -> Iterator[Operation]:
        return iter(self._rows)

    def __reversed__(self) -> Iterator[Operation]:
        return reversed(self._rows)

    @overload
    def __getitem__(self, index: int) -> Operation: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Operation, ...]: ...

    def __getitem__(self, index: int | slice) -> Operation | tuple[Operation, ...]:
        return self._rows[index]

    def __eq__(self, other: object) -> bool:
        return self._rows == (other._rows if isinstance(other, LazyOperations) else other)

    def __hash__(self) -> int:
        return hash(self._rows)


def controlled_phase(angle: Angle, controls: Controls) -> list[Operation]:
    """Operations that multiply by e^(i·angle) just where all the controls, one at least, fire."""
    if not angle:
        return []
    target, value = max(reversed(controls), key=lambda control: control[1])
    others = tuple(control for control in controls if control[0] != target)
    flips = [] if value else [Operation(Gate("X"), (target,))]
    return [*flips, Operation(Gate("P", (angle,)), (target,), others), *flips]
