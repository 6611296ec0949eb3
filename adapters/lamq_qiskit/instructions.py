"""Qiskit's instructions as flat operations, by class and definition and never by name.

An instruction means what `Operator` makes of it: its matrix if it has one, else its definition.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qiskit
from qiskit.circuit import library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Span
from lamq.errors import LamqError, UnsupportedCircuitError
from lamq.limits import MATRIX_QUBITS, NESTING
from lamq_qiskit import evolution, standard
from lamq_qiskit.blocks import Blocks
from lamq_qiskit.comparison import WIDEST, rounding, same_gates, same_map
from lamq_qiskit.control_flow import classical_control, passes
from lamq_qiskit.controlled import under_controls
from lamq_qiskit.inspection import (
    by_matrix,
    checked_matrix,
    definition_of,
    does_nothing,
    has_matrix,
    identity,
    is_from_qasm,
)
from lamq_qiskit.powers import power
from lamq_qiskit.stated import misses_its_columns, stated_circuit
from lamq_qiskit.synthesis import cx_count, unrolled, unrolled_gate
from lamq_qiskit.timeline import IrreversibleError, MainTimeline, Timeline
from lamq_qiskit.writing import write

Locate = Callable[[int], Span | None]

_MATRIX_ONLY = (library.UnitaryGate, library.HamiltonianGate, library.RVGate)
# Their definitions are exact, and stay small where their matrices do not.
_DEFINITION_ONLY = (library.QFTGate, library.PauliGate, library.PauliProductRotationGate)
_RESYNTHESISED = (library.FullAdderGate, library.ModularAdderGate, library.MultiplierGate)
_CLASSICAL = (qiskit.ControlFlowOp, qiskit.BreakLoopOp, qiskit.ContinueLoopOp, qiskit.Store)
_MOST_NOTES = 3
_APPROXIMATED = "Qiskit's definition only approximates `{}`: the gate's own data were read"


class Reader:
    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self._blocks = Blocks()
        # Each entry holds its operation too, so that no `id` in a key is used again.
        self._seen: dict[Hashable, tuple[object, Circuit]] = {}
        self._depth = 0

    def extend(
        self,
        timeline: Timeline,
        circuit: QuantumCircuit,
        wires: Sequence[int],
        within: str | None = None,
        locate: Locate | None = None,
    ) -> None:
        """Read the circuit onto these wires. It is the body of the instruction named `within`."""
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        self._depth += 1
        try:
            NESTING.enforce(self._depth - 1, "a custom gate")
            for position, item in enumerate(circuit.data):
                try:
                    self._add(timeline, item, tuple([wire_of[qubit] for qubit in item.qubits]))
                except LamqError as error:
                    if locate is not None:
                        raise error.at(locate(position)) from None
                    if within is None or len(error.diagnostic.notes) < _MOST_NOTES:
                        error.noting(_place(circuit, position, within))
                    raise
        finally:
            self._depth -= 1
        try:
            timeline.phase += standard.angle(circuit.global_phase)
        except UnsupportedCircuitError as error:
            raise error.noting(f"in the global phase of {_owner(within)}") from None

    def _add(self, timeline: Timeline, item: Any, wires: tuple[int, ...]) -> None:
        if len(set(wires)) < len(wires):
            title = f"`{item.name}` is given the same qubit twice"
            raise UnsupportedCircuitError(title, hint="build the circuit again")
        if wires and item.is_standard_gate():
            operations = standard.operations_of(
                standard.CLASS_BY_NAME[item.name], item.params, wires
            )
            timeline.add(item.name, operations, wires, len(operations))
            return
        operation = item.operation
        if isinstance(operation, qiskit.Measure):
            timeline.measure(wires[0])
        elif isinstance(operation, qiskit.Reset):
            timeline.reset(wires[0])
        elif does_nothing(operation):
            timeline.count(1)
        elif isinstance(operation, qiskit.BoxOp | qiskit.ForLoopOp):
            for body in passes(operation):
                self.extend(timeline, body, wires, operation.name)
        elif type(operation) is library.UnitaryGate:
            # The circuit holds a copy of the matrix, which the gate's own array may have left.
            _place_gate(
                timeline, item.name, checked_matrix(item.name, len(wires), item.matrix), wires
            )
        else:
            self._add_composite(timeline, operation, wires)

    def _add_composite(self, timeline: Timeline, operation: Any, wires: tuple[int, ...]) -> None:
        try:
            gate = self._gate(operation)
        except IrreversibleError:
            definition = getattr(operation, "definition", None)
            if definition is None or not isinstance(timeline, MainTimeline):
                raise
            self.extend(timeline, definition, wires, operation.name)
        else:
            _place_gate(timeline, operation.name, gate, wires)

    def _gate(self, operation: Any) -> Circuit:
        """What a unitary operation does, on wires of its own."""
        key = identity(operation)
        if key not in self._seen:
            self._seen[key] = operation, self._convert(operation)
        return self._seen[key][1]

    def _convert(self, operation: Any) -> Circuit:
        kind = getattr(operation, "base_class", type(operation))
        if kind in standard.GATE_CLASSES:
            values = _values(operation) if isinstance(operation, qiskit.ControlledGate) else None
            return standard.circuit_of(kind, operation.params, operation.num_qubits, values)
        if kind is qiskit.ControlledGate:
            return self._controlled(operation)
        if kind is library.PauliEvolutionGate:
            return self._evolution(operation)
        if kind is library.PermutationGate:
            order = tuple(operation.pattern.tolist())
            return self._blocks.gate(
                "permutation", (), Circuit(len(order), order=order).with_swaps()
            )
        if isinstance(operation, qiskit.AnnotatedOperation):
            return self._annotated(operation)
        if isinstance(operation, Clifford):
            return self._named(operation, operation.to_circuit())
        if does_nothing(operation):
            return Circuit(operation.num_qubits)
        if isinstance(operation, _CLASSICAL):
            raise classical_control(operation.name)
        if kind in _RESYNTHESISED:
            return self._cheapest(operation, definition_of(operation))
        if kind in _MATRIX_ONLY:
            return by_matrix(operation)
        if has_matrix(operation) and kind not in _DEFINITION_ONLY and not is_from_qasm(operation):
            return self._with_own_matrix(operation)
        return self._defined(operation)

    def _defined(self, operation: Any) -> Circuit:
        """The definition, unless it only approximates the data that the gate holds."""
        name, defined = operation.name, self._named(operation, definition_of(operation))
        stated = stated_circuit(operation)
        if stated is not None and not (stated.width <= WIDEST and same_map(defined, stated)):
            if stated.width <= WIDEST:
                self._warn(_APPROXIMATED.format(name))
            return self._blocks.gate(name, (), stated)
        if defined.width <= WIDEST and misses_its_columns(operation, defined):
            self._warn(f"`{name}` was read by Qiskit's definition, which only approximates it")
        return defined

    def _body(self, name: str, definition: QuantumCircuit) -> Circuit:
        timeline = Timeline(definition.num_qubits)
        self.extend(timeline, definition, range(timeline.width), name)
        return timeline.circuit()

    def _named(self, operation: Any, definition: QuantumCircuit) -> Circuit:
        body = self._body(operation.name, definition)
        return self._blocks.gate(operation.name, getattr(operation, "params", ()), body)

    def _cheapest(self, operation: qiskit.Gate, definition: QuantumCircuit) -> Circuit:
        """The definition, or the transpiler's own synthesis if that is equal and cheaper."""
        body = self._body(operation.name, definition)
        if body.width <= WIDEST and len(body.operations) > 1:
            with suppress(QiskitError):
                other = unrolled_gate(operation)
                cheaper = cx_count(other) < cx_count(unrolled(definition))
                if cheaper and same_map(other, body, rounding(body)):
                    body = other
        return self._blocks.gate(operation.name, (), body)

    def _annotated(self, operation: qiskit.AnnotatedOperation) -> Circuit:
        # Inverses and principal powers commute with controls, which are therefore added last.
        gate, values = self._gate(operation.base_op), tuple[bool, ...]()
        for modifier in operation.modifiers:
            if isinstance(modifier, qiskit.ControlModifier):
                values = _values(modifier) + values
            elif isinstance(modifier, qiskit.PowerModifier):
                gate = power(gate, standard.real(modifier.power))
            # `DiagonalGate.inverse` gives the class in place of an instance.
            elif isinstance(modifier, qiskit.InverseModifier) or modifier is qiskit.InverseModifier:
                gate = gate.inverse
            else:
                title = f"the modifier {modifier!r} is not known"
                raise UnsupportedCircuitError(title, hint="transpile the circuit first")
        return under_controls(gate, values)

    def _controlled(self, operation: qiskit.ControlledGate) -> Circuit:
        """Controls on the base gate, if the definition bears that out.

        It need not: a controlled `cu` has lost its γ, and binding parameters skips the base gate.
        """
        defined = self._body(operation.name, definition_of(operation))
        with suppress(LamqError, QiskitError):
            if operation.base_gate is not None:
                claimed = under_controls(self._gate(operation.base_gate), _values(operation))
                if claimed.width == defined.width and self._agree(operation, claimed, defined):
                    return claimed
                if type(operation.base_gate) is library.UnitaryGate and _is_near(claimed, defined):
                    self._warn(_APPROXIMATED.format(operation.name))
                    return claimed
        return self._blocks.gate(operation.name, (), defined)

    def _agree(self, operation: qiskit.ControlledGate, claimed: Circuit, defined: Circuit) -> bool:
        if claimed.width <= WIDEST:
            return same_map(claimed, defined)
        return any(
            same_gates(self._body(operation.name, definition_of(rebuilt)), defined)
            for rebuilt in self._rebuilt(operation, claimed)
        )

    def _rebuilt(self, operation: qiskit.ControlledGate, claimed: Circuit) -> Iterator[Any]:
        """The controlled base gate, as lamq and as Qiskit would define it."""
        if len(written := write(claimed).data) == 1:
            yield written[0].operation
        # Qiskit's `control` takes a custom gate with a standard name for the standard gate.
        if not self._blocks.has_impostor:
            count, state = operation.num_ctrl_qubits, operation.ctrl_state
            yield operation.base_gate.control(count, ctrl_state=state, annotated=False)

    def _evolution(self, operation: library.PauliEvolutionGate) -> Circuit:
        definition = evolution.exact_definition(operation)
        if definition is not None:
            return self._cheapest(operation, definition)
        gate = self._body(operation.name, evolution.by_matrix(operation))
        self._warn(
            "the terms of a `PauliEvolutionGate` do not commute: its exact matrix was read, "
            "which Qiskit's decomposition only approximates"
        )
        return gate

    def _with_own_matrix(self, operation: qiskit.Gate) -> Circuit:
        """A gate of the user's class, whose definition counts only if it gives the matrix."""
        name = operation.name
        if operation.num_qubits > MATRIX_QUBITS.most and operation.definition is not None:
            self._warn(f"`{name}` is too wide to read by its matrix: its definition was read")
            return self._named(operation, definition_of(operation))
        gate = by_matrix(operation)
        with suppress(UnsupportedCircuitError):
            defined = self._named(operation, definition_of(operation))
            if same_map(defined, gate):
                return defined
            self._warn(f"the matrix and the definition of `{name}` differ: the matrix was read")
        return gate

    def _warn(self, message: str) -> None:
        self.warnings[message] = None


