"""A circuit in the course of being read, which knows what has happened to each wire so far."""

from collections.abc import Iterable, Sequence

import cirq

from lamq.circuit.flat import Block, Circuit, Controls, Operation, controlled_phase
from lamq.gates import Gate
from lamq.limits import OPERATIONS
from lamq.scalars import ZERO, Scalar, rational
from lamq_cirq.angles import wrapped
from lamq_cirq.refusal import Refusal

_IDENTITY = Gate("I")


class Fragment:
    def __init__(self, qubits: Sequence[cirq.Qid]) -> None:
        self.qubits = qubits
        self.wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
        self.operations: list[Operation] = []
        self.phase: Scalar = ZERO
        self.touched: set[int] = set()
        self.measured: set[int] = set()
        self.cleared: set[int] = set()
        self._size = 0

    def wires(self, qubits: Iterable[cirq.Qid]) -> tuple[int, ...]:
        return tuple([self.wire_of[qubit] for qubit in qubits])

    def circuit(self, labels: tuple[str, ...] = ()) -> Circuit:
        return Circuit(len(self.qubits), tuple(self.operations), self.phase, labels=labels)

    def add(self, operation: Operation) -> None:
        if operation.gate != _IDENTITY:
            self._touch(operation.wires)
        self._append(operation, 1)

    def add_phase(self, angle: Scalar, controls: Controls = ()) -> None:
        if controls:
            for operation in controlled_phase(wrapped(angle), controls):
                self.add(operation)
        elif angle != ZERO:
            self.phase = wrapped(self.phase + angle)

    def add_block(self, inner: "Fragment", operation: Operation, times: int) -> None:
        """Apply the block that was made from `inner`, with its measurements and resets."""
        wires = operation.targets
        if len(set(operation.wires)) < len(operation.wires):
            raise Refusal("uses one qubit twice")
        if operation.controls and (inner.measured or inner.cleared):
            raise Refusal("controls a measurement or a reset", "take that out of the control")
        for _ in range(min(times, 2)):
            self.reset(wires[wire] for wire in inner.cleared)
            self._touch([wires[wire] for wire in inner.touched])
            self._touch([wire for wire, _ in operation.controls])
            self.measured.update(wires[wire] for wire in inner.measured)
        if inner.operations:
            self._append(operation, times)
        else:
            self.add_phase(inner.phase * rational(times), operation.controls)

    def reset(self, wires: Iterable[int]) -> None:
        for wire in wires:
            if wire in self.touched or wire in self.measured:
                raise Refusal(
                    f"resets {self.qubits[wire]} after it has been used, which is not unitary",
                    "go on with a fresh qubit instead",
                )
            self.cleared.add(wire)

    def _touch(self, wires: Sequence[int]) -> None:
        if not self.measured.isdisjoint(wires):
            qubit = self.qubits[min(self.measured.intersection(wires))]
            raise Refusal(
                f"acts on {qubit} after its measurement",
                "move measurements to the end with `cirq.defer_measurements`, or remove them",
            )
        self.touched.update(wires)

    def _append(self, operation: Operation, times: int) -> None:
        gate = operation.gate
        self._size += times * (1 + gate.body.size if isinstance(gate, Block) else 1)
        OPERATIONS.enforce(self._size, "the Cirq circuit")
        self.operations += [operation] * times
