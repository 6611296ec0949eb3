"""What a Qiskit gate does, by its class and its definition and never by its name.

A gate means what `Operator` makes of it: its matrix if it has one, else its definition.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qiskit
from qiskit.circuit import library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from lamq.angles import Angle
from lamq.circuit.flat import Circuit
from lamq.circuit.passes.decomposition import under_controls
from lamq.errors import LamqError, UnsupportedCircuitError
from lamq.importing.blocks import SUFFIX, Blocks
from lamq.importing.comparison import WIDEST, rounding, same_gates, same_map, samples
from lamq.importing.powers import power
from lamq.importing.program import unbounded_loop
from lamq.importing.refusals import Refusal
from lamq.importing.standard import FORMS, standard_gate
from lamq.limits import MATRIX_QUBITS
from lamq_qiskit import standard
from lamq_qiskit.angles import angle_of, is_symbolic, real
from lamq_qiskit.reading import evolution
from lamq_qiskit.reading.inspection import (
    by_matrix,
    definition_of,
    does_nothing,
    has_matrix,
    identity,
    is_from_qasm,
)
from lamq_qiskit.reading.stated import misses_its_columns, stated_circuit
from lamq_qiskit.writing import write
from lamq_qiskit.writing.synthesis import cx_count, unrolled, unrolled_gate

_MATRIX_ONLY = (library.UnitaryGate, library.HamiltonianGate, library.RVGate)
# Their definitions are exact, and stay small where their matrices do not.
_DEFINITION_ONLY = (library.QFTGate, library.PauliGate, library.PauliProductRotationGate)
_RESYNTHESISED = (library.FullAdderGate, library.ModularAdderGate, library.MultiplierGate)
_LOOPS = (qiskit.ControlFlowOp, qiskit.BreakLoopOp, qiskit.ContinueLoopOp)
_APPROXIMATED = "Qiskit's definition only approximates `{}`: the gate's own data were read"


class Gates:
    """`body` reads a definition, given the name of the gate that has it."""

    def __init__(self, body: Callable[[str, QuantumCircuit], Circuit]) -> None:
        self.warnings: dict[str, None] = {}
        self._body = body
        self._blocks = Blocks()
        # Each entry holds its operation too, so that no `id` in a key is used again.
        self._seen: dict[Hashable, tuple[qiskit.Operation, Circuit]] = {}

    def circuit(self, operation: Any) -> Circuit:
        """What a unitary operation does, on wires of its own."""
        key = identity(operation)
        if key not in self._seen:
            self._seen[key] = operation, self._convert(operation)
        return self._seen[key][1]

    def _convert(self, operation: Any) -> Circuit:
        kind = getattr(operation, "base_class", type(operation))
        if kind in standard.NAMES:
            return _standard(standard.NAMES[kind], operation)
        if kind is library.GlobalPhaseGate:
            return Circuit(0, phase=angle_of(operation.params[0]))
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
        if isinstance(operation, _LOOPS):
            raise unbounded_loop()
        if isinstance(operation, qiskit.Store):
            hint = "`defer` takes classical bits that only measurements write"
            raise Refusal("is classical computation, which has no unitary", hint)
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

    def _named(self, operation: Any, definition: QuantumCircuit) -> Circuit:
        body = self._body(operation.name, definition)
        angles: list[Angle] = []
        with suppress(UnsupportedCircuitError):
            if operation.name.removesuffix("_dg").removesuffix(SUFFIX) in FORMS:
                angles = [angle_of(each) for each in operation.params]
        return self._blocks.gate(operation.name, angles, body)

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
        gate, values = self.circuit(operation.base_op), tuple[bool, ...]()
        for modifier in operation.modifiers:
            if isinstance(modifier, qiskit.ControlModifier):
                values = _values(modifier) + values
            elif isinstance(modifier, qiskit.PowerModifier):
                gate = power(gate, real(modifier.power))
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
                claimed = under_controls(self.circuit(operation.base_gate), _values(operation))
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
        if any(map(is_symbolic, operation.params)) and operation.definition is not None:
            defined = self._named(operation, definition_of(operation))
            found = [same_map(c, by_matrix(_bound(operation, at))) for at, (c,) in samples(defined)]
            if found and all(found):
                return defined
        gate = by_matrix(operation)
        with suppress(UnsupportedCircuitError):
            defined = self._named(operation, definition_of(operation))
            if same_map(defined, gate):
                return defined
            self._warn(f"the matrix and the definition of `{name}` differ: the matrix was read")
        return gate

    def _warn(self, message: str) -> None:
        self.warnings[message] = None


def _bound(operation: qiskit.Gate, values: dict[str, float]) -> qiskit.Gate:
    holder = QuantumCircuit(operation.num_qubits)
    holder.append(operation, holder.qubits)
    return holder.assign_parameters(values, strict=False).data[0].operation


def _is_near(first: Circuit, second: Circuit) -> bool:
    """Whether the two differ by no more than Qiskit's approximating synthesis explains."""
    return first.width == second.width <= WIDEST and same_map(first, second, 1e-2)


def _values(controlled: qiskit.ControlledGate | qiskit.ControlModifier) -> tuple[bool, ...]:
    return standard.control_values(controlled.ctrl_state, controlled.num_ctrl_qubits)


def _standard(name: str, operation: qiskit.Gate) -> Circuit:
    if len(operation.params) != FORMS[name].angles:
        raise Refusal("has the wrong number of parameters", "build the circuit again")
    values = _values(operation) if isinstance(operation, qiskit.ControlledGate) else ()
    return standard_gate(name, [angle_of(each) for each in operation.params], values)
