"""How many gates a statement makes, where that can be told without running it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from openqasm3 import ast

from lamq.errors import LamqError
from lamq.limits import OPERATIONS
from lamq_qasm.classical.expressions import Evaluator
from lamq_qasm.classical.values import Type, Value
from lamq_qasm.classical.variables import Entity, Scope, Variable
from lamq_qasm.gates.table import Defined, GateTable
from lamq_qasm.monitor import Monitor

_TOO_MANY = OPERATIONS.most + 1
_STEPS_OF_A_BLOCK = 10


class Sizes:
    """A size is known for instructions, and for boxes and loops of them whose ranges depend only
    on constants and outer loops. A power of a gate counts as the gate, and no size is more than
    one past the limit."""

    def __init__(self, evaluator: Evaluator, gates: GateTable, monitor: Monitor) -> None:
        self._evaluator, self._gates, self._monitor = evaluator, gates, monitor

    def of_block(
        self, nodes: Sequence[Any], names: Mapping[str, Value | None] = MappingProxyType({})
    ) -> int | None:
        """`names` are those of the block, with their values where those are known."""
        self._monitor.step(_STEPS_OF_A_BLOCK + min(2 * len(nodes), 1000))
        outer = self._evaluator.scope
        variables: dict[str, Entity] = {name: Variable(Type("int"), names[name]) for name in names}
        self._evaluator.scope = Scope(outer, variables)
        try:
            sizes = [self.of(node) for node in nodes]
        finally:
            self._evaluator.scope = outer
        return None if None in sizes else min(sum(filter(None, sizes)), _TOO_MANY)

    def of(self, node: Any) -> int | None:
        match node:
            case ast.QuantumGate():
                return _product(self._of_gate(node), self._breadth(node.qubits))
            case ast.QuantumPhase():
                return self._breadth(node.qubits)
            case ast.QuantumReset():
                return self._breadth([node.qubits])
            case ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement(qubit=operand)):
                return self._breadth([operand])
            case ast.QuantumBarrier() | ast.DelayInstruction():
                return 1
            case ast.Box():
                return self.of_block(node.body)
            case ast.BranchingStatement(condition=ast.BooleanLiteral(value=True)):
                return self.of_block(node.if_block)
            case ast.ForInLoop():
                return self._of_loop(node)
        return None

    def _of_gate(self, node: ast.QuantumGate) -> int | None:
        name = node.name.name
        if name == "gphase" and not self._gates.is_defined(name):
            return 0
        outer, self._monitor.node = self._monitor.node, node
        try:
            gate = self._gates.find(name)
        except LamqError as error:
            raise error.at(self._monitor.span(node)) from None
        self._monitor.node = outer
        return gate.size if isinstance(gate, Defined) else 1

    def _of_loop(self, node: ast.ForInLoop) -> int | None:
        if (values := self._loop_values(node)) is None:
            return None
        if (each := self.of_block(node.block, {node.identifier.name: None})) is not None:
            # The slice keeps `len` from overflowing.
            return _product(max(1, each), len(values[:_TOO_MANY]))
        total = 0
        for value in values:
            if (each := self.of_block(node.block, {node.identifier.name: value})) is None:
                return None
            if (total := total + max(1, each)) >= _TOO_MANY:
                return _TOO_MANY
        return total

    def _loop_values(self, node: ast.ForInLoop) -> Sequence[Value] | None:
        is_listed = isinstance(node.set_declaration, ast.RangeDefinition | ast.DiscreteSet)
        if not is_listed or not isinstance(node.type, ast.IntType | ast.UintType):
            return None
        varied, self._evaluator.varied = self._evaluator.varied, False
        try:
            values = self._evaluator.loop_values(node.set_declaration)
            return None if self._evaluator.varied else values
        except (LamqError, ArithmeticError, ValueError):
            return None
        finally:
            self._evaluator.varied = varied

    def _breadth(self, operands: Sequence[Any]) -> int | None:
        """How many times an instruction is repeated over its registers."""
        breadth = 1
        for operand in () if self._evaluator.in_gate else operands:
            if isinstance(operand, ast.IndexedIdentifier) and _is_one_index(operand.indices[-1]):
                continue
            try:
                wires, single = self._evaluator.qubits(operand)
            except (LamqError, ArithmeticError, ValueError):
                return None
            breadth = breadth if single else len(wires)
        return breadth


def _is_one_index(index: ast.IndexElement) -> bool:
    return isinstance(index, list) and not isinstance(index[0], ast.RangeDefinition)


def _product(first: int | None, second: int | None) -> int | None:
    return None if first is None or second is None else min(first * second, _TOO_MANY)
