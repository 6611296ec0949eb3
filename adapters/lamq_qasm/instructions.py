"""Calls of gates: from a tree to a gate with its modifiers, and from there onto wires."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from openqasm3 import ast

from lamq.circuit.flat import Circuit
from lamq.errors import ParseError
from lamq.limits import WIRES
from lamq_qasm.classical.expressions import Evaluator, wrong_count
from lamq_qasm.classical.operators import as_angle
from lamq_qasm.classical.variables import Qubits
from lamq_qasm.gates import modifiers
from lamq_qasm.gates.modifiers import Action
from lamq_qasm.gates.table import GateTable, Idle, Plain, Values
from lamq_qasm.monitor import Monitor
from lamq_qasm.output import Output

_STEPS_OF_A_GATE = 4


class Calls:
    def __init__(
        self, output: Output, evaluator: Evaluator, gates: GateTable, monitor: Monitor
    ) -> None:
        self._output = output
        self._evaluator, self._gates, self._monitor = evaluator, gates, monitor

    def gate(self, node: ast.QuantumGate) -> Plain | Action | None:
        """Apply the call, and give its gate unless that is idle."""
        name = node.name.name
        values = tuple([self._evaluator.real(each, in_gate_call=True) for each in node.arguments])
        operands = [self._evaluator.qubits(operand) for operand in node.qubits]
        if name == "gphase" and len(values) == 1 and not self._gates.is_defined(name):
            self._monitor.warn(
                "gphase",
                "`gphase(θ)` is no part of OpenQASM 2: it was read as e^(−iθ), which PennyLane "
                "means by it, where OpenQASM 3 means e^(iθ)",
                most=1,
            )
            self._output.body.add_phase(-as_angle(values[0]))
            return None
        if (gate := self.prepared(name, values, node.modifiers)) is None:
            return None
        width = gate.qubits
        if name == "id" and isinstance(gate, Plain) and len(operands) != 1:
            # PennyLane writes its identity on any number of wires.
            return None
        if width != len(operands):
            subject = f"{name}` with its modifiers" if node.modifiers else f"{name}`"
            title = f"the number of qubits of `{subject} is {width}, not {len(operands)}"
            raise ParseError(title)
        self.broadcast(gate, operands)
        return gate

    def prepared(self, name: str, values: Values, nodes: Sequence[Any]) -> Plain | Action | None:
        """The gate at these values and under these modifiers, unless it is idle."""
        callee = self._gates.find(name)
        if isinstance(callee, Idle):
            return None
        if len(values) != callee.parameters:
            raise ParseError(wrong_count("parameters", name, callee.parameters, len(values)))
        if nodes or (gate := self._gates.plain(callee, values)) is None:
            return self._modified(self._gates.action(name, callee, values), nodes)
        self._output.disputed += self._gates.disputed_phase(name, values)
        return gate

    def phase(self, node: ast.QuantumPhase) -> None:
        angle = as_angle(self._evaluator.real(node.argument, in_gate_call=True))
        action = self._modified(Action(Circuit(0, phase=angle)), node.modifiers)
        operands = [self._evaluator.qubits(operand) for operand in node.qubits]
        if len(operands) < (width := action.circuit.width):
            raise ParseError(wrong_count("controls", "gphase", width, len(operands)))
        self._output.body.count(1)
        self.broadcast(action, operands[:width])

    def broadcast(self, gate: Plain | Action, operands: Sequence[Qubits]) -> None:
        """Apply the gate once for each position of the registers among the operands."""
        sizes = {len(wires) for wires, single in operands if not single}
        if len(sizes) > 1:
            raise ParseError("the registers of this gate have different sizes")
        rows: Iterable[Sequence[int]] = [[wires[0] for wires, _ in operands]] if not sizes else ()
        if sizes:
            columns = (repeat(wires[0]) if single else wires for wires, single in operands)
            rows = zip(*columns, strict=False)
        for wires in rows:
            self.place(gate, wires)

    def place(self, gate: Plain | Action, wires: Sequence[int]) -> None:
        if len(wires) > 1 and len(set(wires)) < len(wires):
            raise ParseError("this gate is given the same qubit twice")
        if isinstance(gate, Plain):
            self._monitor.step(_STEPS_OF_A_GATE)
            if self._output.body is self._output.program:
                self._output.body.add_named(gate.opcode, wires, gate.radians)
            else:
                # A gate's body is compared and placed as operations, so columns would not pay.
                self._output.body.add(gate.operation(wires))
            return
        self._monitor.step(_STEPS_OF_A_GATE * (8 + len(gate.circuit.operations) + len(wires)))
        self._output.body.append(gate.circuit, wires)
        self._output.disputed += gate.disputed

    def _modified(self, action: Action, nodes: Sequence[Any]) -> Action:
        for node in reversed(nodes):
            kind = node.modifier.name
            self._monitor.step(_STEPS_OF_A_GATE * (4 + len(action.circuit.operations)))
            if kind == "inv":
                action = modifiers.inverted(action)
            elif kind == "pow":
                action = modifiers.raised(
                    action, self._evaluator.real(node.argument), self._monitor
                )
            else:
                count = 1 if node.argument is None else self._evaluator.integer(node.argument)
                if count < 0:
                    raise ParseError(f"`{kind}` cannot have a negative number of controls")
                WIRES.enforce(count + action.circuit.width, f"this `{kind}`")
                action = modifiers.controlled(action, count, kind == "ctrl", self._monitor)
        return action
