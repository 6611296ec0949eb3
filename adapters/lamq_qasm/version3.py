"""OpenQASM 3 through Qiskit's converter, with gates, modifiers and loops read by lamq.

Qiskit's own handling of those binds a gate's parameters in alphabetical order, controls gates by
their names, and copies every definition at every call.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from typing import Any, NoReturn

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit, library
from qiskit.exceptions import QiskitError
from qiskit_qasm3_import import ConversionError, types
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.state import GateScope, LocalScope, State

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Span
from lamq.errors import LamqError, ParseError, UnsupportedCircuitError, suggestion, warn
from lamq.importing.program import classical_control
from lamq.limits import OPERATIONS, WIRES
from lamq_qasm import gates3
from lamq_qasm.expressions3 import Resolver, refuse_construct
from lamq_qasm.statements import Statement
from lamq_qasm.syntax3 import Parser, span_at
from lamq_qasm.usual_gates import USUAL_GATES, Signature, harmless
from lamq_qiskit import reading
from lamq_qiskit.angles import real

_BUILT_IN = {"U": Signature(3, 1, library.UGate), "CX": Signature(0, 2, library.CXGate)}
_UNSUPPORTED = re.compile(r"supported|cannot be resolved|unhandled|can only handle|in Qiskit")
_EXPANDED = "with this statement expanded, the circuit"
_MOST_WARNINGS = 3


def read(statements: Sequence[Statement]) -> Circuit:
    parser, converter, state = Parser(), _Converter(), State()
    for statement in statements:
        with converter.reading(statement):
            for node in parser.parse(statement):
                converter.add(node, state)
    circuit = reading.read(state.circuit, locate=converter.spans.__getitem__)
    for span, message in list(converter.warnings.items())[:_MOST_WARNINGS]:
        warn(f"{span}: {message}")
    names = [converter.lone_qubits.get(qubit) for qubit in state.circuit.qubits]
    labels = (name or label for name, label in zip(names, circuit.labels, strict=True))
    return replace(circuit, labels=tuple(labels))


class _Converter(ConvertVisitor):
    def __init__(self) -> None:
        super().__init__()
        self.spans: list[Span] = []
        self.warnings: dict[Span, str] = {}
        self.lone_qubits: dict[Qubit, str] = {}
        self._gates = USUAL_GATES | _BUILT_IN
        # The expanded size of each gate that has been defined or called.
        self._sizes = {"U": 1}
        self._size = 0
        self._in_block = False
        self._statement: Statement

    @contextmanager
    def reading(self, statement: Statement) -> Iterator[None]:
        """Turn whatever Qiskit raises into an error at this statement."""
        self._statement = statement
        try:
            yield
        except LamqError as error:
            raise error.at(statement.span) from None
        except ConversionError as error:
            raise _placed(error.message, statement) from None
        except IndexError:
            raise ParseError("an index here is out of range", (statement.span, "")) from None
        except AttributeError:
            raise ParseError("a value here has the wrong type", (statement.span, "")) from None
        except (QiskitError, ArithmeticError, TypeError, ValueError) as error:
            reason = getattr(error, "message", error)
            raise ParseError(f"this cannot be evaluated: {reason}", (statement.span, "")) from None

    def add(self, node: Any, state: State) -> None:
        self._in_block = isinstance(node, ast.ForInLoop | ast.Box)
        size = self._size + self._expanded_size(node, state)
        OPERATIONS.enforce(size, _EXPANDED)
        self._run([node], state, self._statement.span)

    def _run(self, nodes: Sequence[Any], state: State, span: Span | None = None) -> None:
        for node in nodes:
            self.visit(node, state)
            if state.scope is not Scope.GATE:
                new = len(state.circuit.data) - len(self.spans)
                self.spans += [span or self._span(node)] * new
                OPERATIONS.enforce(len(self.spans), _EXPANDED)

    def _span(self, node: Any) -> Span:
        return span_at(self._statement, node.span.start_line, node.span.start_column)

    def _expanded_size(self, node: Any, state: State) -> int:
        """A lower bound, known before any loop is run or any gate expanded."""
        match node:
            case ast.QuantumGate(name=ast.Identifier(name=name)):
                if name not in self._gates:
                    title = f"the gate `{name}` is not defined"
                    raise ParseError(
                        title, (self._span(node), ""), hint=suggestion(name, self._gates)
                    )
                return self._sizes.setdefault(name, 1) * self._breadth(node.qubits, state)
            case ast.QuantumPhase(qubits=operands):
                return self._breadth(operands, state)
            case ast.QuantumReset(qubits=operand):
                return self._breadth([operand], state)
            case ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement(qubit=operand)):
                return self._breadth([operand], state)
            case ast.Box(body=body):
                return sum(self._expanded_size(inner, state) for inner in body)
            case ast.ForInLoop(block=body):
                try:
                    times = len(self._indices(node, state)[: OPERATIONS.most + 1])
                except ConversionError:
                    # An outer loop's variable has no value yet. Running the loop gives the cause.
                    return 1
                return times * max(1, sum(self._expanded_size(inner, state) for inner in body))
        return 1

    def _breadth(self, operands: Sequence[Any], state: State) -> int:
        """How many times an instruction is repeated over its registers, as far as is known."""
        breadth = 1
        for operand in operands if self._in_block else ():
            # An operand that depends on a loop's variable is one qubit.
            with suppress(ConversionError, IndexError):
                qubits = self._resolve_qarg(operand, state)
                breadth = max(breadth, 1 if isinstance(qubits, Qubit) else len(qubits))
        return breadth

    def _resolve_generic(self, node: Any, context: State, strict: bool) -> Any:
        return Resolver(context, strict, self._warn).resolve(node)

    def _warn(self, message: str) -> None:
        self.warnings.setdefault(self._statement.span, message)

    def generic_visit(self, node: Any, context: Any = None) -> NoReturn:
        source, start, end = self._span(node)
        refuse_construct(node, source.text[start:end])

    def visit_BranchingStatement(self, node: Any, context: State) -> NoReturn:
        source, start, end = span = self._span(node)
        raise classical_control().naming(f"`{source.text[start:end]}`").at(span)

    visit_WhileLoop = visit_SwitchStatement = visit_BranchingStatement
    visit_BreakStatement = visit_ContinueStatement = visit_BranchingStatement

    def visit_IODeclaration(self, node: ast.IODeclaration, context: State) -> State:
        if node.io_identifier is ast.IOKeyword.input:
            title = f"the `input` parameter `{node.identifier.name}` is unbound"
            raise UnsupportedCircuitError(title, hint="write its value in its place")
        return super().visit_IODeclaration(node, context)

    def visit_QubitDeclaration(self, node: ast.QubitDeclaration, context: State) -> State:
        self._declare(context.circuit.num_qubits, node.size, context)
        super().visit_QubitDeclaration(node, context)
        if node.size is None:
            self.lone_qubits[context.symbol_table.get(node.qubit.name).data] = node.qubit.name
        return context

    def visit_ClassicalDeclaration(self, node: ast.ClassicalDeclaration, context: State) -> State:
        if isinstance(node.type, ast.BitType):
            self._declare(context.circuit.num_clbits, node.type.size, context)
        return super().visit_ClassicalDeclaration(node, context)

    def _declare(self, declared: int, size: ast.Expression | None, context: State) -> None:
        try:
            count = 1 if size is None else self._resolve_constant_int(size, context)
        except ConversionError as error:
            hint = "write the size as a whole number"
            raise ParseError(_placed(error.message, self._statement).args[0], hint=hint) from None
        WIRES.enforce(declared + count, "with this register, the circuit")

    def visit_QuantumGateDefinition(self, node: ast.QuantumGateDefinition, context: State) -> State:
        name, statement = node.name.name, self._statement
        size = 1 + sum(self._expanded_size(inner, context) for inner in node.body)
        if name in self._sizes:
            raise ParseError(f"the gate `{name}` has been defined or called already")
        self._sizes[name] = min(size, OPERATIONS.most + 1)

        def body(values: Sequence[float]) -> QuantumCircuit:
            with self.reading(statement), GateScope(context) as inner:
                qubits = [Qubit() for _ in node.qubits]
                inner.circuit.add_bits(qubits)
                for argument, value in zip(node.arguments, values, strict=True):
                    _bind(inner, argument, value, types.Float(const=True))
                for operand, qubit in zip(node.qubits, qubits, strict=True):
                    _bind(inner, operand, qubit, types.Qubit())
                self._run(node.body, inner)
            return inner.circuit

        @cache
        def call(*values: float) -> gates3.FileGate:
            return gates3.FileGate(harmless(name), len(node.qubits), values, lambda: body(values))

        self._gates[name] = Signature(len(node.arguments), len(node.qubits), call)
        return context

    def visit_QuantumGate(self, node: ast.QuantumGate, context: State) -> State:
        name = node.name.name
        if node.duration is not None:
            raise ConversionError("a gate with a duration is not supported", node)
        signature = self._gates[name]
        if len(node.arguments) != signature.parameters:
            counts = f"{signature.parameters}, not {len(node.arguments)}"
            raise ConversionError(f"the number of parameters of '{name}' is {counts}", node)
        values = [real(self._resolve_angle(argument, context)) for argument in node.arguments]
        return self._apply(signature.build(*values), self._sizes[name], node, context)

    def visit_QuantumPhase(self, node: ast.QuantumPhase, context: State) -> State:
        gate = library.GlobalPhaseGate(real(self._resolve_angle(node.argument, context)))
        return self._apply(gate, 1, node, context)

    def _apply(self, gate: Any, size: int, node: Any, context: State) -> State:
        for modifier in reversed(node.modifiers):
            gate = self._apply_gate_modifier(modifier, gate, context)
        if gate.num_qubits != len(node.qubits):
            counts = f"{gate.num_qubits}, not {len(node.qubits)}"
            raise ConversionError(f"the number of qubits of this gate is {counts}", node)
        operands = [self._resolve_qarg(operand, context) for operand in node.qubits]
        for qubits in self._broadcast_gate(operands, node) if operands else [()]:
            if len(set(qubits)) < len(qubits):
                raise ConversionError("this gate is given the same qubit twice", node)
            if context.scope is not Scope.GATE:
                self._size += size
                OPERATIONS.enforce(self._size, _EXPANDED)
            context.circuit._append(CircuitInstruction(gate, qubits))
        return context

    def _apply_gate_modifier(self, modifier: Any, gate: Any, context: State) -> Any:
        kind, argument = modifier.modifier.name, modifier.argument
        if kind == "inv":
            return gates3.inverted(gate)
        if kind == "pow":
            return gates3.raised(gate, self._resolve_constant_float(argument, context))
        count = 1 if argument is None else self._resolve_constant_int(argument, context)
        WIRES.enforce(count, f"this `{kind}`")
        return gates3.controlled(gate, count, kind == "ctrl")

    def visit_QuantumBarrier(self, node: Any, context: State) -> State:
        """Neither a barrier nor a delay has any effect, so only its operands are checked."""
        for operand in node.qubits:
            self._resolve_qarg(operand, context)
        return context

    visit_DelayInstruction = visit_QuantumBarrier

    def visit_Box(self, node: ast.Box, context: State) -> State:
        with _inner_scope(context) as inner:
            self._run(node.body, inner)
        return context

    def visit_ForInLoop(self, node: ast.ForInLoop, context: State) -> State:
        for index in self._indices(node, context):
            with _inner_scope(context) as inner:
                _bind(inner, node.identifier, index, types.Int())
                self._run(node.block, inner)
        return context

    def _indices(self, node: ast.ForInLoop, context: State) -> Sequence[int]:
        if not isinstance(node.type, ast.IntType | ast.UintType):
            raise ConversionError("only integer loop variables are supported", node)
        indices, kind = self._resolve_generic(node.set_declaration, context, strict=True)
        if isinstance(kind, types.Sequence):
            return tuple(indices)
        if not isinstance(kind, types.Range) or None in (indices.start, indices.stop):
            raise ConversionError("only loops over a set or a bounded range are supported", node)
        return range(indices.start, indices.stop, 1 if indices.step is None else indices.step)


@contextmanager
def _inner_scope(context: State) -> Iterator[State]:
    with LocalScope(context) as inner:
        # A loop in a gate is still in that gate.
        inner.scope = Scope.GATE if context.scope is Scope.GATE else inner.scope
        yield inner


def _bind(state: State, name: ast.Identifier, value: object, kind: types.Type) -> None:
    symbol = Symbol(name.name, value, kind, state.scope, name)
    state.symbol_table.insert(symbol)  # type: ignore[no-untyped-call]


def _placed(message: str, statement: Statement) -> LamqError:
    span = statement.span
    if place := re.fullmatch(r"(\d+),(\d+): (.*)", message, re.DOTALL):
        message = place[3]
        # A call's tree may be that of an earlier call, whose numbers had other lengths.
        if statement.text.endswith("}"):
            span = span_at(statement, int(place[1]), int(place[2]))
    title = re.sub(r"'([^']*)'", r"`\1`", message.partition(" Previous def")[0].rstrip("."))
    title = title[:1].lower() + title[1:]
    if not _UNSUPPORTED.search(title):
        return ParseError(title, (span, ""))
    hint = "lamq reads what Qiskit's OpenQASM 3 reader does: write the gates and numbers out"
    return UnsupportedCircuitError(title, (span, ""), hint=hint)