def _is_near(first: Circuit, second: Circuit) -> bool:
    """Whether the two differ by no more than Qiskit's approximating synthesis explains."""
    return first.width == second.width <= WIDEST and same_map(first, second, 1e-2)


def _place_gate(timeline: Timeline, name: str, gate: Circuit, wires: tuple[int, ...]) -> None:
    if gate.width != len(wires):
        title = f"`{name}` is a gate on {gate.width} qubits, but is given {len(wires)}"
        raise UnsupportedCircuitError(title, hint="build the circuit again")
    timeline.add(name, [operation.moved(wires) for operation in gate.operations], wires, gate.size)
    timeline.phase += gate.phase


def _values(controlled: qiskit.ControlledGate | qiskit.ControlModifier) -> tuple[bool, ...]:
    return standard.control_values(controlled.ctrl_state, controlled.num_ctrl_qubits)


def _owner(within: str | None) -> str:
    return "the circuit" if within is None else f"`{within}`"


def _place(circuit: QuantumCircuit, position: int, within: str | None) -> str:
    item = circuit.data[position]
    qubits = [str(circuit.find_bit(qubit).index) for qubit in item.qubits[:9]]
    shown = ", ".join(qubits[:8] + ["..."] * (len(qubits) > 8))
    on = f" on qubit{'s' * (len(qubits) > 1)} {shown}" if qubits else ""
    return f"at instruction {position} of {_owner(within)}, `{item.name}`{on}"
