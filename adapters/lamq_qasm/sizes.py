"""How many gates a statement makes, where that can be told without running it."""

from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from lamq.errors import LamqError
from lamq.limits import OPERATIONS
from lamq_qasm.classical.expressions import Evaluator
from lamq_qasm.classical.values import Type
from lamq_qasm.classical.variables import Scope, Variable
from lamq_qasm.gates.table import Defined, GateTable
from lamq_qasm.monitor import Monitor

_TOO_MANY = OPERATIONS.most + 1


class Sizes:
    """A size is known for instructions, and for boxes and loops of them over constant ranges.
    It counts a power of a gate as the gate, and stops at one past the limit."""

    def __init__(self, evaluator: Evaluator, gates: GateTable, monitor: Monitor) -> None:
        self._evaluator, self._gates, self._monitor = evaluator, gates, monitor

    def of_block(self, nodes: Sequence[Any], hidden: Sequence[ast.Identifier] = ()) -> int | None:
        """`hidden` are the names whose values are not known yet."""
        outer = self._evaluator.scope
        self._evaluator.scope = Scope(outer, {name.name: Variable(Type("int")) for name in hidden})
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
                each = self.of_block(node.block, [node.identifier])
                return _product(1 if each == 0 else each, self._passes(node))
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

    def _passes(self, node: ast.ForInLoop) -> int | None:
        if not isinstance(node.set_declaration, ast.RangeDefinition | ast.DiscreteSet):
            return None
        varied, self._evaluator.varied = self._evaluator.varied, False
        try:
            # The slice keeps `len` from overflowing.
            passes = len(self._evaluator.loop_values(node.set_declaration)[:_TOO_MANY])
            return None if self._evaluator.varied else passes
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
