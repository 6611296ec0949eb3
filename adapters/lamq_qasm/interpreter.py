"""Runs the statements of either version of OpenQASM, and builds the circuit that they make."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any

from openqasm3 import ast

from lamq.errors import LamqError, ParseError, UnsupportedCircuitError
from lamq.importing.program import Condition
from lamq.importing.refusals import Refusal
from lamq_qasm import pragmas
from lamq_qasm.classical import bits
from lamq_qasm.classical.expressions import known
from lamq_qasm.classical.operators import binary, is_true
from lamq_qasm.classical.values import Unknown, Value, Word, cast
from lamq_qasm.classical.variables import (
    Entity,
    Scope,
    Variable,
)
from lamq_qasm.definitions import Definitions, Jump
from lamq_qasm.gates.modifiers import Action
from lamq_qasm.instructions import Calls
from lamq_qasm.monitor import Monitor
from lamq_qasm.output import Output
from lamq_qasm.syntax.direct import parse
from lamq_qasm.syntax.statements import PRAGMA, Statement, Text

_PULSE = re.compile(r"\b(?:play|capture\w*|(?:set|shift|swap)_\w+)\s*\(")
_STEPS_OF_A_STATEMENT = 3


class Interpreter:
    def __init__(self, text: Text, defer: bool = False) -> None:
        self.output, self.monitor = Output(defer), Monitor()
        self._definitions = definitions = Definitions(
            text, self.output, self.monitor, self._execute
        )
        self.evaluator, self.sizes, assigner = (
            definitions.evaluator,
            definitions.sizes,
            definitions.assigner,
        )
        self.calls = Calls(self.output, self.evaluator, definitions.gates, self.monitor)
        self._handlers: dict[type, Callable[[Any], object]] = {
            ast.QuantumGate: self.calls.gate,
            ast.QuantumPhase: self.calls.phase,
            ast.QuantumMeasurementStatement: assigner.measure,
            ast.QuantumReset: self._reset,
            ast.QuantumBarrier: self._wait,
            ast.DelayInstruction: self._wait,
            ast.Box: lambda node: self._block(node.body),
            ast.CompoundStatement: lambda node: self._block(node.statements),
            ast.QubitDeclaration: assigner.declare_qubits,
            ast.ClassicalDeclaration: assigner.declare,
            ast.ConstantDeclaration: assigner.declare_constant,
            ast.IODeclaration: assigner.declare_io,
            ast.AliasStatement: assigner.alias,
            ast.ClassicalAssignment: assigner.assign,
            ast.SubroutineDefinition: definitions.define_subroutine,
            ast.ExternDeclaration: definitions.define_subroutine,
            ast.ExpressionStatement: self._expression,
            ast.BranchingStatement: self._if,
            ast.SwitchStatement: self._switch,
            ast.ForInLoop: self._for,
            ast.WhileLoop: self._while,
            ast.ReturnStatement: self._return,
            ast.Pragma: self._pragma,
        }

    def run(self, statement: Statement, nodes: Sequence[Any], metered: bool) -> bool:
        """Run a top-level statement, and tell whether the program goes on."""
        self.monitor.begin(statement, metered)
        try:
            self._execute(nodes)
        except Jump:
            return False
        return True

    def placed(self, error: Exception, node: Any) -> LamqError:
        """A failure while a node of the current statement ran, as an error at that node."""
        span = self.monitor.span(node)
        if isinstance(error, Refusal):
            word = span.source.text[span.start : span.end]
            if isinstance(node, ast.QuantumGate):
                word = node.name.name
            return error.naming("this `pragma`" if word in ("#", "pragma") else f"`{word}`").at(
                span
            )
        if isinstance(error, LamqError):
            return error.at(span)
        if isinstance(error, Jump):
            return ParseError("an angle cannot end the program", (span, ""))
        if isinstance(error, ZeroDivisionError):
            return ParseError("this divides by zero", (span, ""))
        if isinstance(error, OverflowError):
            return ParseError("a number here is too large", (span, ""))
        return ParseError("a function or a cast here has no value for its argument", (span, ""))

    def _execute(self, nodes: Sequence[Any]) -> None:
        for node in nodes:
            self.monitor.node = node
            try:
                self.monitor.step(_STEPS_OF_A_STATEMENT)
                self._handlers.get(type(node), self._other)(node)
            except (LamqError, ArithmeticError, ValueError) as error:
                raise self.placed(error, node) from None

    def _other(self, node: Any) -> None:
        match node:
            case ast.QuantumGateDefinition():
                self._definitions.gates.define(node)
            case ast.BreakStatement() | ast.ContinueStatement() | ast.EndStatement():
                raise Jump(node)
            case ast.CalibrationStatement() if _PULSE.search(node.body):
                title = "this `cal` block plays pulses, which have no matrix"
                raise UnsupportedCircuitError(title, hint="write them as gates")
            case ast.CalibrationStatement() | ast.CalibrationDefinition():
                pass
            case ast.CalibrationGrammarDeclaration():
                pass
            case _ if type(node).__name__ == "QuantumNop":
                self._check_qubits(node.operands)
            case _:
                raise ParseError("this statement is not allowed here")

    def _block(self, nodes: Sequence[Any], names: dict[str, Entity] | None = None) -> None:
        outer = self.evaluator.scope
        self.evaluator.scope = Scope(outer, names or {})
        try:
            self._execute(nodes)
        finally:
            self.evaluator.scope = outer

    def _reset(self, node: ast.QuantumReset) -> None:
        for wire in self.evaluator.qubits(node.qubits).wires:
            self.monitor.step(2)
            self.output.body.reset(wire)

    def _wait(self, node: ast.QuantumBarrier | ast.DelayInstruction) -> None:
        self._check_qubits(node.qubits)

    def _check_qubits(self, operands: Iterable[Any]) -> None:
        for operand in operands:
            self.evaluator.qubits(operand)

    def _expression(self, node: ast.ExpressionStatement) -> None:
        match node.expression:
            case ast.Identifier(name=name) if name == PRAGMA:
                self._pragma(node)
            case ast.FunctionCall(name=ast.Identifier(name=name)) as call if (
                name in self._definitions.subroutines
            ):
                self._definitions.run_subroutine(call)
            case ast.Identifier(name=name) | ast.FunctionCall(name=ast.Identifier(name=name)):
                # A gate that has lost its qubits would else be dropped in silence.
                raise ParseError(f"`{name}` is given no qubits, and is no subroutine")
            case expression:
                self.evaluator.value(expression)

    def _pragma(self, node: ast.QASMNode) -> None:
        if (unitary := pragmas.read(self.monitor.span(node))) is not None:
            rows, barrier = unitary
            operands = [self.evaluator.qubits(each) for each in parse(barrier, 3)[0].qubits]
            self.monitor.step(300 + len(barrier.text) + 4 * len(rows) ** 2)
            self.calls.broadcast(Action(pragmas.gate(rows, len(operands))), operands)

    def _if(self, node: ast.BranchingStatement) -> None:
        self._branch([(self.evaluator.value(node.condition), node.if_block)], node.else_block)

    def _switch(self, node: ast.SwitchStatement) -> None:
        target, seen, branches = self.evaluator.value(node.target), set[int](), []
        for labels, block in node.cases:
            numbers = set(map(self.evaluator.integer, labels))
            if seen & numbers:
                raise ParseError(f"two cases of this `switch` are both {min(seen & numbers)}")
            seen |= numbers
            tests = (binary("==", target, number) for number in sorted(numbers))
            branches.append((_any_of(tests), block.statements))
        self._branch(branches, node.default.statements if node.default else [])

    def _branch(
        self, branches: Sequence[tuple[Value, Sequence[Any]]], otherwise: Sequence[Any]
    ) -> None:
        """Run the block whose condition holds. No two of them hold at once."""
        unknown = [(value, block) for value, block in branches if isinstance(value, Unknown)]
        for value, block in branches:
            if not isinstance(value, Unknown) and is_true(value):
                self._block(block)
                return
        if not unknown:
            self._block(otherwise)
            return
        # All is tested first, since a block may measure into the same bits.
        tests = [bits.test(self.output.body, value) for value, _ in unknown]
        guarded = [(holds, block) for (holds, _), (_, block) in zip(tests, unknown, strict=True)]
        if otherwise:
            some = _any_of(value for value, _ in unknown)
            assert isinstance(some, Unknown)
            guarded.append((bits.test(self.output.body, some)[1], otherwise))
        assigner, changed = self._definitions.assigner, list[Variable]()
        for condition, block in guarded:
            with assigner.branch(changed):
                self._when(condition, block)
        for variable in changed:
            assigner.set(variable, None)

    def _when(self, condition: Condition, block: Sequence[Any]) -> None:
        try:
            with self.output.body.when(condition):
                self._block(block)
        except Jump as jump:
            title = "whether the program leaves its block here depends on a measurement"
            hint = "put what follows under the opposite test"
            place = self.monitor.span(jump.node), ""
            raise UnsupportedCircuitError(title, place, hint=hint) from None

    def _for(self, node: ast.ForInLoop) -> None:
        kind, name = self.evaluator.type(node.type), node.identifier.name
        is_counter = kind.kind in ("int", "uint")
        for value in self.evaluator.loop_values(node.set_declaration, kind):
            # Qiskit lets a counter run past what its type can hold.
            if not (is_counter and type(value) is int):
                value = cast(value, kind)
            elif kind.size and (word := Word(value, kind.kind, kind.size)) == value:
                value = word
            variable = Variable(kind, value, depth=self.output.depth, is_counter=is_counter)
            if not self._pass(node.block, {name: variable}):
                break

    def _while(self, node: ast.WhileLoop) -> None:
        while True:
            self.monitor.node = node
            if isinstance(condition := self.evaluator.value(node.while_condition), Unknown):
                title = "a `while` loop on measured bits has no unitary, and cannot be deferred"
                raise UnsupportedCircuitError(title, hint="write a `for` loop around an `if`")
            if not (is_true(known(condition)) and self._pass(node.block, {})):
                return

    def _pass(self, block: Sequence[Any], names: dict[str, Entity]) -> bool:
        """Run a loop's block once, and tell whether the loop goes on."""
        self.monitor.step(_STEPS_OF_A_STATEMENT)
        try:
            self._block(block, names)
        except Jump as jump:
            if not isinstance(jump.node, ast.BreakStatement | ast.ContinueStatement):
                raise
            return isinstance(jump.node, ast.ContinueStatement)
        return True

    def _return(self, node: ast.ReturnStatement) -> None:
        if node.expression is None:
            raise Jump(node)
        if isinstance(node.expression, ast.Expression):
            raise Jump(node, self.evaluator.meant_for(node.expression, self._definitions.returns))
        raise Jump(node, self._definitions.assigner.measured_value(node.expression))


def _any_of(conditions: Iterable[Value]) -> Value:
    return reduce(partial(binary, "||"), conditions)
