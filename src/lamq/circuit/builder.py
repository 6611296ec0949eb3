"""The one builder of flat circuits, for the compiler and for every reader."""

from collections.abc import Iterable, Sequence
from itertools import chain

from lamq.angles import NO_TURN, Angle
from lamq.circuit.columns import GrowingColumns, NamedGates
from lamq.circuit.flat import Block, Circuit, Controls, Operation, controlled_phase
from lamq.limits import OPERATIONS, WIRES

_LONG = 32


class Builder:
    """A unitary circuit in the making, held to the limits on gates and wires.

    A reader's gates go straight into columns. A circuit made of operations alone keeps them as they
    are until an engine asks, since the compiler builds many small ones only to append them.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        self.fresh = self.size = 0
        self._phases: list[Angle] = []
        self._columns: GrowingColumns | None = None
        # After the columns come these, then the operations. A long circuit is moved onto its wires
        # only at the end, so that one past the limit is refused before that work.
        self._deferred: list[Iterable[Operation]] = []
        self._operations: list[Operation] = []

    def new_wires(self, count: int) -> list[int]:
        """Wires that start in |0⟩."""
        self.width += count
        self.fresh += count
        WIRES.enforce(self.width, "this circuit")
        return list(range(self.width - count, self.width))

    def add(self, operation: Operation) -> None:
        gate = operation.gate
        self.count(1 + gate.body.size if isinstance(gate, Block) else 1)
        self._operations.append(operation)

    def add_named(self, opcode: int, wires: Sequence[int], radians: Sequence[float] = ()) -> None:
        """Add a gate of `OPCODES` at these finite angles, on distinct wires. If there are more
        wires than the gate takes, the first are controls on |1⟩."""
        self.size += 1
        if self.size > OPERATIONS.most:
            raise OPERATIONS.exceeded("this circuit")
        waiting = self._operations or self._deferred
        columns = self._packed() if waiting or not self._columns else self._columns
        columns.add_named(opcode, wires, radians)

    def add_all(self, gates: NamedGates) -> None:
        """As `add_named` for each, none of them `I`. If one is refused, none is added."""
        OPERATIONS.enforce(self.size + len(gates.opcodes), "this circuit")
        self.size += len(gates.opcodes)
        self._packed().add_all(gates)

    def add_phase(self, angle: Angle, controls: Controls = ()) -> None:
        if controls:
            for operation in controlled_phase(angle, controls):
                self.add(operation)
        elif angle:
            self._phases.append(angle)

    def append(self, circuit: Circuit, inputs: Sequence[int]) -> list[int]:
        """Run the circuit on the wires, and give the wires of its outputs."""
        self.count(circuit.size)
        wires = [*inputs, *self.new_wires(circuit.fresh)]
        if wires == list(range(len(wires))):
            self._operations += circuit.operations
        elif len(circuit.operations) < _LONG:
            self._operations += [operation.moved(wires) for operation in circuit.operations]
        else:
            moved = (operation.moved(wires) for operation in circuit.operations)
            self._deferred += self._operations, moved
            self._operations = []
        self.add_phase(circuit.phase)
        return [wires[wire] for wire in circuit.order] if circuit.order else wires.copy()

    def count(self, amount: int) -> None:
        """Count gates against the limit. A reader also counts the instructions that it drops."""
        self.size += amount
        OPERATIONS.enforce(self.size, "this circuit")

    def finish(self, outputs: Sequence[int] | None = None) -> Circuit:
        """The circuit, with qubit k of its result on the wire `outputs[k]`."""
        operations = self._packed().finish() if self._columns else tuple(self._waiting())
        order = None if outputs is None else tuple(outputs)
        return Circuit(self.width, operations, total_phase(self._phases), self.fresh, order)

    def _waiting(self) -> list[Operation]:
        if self._deferred:
            self._operations = list(chain(*self._deferred, self._operations))
            self._deferred.clear()
        return self._operations

    def _packed(self) -> GrowingColumns:
        self._columns = self._columns or GrowingColumns()
        self._columns.extend(self._waiting())
        self._operations.clear()
        return self._columns


def total_phase(phases: Sequence[Angle]) -> Angle:
    """The sum, less whole turns as it grows, so that a long one keeps its precision."""
    if len(phases) < 2:
        return phases[0] if phases else NO_TURN
    sums = [Angle.total(phases[start : start + 16]) for start in range(0, len(phases), 16)]
    return sums[0] if len(sums) == 1 else total_phase([part.wrapped() for part in sums])
