"""A circuit in the making: operations are appended as a term runs on symbolic wires."""

from dataclasses import dataclass, field

from lamq.circuit.flat import Circuit, Operation
from lamq.limits import OPERATIONS, WIRES
from lamq.scalars import ZERO, Scalar


@dataclass
class Recording:
    width: int
    fresh: int = 0
    phase: Scalar = ZERO
    operations: list[Operation] = field(default_factory=list)
    size: int = 0

    def new_wires(self, count: int) -> list[int]:
        self.width += count
        self.fresh += count
        WIRES.enforce(self.width, "this circuit")
        return list(range(self.width - count, self.width))

    def add(self, operation: Operation) -> None:
        self._grow(1)
        self.operations.append(operation)

    def append(self, circuit: Circuit, inputs: list[int]) -> list[int]:
        """Run the circuit on the wires, and give the wires of its outputs."""
        self._grow(circuit.size)
        wires = inputs + self.new_wires(circuit.fresh)
        if wires == list(range(len(wires))):
            self.operations += circuit.operations
        else:
            self.operations += [operation.moved(wires) for operation in circuit.operations]
        self.phase += circuit.phase
        return [wires[wire] for wire in circuit.outputs]

    def finish(self, outputs: list[int]) -> Circuit:
        operations = tuple(self.operations)
        return Circuit(self.width, operations, self.phase, self.fresh, tuple(outputs))

    def _grow(self, amount: int) -> None:
        self.size += amount
        OPERATIONS.enforce(self.size, "this circuit")


def repeated(circuit: Circuit, count: int) -> Circuit:
    """By squaring, so that a circuit with no gates may be repeated any number of times."""
    OPERATIONS.enforce(circuit.size * count, "this circuit")
    result = Circuit(circuit.width)
    for digit in f"{count:b}":
        recording, wires = Recording(circuit.width), list(range(circuit.width))
        for part in (result, result, circuit) if digit == "1" else (result, result):
            wires = recording.append(part, wires)
        result = recording.finish(wires)
    return result
