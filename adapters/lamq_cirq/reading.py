"""A Cirq circuit as a flat circuit with the matrix of `cirq.unitary`, phase included.

Cirq's `==` holds between some gates that differ by a phase, so it is never used here: subcircuits
and composite gates share a block when they read the same.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import cirq

from lamq.circuit.flat import Block, Circuit, Controls, Operation
from lamq.errors import InputError, LamqError, UnsupportedCircuitError, warn
from lamq.gates import Gate
from lamq.limits import NESTING, OPERATIONS, WIRES, deep_recursion
from lamq.process import sdk_warnings
from lamq.scalars import ZERO, Scalar
from lamq_cirq.angles import real, wrapped
from lamq_cirq.definitions import FAITHFUL, SHORTHANDS, parts_of
from lamq_cirq.fragment import Fragment
from lamq_cirq.known_gates import Form, Instance, form_of
from lamq_cirq.matrices import (
    WIDEST_PROBE,
    circuit_by_action,
    missing_phase,
    overrides_decomposition,
)
from lamq_cirq.qubits import label, ordered_qubits
from lamq_cirq.refusal import Refusal, describe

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
Definition = tuple[Fragment, Block]


@deep_recursion()
@sdk_warnings
def read(circuit: cirq.AbstractCircuit, *, qubit_order: Any = None) -> Circuit:
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(
            f"expected a Cirq circuit, not {type(circuit).__name__}",
            hint="wrap operations in `cirq.Circuit(…)`",
        )
    qubits = ordered_qubits(circuit, qubit_order)
    WIRES.enforce(len(qubits), "the Cirq circuit")
    reader = _Reader()
    fragment = reader.fragment(qubits, _by_moment(circuit))
    for message in reader.warnings:
        warn(message)
    if fragment.measured or fragment.cleared:
        warn(_dropped(fragment))
    return fragment.circuit(tuple(map(label, qubits)))


def _by_moment(circuit: cirq.AbstractCircuit) -> Iterator[tuple[str, cirq.Operation]]:
    for index, moment in enumerate(circuit.moments):
        place = f"in moment {index}"
        yield from ((place, operation) for operation in moment.operations)


def _dropped(fragment: Fragment) -> str:
    kinds = {"final measurements": fragment.measured, "initial resets": fragment.cleared}
    listed = " and ".join(
        f"the {kind} of {len(wires)} qubit{'s' * (len(wires) > 1)}"
        for kind, wires in kinds.items()
        if wires
    )
    return f"dropped {listed}: a term is the unitary part of a circuit"


class _Reader:
    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self._blocks: dict[Hashable, Block] = {}
        # By the identity of Cirq's objects, each kept alive so that its identity is not reused.
        self._definitions: dict[Hashable, tuple[object, Definition]] = {}
        self._depth = 0

    def fragment(self, qubits: Iterable[cirq.Qid], operations: Placed) -> Fragment:
        fragment = Fragment(tuple(qubits))
        self._depth += 1
        NESTING.enforce(self._depth, "a Cirq gate's definition")
        for place, operation in operations:
            try:
                self._add(fragment, operation, ())
            except (RecursionError, MemoryError):
                raise
            except Exception as error:
                raise _located(error, f"{describe(operation)} {place}") from error.__cause__
        self._depth -= 1
        return fragment

    def _add(self, fragment: Fragment, operation: Any, controls: Controls) -> None:
        kind = type(operation)
        if kind in _PLAIN:
            self._add_gate(fragment, operation, controls)
        elif kind is cirq.TaggedOperation:
            self._add(fragment, operation.sub_operation, controls)
        elif kind is cirq.ControlledOperation:
            wires = fragment.wires(operation.controls)
            for case in _cases(wires, operation.control_values):
                self._add(fragment, operation.sub_operation, controls + case)
        elif kind is cirq.CircuitOperation:
            self._add_subcircuit(fragment, operation, controls)
        elif isinstance(operation, cirq.ClassicallyControlledOperation):
            raise Refusal(
                "is classically controlled",
                "`cirq.defer_measurements` turns classical control into quantum control",
            )
        else:
            self._add_defined(fragment, operation, controls)

    def _add_gate(self, fragment: Fragment, operation: Any, controls: Controls) -> None:
        gate, qubits = operation.gate, operation.qubits
        if form := form_of(gate):
            self._add_form(fragment, form, fragment.wires(qubits), controls)
        elif type(gate) is cirq.ControlledGate:
            self._add(fragment, gate.on(*qubits), controls)
        elif type(gate) in SHORTHANDS and (parts := parts_of(operation)) is not None:
            for part in parts:
                self._add(fragment, part, controls)
        elif type(gate) is cirq.ResetChannel and not controls:
            fragment.reset(fragment.wires(qubits))
        elif isinstance(gate, cirq.MeasurementGate | cirq.PauliMeasurementGate):
            _measure(fragment, gate, fragment.wires(qubits))
        else:
            self._add_defined(fragment, cirq.GateOperation(gate, qubits), controls)

    def _add_form(
        self, fragment: Fragment, form: Form, wires: tuple[int, ...], outer: Controls
    ) -> None:
        fragment.add_phase(form.phase, outer)
        core, targets = form.core, wires[form.controls :]
        controls = outer + tuple([(wire, True) for wire in wires[: form.controls]])
        if isinstance(core, Instance):
            body = core.composite.circuit(core.angles, [value for _, value in controls])
            if len(body.operations) == 1 and not controls:
                fragment.add(body.operations[0].moved(targets))
                fragment.add_phase(body.phase)
            else:
                block = self._block("C" * min(len(controls), 3) + core.composite.name, body)
                fragment.add(Operation(block, (*(wire for wire, _ in controls), *targets)))
        elif core is not None:
            fragment.add(Operation(core, targets, controls))

    def _add_subcircuit(
        self, fragment: Fragment, operation: cirq.CircuitOperation, controls: Controls
    ) -> None:
        if operation.repeat_until is not None:
            raise Refusal("repeats until a measurement says so", "give it fixed `repetitions`")
        if isinstance(operation.repetitions, int):
            OPERATIONS.enforce(abs(operation.repetitions), "a repeated subcircuit")
        repetitions = real(operation.repetitions)
        if not repetitions.is_integer():
            raise Refusal(f"is repeated {repetitions} times", "give it whole `repetitions`")
        if repetitions:
            inner, block = self._subcircuit(operation, inverted=repetitions < 0)
            placed = Operation(block, fragment.wires(operation.qubits), controls)
            fragment.add_block(inner, placed, int(abs(repetitions)))

    def _subcircuit(self, operation: cirq.CircuitOperation, inverted: bool) -> Definition:
        circuit, resolver = operation.circuit, operation.param_resolver
        key = id(circuit), inverted, frozenset(resolver.param_dict.items())
        if key not in self._definitions:
            name = next((tag for tag in circuit.tags if isinstance(tag, str)), "subcircuit")
            placed: Placed = _by_moment(circuit)
            forward = None
            if inverted:
                # Cirq inverts gate by gate, and Clifford gates only up to a phase.
                _, forward = self._subcircuit(operation, inverted=False)
                placed = [(place, cirq.inverse(part)) for place, part in reversed(list(placed))]
            resolved = (
                (place, cirq.resolve_parameters(part, resolver, recursive=False))
                for place, part in placed
            )
            inner = self.fragment(sorted(circuit.all_qubits()), resolved)
            self._definitions[key] = circuit, (inner, self._block(name, inner.circuit(), forward))
        return self._definitions[key][1]

    def _add_defined(self, fragment: Fragment, operation: Any, controls: Controls) -> None:
        inner, block = self._definition(operation)
        fragment.add_block(inner, Operation(block, fragment.wires(operation.qubits), controls), 1)

    def _definition(self, operation: Any) -> Definition:
        subject = operation.gate if type(operation) is cirq.GateOperation else operation
        key = id(subject), operation.qubits
        if key not in self._definitions:
            inner = self._contents(operation)
            name, forward = type(subject).__name__.lstrip("_"), None
            if type(subject) is _INVERSE_COMPOSITE:
                _, forward = self._definition((subject**-1).on(*operation.qubits))
            self._definitions[key] = subject, (inner, self._block(name, inner.circuit(), forward))
        return self._definitions[key][1]

    def _contents(self, operation: cirq.Operation) -> Fragment:
        """An operation by its decomposition where that is right, and else by its matrix."""
        qubits, parts = operation.qubits, parts_of(operation)
        ancillas = {qubit for part in parts or () for qubit in part.qubits}.difference(qubits)
        if parts is not None and not ancillas:
            phase = self._missing_phase(operation, parts)
            if phase is not None:
                steps = ((f"at step {k} of a decomposition", p) for k, p in enumerate(parts))
                inner = self.fragment(qubits, steps)
                inner.add_phase(phase)
                return inner
        inner, body = Fragment(qubits), circuit_by_action(operation, len(ancillas))
        for part in body.operations:
            inner.add(part)
        inner.add_phase(body.phase)
        return inner

    def _missing_phase(
        self, operation: cirq.Operation, parts: list[cirq.Operation]
    ) -> Scalar | None:
        gate = operation.gate
        if (
            type(gate) is cirq.PauliStringPhasorGate
            and not gate.dense_pauli_string.pauli_mask.all()
        ):
            self._warn(operation, "was read as `cirq.unitary` reads it, with Z in place of each I")
        if type(gate) in FAITHFUL or not overrides_decomposition(operation):
            return ZERO
        if len(operation.qubits) > WIDEST_PROBE:
            self._warn(operation, "was read by its decomposition, and is too wide to check that")
            return ZERO
        phase = missing_phase(operation, parts) if cirq.has_unitary(operation) else ZERO
        if phase is None:
            self._warn(operation, "differs from its decomposition, and was read by its matrix")
        return phase

    def _warn(self, operation: cirq.Operation, remark: str) -> None:
        self.warnings[f"`{type(operation.gate or operation).__name__}` {remark}"] = None

    def _block(self, name: str, body: Circuit, inverse_of: Block | None = None) -> Block:
        if inverse_of is not None:
            undone = inverse_of.inverse().circuit
            if (undone.operations, wrapped(undone.phase)) == (body.operations, body.phase):
                return inverse_of.inverse()
            name = f"{inverse_of.name}_inverse"
        key = name, body.width, body.operations, body.phase
        return self._blocks.setdefault(key, Block(name, body))


def _measure(fragment: Fragment, gate: Any, wires: tuple[int, ...]) -> None:
    if isinstance(gate, cirq.MeasurementGate):
        # `cirq.unitary` keeps an inverted result as an X gate.
        for wire, inverted in zip(wires, gate.invert_mask, strict=False):
            if inverted:
                fragment.add(Operation(Gate("X"), (wire,)))
    elif gate.observable().coefficient != 1:
        raise Refusal("measures a negated observable", "remove the measurement, or its sign")
    fragment.measured.update(wires)


def _cases(wires: tuple[int, ...], values: Any) -> list[Controls]:
    """The settings of the controls on which an operation fires. No two overlap."""
    if type(values) is cirq.ProductOfSums and all(values):
        pairs = zip(wires, values, strict=True)
        return [tuple((wire, bool(allowed[0])) for wire, allowed in pairs if len(allowed) == 1)]
    return [tuple(zip(wires, map(bool, case), strict=True)) for case in values.expand()]


def _located(error: Exception, subject: str) -> LamqError:
    """Whatever went wrong in an operation, as an error that names it and its place."""
    if isinstance(error, LamqError):
        return error.noting(f"within {subject}") if len(error.diagnostic.notes) < 8 else error
    if isinstance(error, Refusal):
        return UnsupportedCircuitError(f"{subject} {error.reason}", hint=error.hint)
    return UnsupportedCircuitError(
        f"{subject} cannot be read: {type(error).__name__}: {str(error)[:200]}",
        hint="check that `cirq.unitary` takes this operation",
    )
