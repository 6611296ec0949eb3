"""Qiskit's instructions added to a circuit in the making, and the place of each refusal."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qiskit
from qiskit.circuit import library

from lamq.circuit.columns import NamedGates
from lamq.circuit.flat import Circuit
from lamq.errors import LamqError, UnsupportedCircuitError
from lamq.importing.program import Body, Irreversible, Program
from lamq.importing.refusals import Refusal
from lamq.importing.standard import PLAIN
from lamq.limits import NESTING
from lamq_qiskit.angles import angle_of, is_symbolic
from lamq_qiskit.reading.conditions import branches
from lamq_qiskit.reading.control_flow import passes
from lamq_qiskit.reading.gates import Gates
from lamq_qiskit.reading.inspection import (
    checked_matrix,
    does_nothing,
)

_MOST_NOTES = 3
_PLAIN = {name: form for name, form in PLAIN.items() if name != "id"}


class Reader:
    def __init__(self) -> None:
        self.gates = Gates(self._body)
        self.loop_variables: set[qiskit.Parameter] = set()
        self._depth = 0

    def extend(
        self,
        target: Body,
        circuit: QuantumCircuit,
        wires: Sequence[int],
        bits: Sequence[int],
        within: str | None = None,
    ) -> None:
        """Read the circuit onto these wires. It is the body of the instruction named `within`."""
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        bit_of = dict(zip(circuit.clbits, bits, strict=False)).get
        NESTING.enforce(self._depth, "a custom gate")
        self._depth += 1
        try:
            for position, item in _all_but_plain(target, circuit.data[:], wire_of):
                try:
                    places = [wire_of[qubit] for qubit in item.qubits]
                    self._add(target, item, places, lambda bit: bit_of(bit, 0))
                except LamqError as error:
                    raise _placed(error, circuit, position, within) from None
        finally:
            self._depth -= 1
        try:
            target.add_phase(angle_of(circuit.global_phase))
        except UnsupportedCircuitError as error:
            raise error.noting(f"in the global phase of {_owner(within)}") from None

    def _body(self, name: str, definition: QuantumCircuit) -> Circuit:
        body = Body(definition.num_qubits)
        self.extend(body, definition, range(body.width), (), name)
        return body.finish()

    def _add(
        self, target: Body, item: Any, wires: list[int], bit_of: Callable[[qiskit.Clbit], int]
    ) -> None:
        if len(set(wires)) < len(wires):
            raise Refusal("is given the same qubit twice", "build the circuit again")
        operation, bits = item.operation, [*map(bit_of, item.clbits)]
        if isinstance(operation, qiskit.Measure):
            target.measure(wires[0], bits[0] if bits else None)
        elif isinstance(operation, qiskit.Reset):
            target.reset(wires[0])
        elif does_nothing(operation):
            target.count(1)
        elif isinstance(operation, qiskit.BoxOp | qiskit.ForLoopOp):
            self.loop_variables.update(filter(is_symbolic, operation.params))
            for body in passes(operation):
                self.extend(target, body, wires, bits, operation.name)
        elif isinstance(operation, qiskit.IfElseOp | qiskit.SwitchCaseOp):
            for conditions, body in branches(target, operation, bit_of):
                with ExitStack() as stack:
                    for condition in conditions:
                        stack.enter_context(target.when(condition))
                    self.extend(target, body, wires, bits, operation.name)
        elif type(operation) is library.UnitaryGate:
            # The circuit holds a copy of the matrix, which the gate's own array may have left.
            target.append(checked_matrix(item.matrix, len(wires)), wires)
        else:
            self._add_gate(target, operation, wires, bits)

    def _add_gate(self, target: Body, operation: Any, wires: list[int], bits: list[int]) -> None:
        try:
            gate = self.gates.circuit(operation)
        except Irreversible:
            definition = getattr(operation, "definition", None)
            if definition is None or not isinstance(target, Program):
                raise
            self.extend(target, definition, wires, bits, operation.name)
            return
        if gate.width != len(wires):
            reason = f"is a gate on {gate.width} qubits, but is given {len(wires)}"
            raise Refusal(reason, "build the circuit again")
        target.append(gate, wires)


def _all_but_plain(
    target: Body, items: Sequence[Any], wire_of: Mapping[qiskit.Qubit, int]
) -> Iterator[tuple[int, Any]]:
    """Add the standard gates at finite angles straight to the columns, and give the other items."""
    remaining, start = iter(items), 0
    while start < len(items):
        gates = _plain_gates(remaining, wire_of)
        stop = start + len(gates.opcodes)
        # Gates that are refused together are given back, so that the error names the right one.
        with suppress(LamqError):
            if gates.opcodes and math.isfinite(sum(gates.radians)):
                target.add_all(gates)
                start = stop
        yield from enumerate(items[start : stop + 1], start)
        start = stop + 1


def _plain_gates(items: Iterator[Any], wire_of: Mapping[qiskit.Qubit, int]) -> NamedGates:
    """The gates up to the first item that is not plain, which is taken from `items` too."""
    opcodes, sizes, wires, radians = gates = NamedGates([], [], [], [])
    wire = wire_of.__getitem__
    for item in items:
        # Qiskit derives the name of a standard gate from its kind.
        if (form := _PLAIN.get(item.name)) is None or not item.is_standard_gate():
            break
        opcode, size, count = form
        own = [*map(wire, item.qubits)]
        if len(own) != size or (size > 1 and len({*own}) != size):
            break
        if count:
            if [*map(type, angles := item.params)] != [float] * count:
                break
            radians += angles
        opcodes.append(opcode)
        sizes.append(size)
        wires += own
    return gates


def _placed(
    error: LamqError,
    circuit: QuantumCircuit,
    position: int,
    within: str | None,
) -> LamqError:
    if isinstance(error, Refusal):
        error.naming(f"`{circuit.data[position].name}`")
    if within is None or len(error.diagnostic.notes) < _MOST_NOTES:
        error.noting(_place(circuit, position, within))
    return error


def _owner(within: str | None) -> str:
    return "the circuit" if within is None else f"`{within}`"


def _place(circuit: QuantumCircuit, position: int, within: str | None) -> str:
    item = circuit.data[position]
    qubits = [str(circuit.find_bit(qubit).index) for qubit in item.qubits[:9]]
    shown = ", ".join(qubits[:8] + ["..."] * (len(qubits) > 8))
    on = f" on qubit{'s' * (len(qubits) > 1)} {shown}" if qubits else ""
    return f"at instruction {position} of {_owner(within)}, `{item.name}`{on}"
