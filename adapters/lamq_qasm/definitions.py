"""Runs the bodies of subroutines and gates, each in a scope of its own."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast

from lamq.errors import LamqError, ParseError, UnsupportedCircuitError
from lamq.importing.program import Body
from lamq.limits import NESTING, OPERATIONS
from lamq_qasm.classical import bits
from lamq_qasm.classical.assignment import Assigner
from lamq_qasm.classical.expressions import Evaluator, wrong_count
from lamq_qasm.classical.values import Type, Unknown, Value, cast, from_bits
from lamq_qasm.classical.variables import (
    Array,
    Entity,
    Qubits,
    Scope,
    Variable,
)
from lamq_qasm.gates.modifiers import Action
from lamq_qasm.gates.table import Defined, GateTable, Values
from lamq_qasm.monitor import Monitor
from lamq_qasm.output import Output
from lamq_qasm.sizes import Sizes
from lamq_qasm.syntax.statements import Statement, Text

_MOST_NOTES = 3


class Jump(Exception):
    """A `break`, `continue`, `return` or `end` on its way out of the blocks around it."""

    def __init__(self, node: ast.Statement, value: Value | None = None) -> None:
        self.node, self.value = node, value


class Definitions:
    """`execute` runs statements. The parts that have to call back into this one are made here."""

    def __init__(
        self, text: Text, output: Output, monitor: Monitor, execute: Callable[[Sequence[Any]], None]
    ) -> None:
        self.evaluator = Evaluator(
            monitor, self._call_subroutine, self._guarded, output.physical_wire
        )
        self.gates = GateTable(text, monitor, self._expand, self._size_of_gate)
        self.sizes = Sizes(self.evaluator, self.gates, monitor)
        self.assigner = Assigner(output, self.evaluator, monitor)
        self.subroutines: dict[str, tuple[Any, Statement]] = {}
        # The type that the running subroutine returns.
        self.returns: Type | None = None
        self._output, self._monitor, self._execute = output, monitor, execute
        self._nesting = 0

    def define_subroutine(self, node: ast.SubroutineDefinition | ast.ExternDeclaration) -> None:
        if node.name.name in self.subroutines or node.name.name in self.evaluator.used_functions:
            raise ParseError(f"`{node.name.name}` has been defined or called already")
        self.subroutines[node.name.name] = node, self._monitor.statement

    def _call_subroutine(self, call: ast.FunctionCall) -> Value | None:
        if call.name.name not in self.subroutines:
            return None
        if (value := self.run_subroutine(call)) is None:
            raise ParseError(f"`{call.name.name}` returns no value")
        return value

    def _guarded(self, condition: Unknown, node: ast.Expression) -> Value:
        """The right side of `&&` or `||`, whose subroutines act only where it is evaluated."""
        if not self._calls_subroutine(node):
            return self.evaluator.value(node)
        body, changed = self._output.body, list[Variable]()
        holds, _ = bits.test(body, condition)
        try:
            with self.assigner.branch(changed), body.when(holds):
                value = self.evaluator.value(node)
        except Jump:
            title = "whether the program ends here depends on a measurement"
            raise UnsupportedCircuitError(title, hint="put what follows under a test") from None
        for variable in changed:
            self.assigner.set(variable, None)
        return value

    def _calls_subroutine(self, tree: Any) -> bool:
        if isinstance(tree, ast.FunctionCall) and tree.name.name in self.subroutines:
            return True
        parts = vars(tree).values() if isinstance(tree, ast.QASMNode) else tree
        is_branch = isinstance(tree, ast.QASMNode | list)
        return is_branch and any(map(self._calls_subroutine, parts))

    def run_subroutine(self, call: ast.FunctionCall) -> Value | None:
        name = call.name.name
        node, statement = self.subroutines[name]
        if isinstance(node, ast.ExternDeclaration):
            title = f"`{name}` is `extern`, so what it does is not known"
            raise UnsupportedCircuitError(title, hint="define it with `def`")
        if len(call.arguments) != len(node.arguments):
            raise ParseError(
                wrong_count("arguments", name, len(node.arguments), len(call.arguments))
            )
        self.evaluator.varied = True
        local = Scope(self.evaluator.globals)
        for formal, actual in zip(node.arguments, call.arguments, strict=True):
            local.declare(formal.name.name, self._argument(formal, actual, local))
        with self._within(name, statement, local, metered=True):
            self._monitor.step(10)
            kind = None if node.return_type is None else self.evaluator.type(node.return_type)
            outer, self.returns = self.returns, kind
            try:
                self._execute(node.body)
            except Jump as jump:
                if not isinstance(jump.node, ast.ReturnStatement):
                    raise
                if jump.value is None or kind is None:
                    return jump.value
                returned = jump.value.bits if isinstance(jump.value, Unknown) else None
                if returned and kind.kind == "bit" and len(returned) == (kind.size or 1):
                    return from_bits(returned)
                return cast(jump.value, kind)
            finally:
                self.returns = outer
        return None

    def _argument(self, formal: Any, actual: Any, local: Scope) -> Entity:
        """The sizes in a signature are read in the subroutine's scope, not in its caller's."""
        caller = self.evaluator.scope
        if isinstance(formal, ast.QuantumArgument):
            wires = self.evaluator.qubits(actual).wires
            self.evaluator.scope = local
            size = 1 if formal.size is None else self.evaluator.integer(formal.size)
            self.evaluator.scope = caller
            if len(wires) != size:
                raise ParseError(wrong_count("qubits", formal.name.name, size, len(wires)))
            return Qubits(wires, single=formal.size is None)
        if isinstance(formal.type, ast.ArrayReferenceType):
            if not isinstance(array := self.evaluator.entity(actual), Array):
                raise ParseError(f"`{formal.name.name}` must be given an array")
            return array
        self.evaluator.scope = local
        entity = self.assigner.new(formal.type)
        self.evaluator.scope = caller
        self.assigner.initialise(entity, actual)
        return entity

    def _expand(self, gate: Defined, values: Values) -> Action:
        node, output = gate.node, self._output
        names: dict[str, Entity] = {
            formal.name: Variable(Type("float"), value, constant=True)
            for formal, value in zip(node.arguments, values, strict=True)
        }
        names |= {formal.name: Qubits((k,), single=True) for k, formal in enumerate(node.qubits)}
        outer = output.body, output.disputed, output.depth
        output.body, output.disputed, output.depth = Body(gate.qubits), 0.0, 0
        try:
            with self._within_gate(gate, names, self._monitor.metered or gate.size is None):
                self._monitor.step(100)
                self._execute(node.body)
            return Action(output.body.finish(), output.disputed)
        except Jump:
            raise ParseError("a gate cannot end the program") from None
        finally:
            output.body, output.disputed, output.depth = outer

    def _size_of_gate(self, gate: Defined) -> int | None:
        with self._within_gate(gate, {}, metered=True, is_call=False):
            formals = (formal.name for formal in (*gate.node.arguments, *gate.node.qubits))
            size = self.sizes.of_block(gate.node.body, dict.fromkeys(formals))
        return None if size is None else min(1 + size, OPERATIONS.most + 1)

    @contextmanager
    def _within_gate(
        self, gate: Defined, names: dict[str, Entity], metered: bool, is_call: bool = True
    ) -> Iterator[None]:
        evaluator = self.evaluator
        # A program cannot change the `pi` of a gate that it did not write.
        scope = Scope(
            evaluator.globals if gate.origin == "file" else evaluator.globals.parent, names
        )
        outer = self.gates.origin, evaluator.in_gate
        self.gates.origin, evaluator.in_gate = gate.origin, True
        try:
            with self._within(
                gate.node.name.name if is_call else None, gate.statement, scope, metered
            ):
                yield
        finally:
            self.gates.origin, evaluator.in_gate = outer

    @contextmanager
    def _within(
        self, name: str | None, statement: Statement, scope: Scope, metered: bool
    ) -> Iterator[None]:
        """Step into a definition. Errors in it say where it was called by this name."""
        monitor = self._monitor
        NESTING.enforce(self._nesting, "this chain of calls")
        outer = monitor.statement, monitor.node, monitor.metered, self.evaluator.scope
        monitor.statement, monitor.metered, self.evaluator.scope = statement, metered, scope
        self._nesting += 1
        try:
            try:
                yield
            finally:
                monitor.statement, monitor.node, monitor.metered, self.evaluator.scope = outer
                self._nesting -= 1
        except LamqError as error:
            if name is not None and len(error.diagnostic.notes) < _MOST_NOTES:
                error.noting(f"in `{name}`, called at {monitor.span(monitor.node)}")
            raise
