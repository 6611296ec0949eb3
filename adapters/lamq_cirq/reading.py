"""A Cirq circuit as a flat circuit with the matrix of `cirq.unitary`, phase included.

Cirq's `==` holds between some gates that differ by a phase, so it is never used here: subcircuits
and composite gates share a block when they read the same.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import cirq

from lamq.angles import NO_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Controls, Operation
from lamq.circuit.passes.decomposition import under_controls
from lamq.errors import InputError, LamqError, UnsupportedCircuitError, warn
from lamq.importing.deferral import DeferredProgram, program_for
from lamq.importing.program import Body, Irreversible, Program
from lamq.importing.refusals import Refusal
from lamq.limits import NESTING, OPERATIONS, WIRES
from lamq.process import sdk_warnings
from lamq_cirq.angles import real
from lamq_cirq.definitions import FAITHFUL, SHORTHANDS, inverts_one_qubit_by_matrix, parts_of
from lamq_cirq.known_gates import Form, Instance, form_of
from lamq_cirq.matrices import (
    WIDEST_PROBE,
    circuit_by_action,
    missing_phase,
    overrides_decomposition,
)
from lamq_cirq.measurements import Keys
from lamq_cirq.messages import describe
from lamq_cirq.qubits import label, ordered_qubits

# Operations that do just what their gate does.
_PLAIN = frozenset(
    {
        cirq.GateOperation,
        cirq.PauliString,
        cirq.PauliStringPhasor,
        cirq.SingleQubitPauliStringGateOperation,
    }
)
_INVERSE_COMPOSITE = type(cirq.QuantumFourierTransformGate(1) ** -1)

Placed = Iterable[tuple[str, cirq.Operation]]


class _Target(NamedTuple):
    """A circuit in the making, and the wire that each qubit has in it."""

    body: Body
    wire_of: dict[cirq.Qid, int]

    def wires(self, qubits: Iterable[cirq.Qid]) -> tuple[int, ...]:
        return tuple([self.wire_of[qubit] for qubit in qubits])


@sdk_warnings
def read(circuit: cirq.AbstractCircuit, *, qubit_order: Any = None, defer: bool = False) -> Circuit:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(
            f"expected a Cirq circuit, not {type(circuit).__name__}",
            hint="wrap operations in `cirq.Circuit(…)`",
        )
    qubits = ordered_qubits(circuit, qubit_order)
    WIRES.enforce(len(qubits), "the Cirq circuit")
    reader = _Reader()
    result = reader.circuit(program_for(defer, map(label, qubits)), qubits, _by_moment(circuit))
    for message in reader.warnings:
        warn(message)
    return result


def _by_step(parts: Iterable[cirq.Operation]) -> Placed:
    return ((f"at step {k} of a decomposition", part) for k, part in enumerate(parts))


def _by_moment(circuit: cirq.AbstractCircuit) -> Iterator[tuple[str, cirq.Operation]]:
    for index, moment in enumerate(circuit.moments):
        place = f"in moment {index}"
        yield from ((place, operation) for operation in moment.operations)


class _Reader:
    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self._blocks: dict[Hashable, Block] = {}
        # By the identity of Cirq's objects, each kept alive so that its identity is not reused.
        self._definitions: dict[Hashable, tuple[Any, Block]] = {}
        self._keys = Keys()
        self._depth = 0

    def circuit(
        self, body: Body, qubits: Sequence[cirq.Qid], operations: Placed, phase: Angle = NO_TURN
    ) -> Circuit:
        self._extend(_Target(body, {qubit: k for k, qubit in enumerate(qubits)}), operations)
        body.add_phase(phase)
        result = body.finish()
        return replace(result, phase=result.phase.wrapped())

    def _extend(self, target: _Target, operations: Placed) -> None:
        self._depth += 1
        try:
            NESTING.enforce(self._depth, "a Cirq gate's definition")
            for place, operation in operations:
                try:
                    self._add(target, operation, ())
                except (RecursionError, MemoryError):
                    raise
                except Exception as error:
                    raise _located(error, f"{describe(operation)} {place}") from error.__cause__
        finally:
            self._depth -= 1

    def _add(self, target: _Target, operation: Any, controls: Controls) -> None:
        kind = type(operation)
        if kind in _PLAIN:
            self._add_gate(target, operation, controls)
        elif kind is cirq.TaggedOperation:
            self._add(target, operation.sub_operation, controls)
        elif kind is cirq.ControlledOperation:
            wires = target.wires(operation.controls)
            for case in _cases(wires, operation.control_values):
                self._add(target, operation.sub_operation, controls + case)
        elif kind is cirq.CircuitOperation:
            self._add_subcircuit(target, operation, controls)
        elif isinstance(operation, cirq.ClassicallyControlledOperation):
            with self._keys.when(target.body, list(operation.classical_controls)):
                self._add(target, operation.without_classical_controls(), controls)
        else:
            self._add_defined(target, operation, controls)

    def _add_gate(self, target: _Target, operation: Any, controls: Controls) -> None:
        gate, qubits = operation.gate, operation.qubits
        if form := form_of(gate):
            self._add_form(target, form, target.wires(qubits), controls)
        elif type(gate) is cirq.ControlledGate:
            self._add(target, gate.on(*qubits), controls)
        elif type(gate) in SHORTHANDS and (parts := parts_of(operation)) is not None:
            for part in parts:
                self._add(target, part, controls)
        elif type(gate) is cirq.ResetChannel and not controls:
            target.body.reset(*target.wires(qubits))
        elif isinstance(gate, cirq.PauliMeasurementGate) and type(target.body) is DeferredProgram:
            self._extend(target, _by_step(cirq.decompose_once(operation)))
        elif isinstance(gate, cirq.MeasurementGate | cirq.PauliMeasurementGate):
            self._keys.measure(target.body, gate, target.wires(qubits))
        else:
            self._add_defined(target, cirq.GateOperation(gate, qubits), controls)

    def _add_form(
        self, target: _Target, form: Form, wires: tuple[int, ...], outer: Controls
    ) -> None:
        target.body.add_phase(form.phase.wrapped(), outer)
        core, targets = form.core, wires[form.controls :]
        controls = outer + tuple([(wire, True) for wire in wires[: form.controls]])
        if isinstance(core, Instance):
            body = core.composite.circuit(core.angles, [value for _, value in controls])
            if len(body.operations) == 1 and not controls:
                target.body.append(body, targets)
            else:
                block = self._block("C" * min(len(controls), 3) + core.composite.name, body)
                target.body.add(Operation(block, (*(wire for wire, _ in controls), *targets)))
        elif isinstance(core, Circuit):
            values = [value for _, value in controls]
            target.body.append(under_controls(core, values), [*(w for w, _ in controls), *targets])
        elif core is not None:
            target.body.add(Operation(core, targets, controls))

    def _add_subcircuit(
        self, target: _Target, operation: cirq.CircuitOperation, controls: Controls
    ) -> None:
        if operation.repeat_until is not None:
            hint = "give it fixed `repetitions`, which `defer` takes"
            raise Refusal("repeats until a measurement says so", hint)
        if isinstance(operation.repetitions, int):
            OPERATIONS.enforce(abs(operation.repetitions), "a repeated subcircuit")
        repetitions = real(operation.repetitions)
        if not repetitions.is_integer():
            raise Refusal(f"is repeated {repetitions} times", "give it whole `repetitions`")
        if not repetitions:
            return
        try:
            block = self._subcircuit(operation, inverted=repetitions < 0)
        except Irreversible:
            if controls or repetitions < 0 or not isinstance(target.body, Program):
                raise
            for once in _repetitions(operation):
                self._extend(target, _by_moment(once.mapped_circuit()))
        else:
            _place(target, block, operation.qubits, controls, int(abs(repetitions)))

    def _subcircuit(self, operation: cirq.CircuitOperation, inverted: bool) -> Block:
        if inverted and len(operation.qubits) == 1 and inverts_one_qubit_by_matrix():
            return self._subcircuit(operation, inverted=False).inverse()
        circuit, resolver = operation.circuit, operation.param_resolver
        key = id(circuit), inverted, frozenset(resolver.param_dict.items())
        if key not in self._definitions:
            name = next((tag for tag in circuit.tags if isinstance(tag, str)), "subcircuit")
            placed: Placed = _by_moment(circuit)
            forward = None
            if inverted:
                # Cirq inverts gate by gate, and Clifford gates only up to a phase.
                forward = self._subcircuit(operation, inverted=False)
                placed = [(place, cirq.inverse(part)) for place, part in reversed(list(placed))]
            resolved = (
                (place, cirq.resolve_parameters(part, resolver, recursive=False))
                for place, part in placed
            )
            # From Cirq 1.8 on, the resolver may choose qubits too.
            qubits = operation.replace(qubit_map={}).qubits
            body = self.circuit(Body(len(qubits)), qubits, resolved)
            self._definitions[key] = circuit, self._block(name, body, forward)
        return self._definitions[key][1]

    def _add_defined(self, target: _Target, operation: Any, controls: Controls) -> None:
        try:
            block = self._definition(operation)
        except Irreversible:
            if controls or not isinstance(target.body, Program):
                raise
            self._extend(target, _by_step(parts_of(operation) or ()))
        else:
            _place(target, block, operation.qubits, controls, 1)

    def _definition(self, operation: Any) -> Block:
        subject = operation.gate if type(operation) is cirq.GateOperation else operation
        key = id(subject), operation.qubits
        if key not in self._definitions:
            body = self._contents(operation)
            name, forward = type(subject).__name__.lstrip("_"), None
            if type(subject) is _INVERSE_COMPOSITE:
                forward = self._definition((subject**-1).on(*operation.qubits))
            self._definitions[key] = subject, self._block(name, body, forward)
        return self._definitions[key][1]

    def _contents(self, operation: cirq.Operation) -> Circuit:
        """An operation by its decomposition where that is right, and else by its matrix."""
        qubits, parts = operation.qubits, parts_of(operation)
        ancillas = {qubit for part in parts or () for qubit in part.qubits}.difference(qubits)
        if parts is not None and not ancillas:
            phase = self._missing_phase(operation, parts)
            if phase is not None:
                return self.circuit(Body(len(qubits)), qubits, _by_step(parts), phase)
        return circuit_by_action(operation, len(ancillas))

    def _missing_phase(
        self, operation: cirq.Operation, parts: list[cirq.Operation]
    ) -> Angle | None:
        gate = operation.gate
        if (
            type(gate) is cirq.PauliStringPhasorGate
            and not gate.dense_pauli_string.pauli_mask.all()
        ):
            self._warn(operation, "was read as `cirq.unitary` reads it, with Z in place of each I")
        if type(gate) in FAITHFUL or not overrides_decomposition(operation):
            return NO_TURN
        if len(operation.qubits) > WIDEST_PROBE:
            self._warn(operation, "was read by its decomposition, and is too wide to check that")
            return NO_TURN
        unitary = cirq.is_parameterized(operation) or cirq.has_unitary(operation)
        phase = missing_phase(operation, parts) if unitary else NO_TURN
        if phase is None:
            self._warn(operation, "differs from its decomposition, and was read by its matrix")
        return phase

    def _warn(self, operation: cirq.Operation, remark: str) -> None:
        self.warnings[f"`{type(operation.gate or operation).__name__}` {remark}"] = None

    def _block(self, name: str, body: Circuit, inverse_of: Block | None = None) -> Block:
        if inverse_of is not None:
            undone = inverse_of.inverse().circuit
            if (undone.operations, undone.phase.wrapped()) == (body.operations, body.phase):
                return inverse_of.inverse()
            name = f"{inverse_of.name}_inverse"
        key = name, body.width, body.operations, body.phase
        return self._blocks.setdefault(key, Block(name, body))


def _place(
    target: _Target, block: Block, qubits: Sequence[cirq.Qid], controls: Controls, times: int
) -> None:
    operation = Operation(block, target.wires(qubits), controls)
    if len(set(operation.wires)) < len(operation.wires):
        raise Refusal("uses one qubit twice")
    if not block.body.operations:
        target.body.add_phase((block.circuit.phase * times).wrapped(), controls)
        return
    OPERATIONS.enforce(times * (1 + block.body.size), "a repeated subcircuit")
    wires = range(len(controls), len(operation.wires))
    own = Operation(block, tuple(wires), tuple(enumerate(value for _, value in controls)))
    target.body.append(Circuit(wires.stop, (own,) * times), operation.wires)


def _repetitions(operation: cirq.CircuitOperation) -> Iterator[cirq.CircuitOperation]:
    """Each repetition alone, with the keys that its measurements have in the whole."""
    ids = operation.repetition_ids if operation.use_repetition_ids else None
    for k in range(int(operation.repetitions)):
        yield operation.replace(repetitions=1, repetition_ids=[ids[k]] if ids else None)


def _cases(wires: tuple[int, ...], values: Any) -> list[Controls]:
    """The settings of the controls on which an operation fires. No two overlap."""
    if type(values) is cirq.ProductOfSums and all(values):
        pairs = zip(wires, values, strict=True)
        return [tuple((wire, bool(allowed[0])) for wire, allowed in pairs if len(allowed) == 1)]
    return [tuple(zip(wires, map(bool, case), strict=True)) for case in values.expand()]


def _located(error: Exception, subject: str) -> LamqError:
    """Whatever went wrong in an operation, as an error that names it and its place."""
    if isinstance(error, Refusal) and not error.named:
        return error.naming(subject)
    if isinstance(error, LamqError):
        return error.noting(f"within {subject}") if len(error.diagnostic.notes) < 8 else error
    return UnsupportedCircuitError(
        f"{subject} cannot be read: {type(error).__name__}: {str(error)[:200]}",
        hint="check that `cirq.unitary` takes this operation",
    )
