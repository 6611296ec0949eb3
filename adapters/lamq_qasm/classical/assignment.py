"""Declarations, and the assignments and measurements that give variables their values."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from openqasm3 import ast

from lamq.angles import Angle, Parameter
from lamq.errors import ParseError, UnsupportedCircuitError
from lamq.limits import WIRES
from lamq_qasm.classical import bits
from lamq_qasm.classical.expressions import Evaluator, known
from lamq_qasm.classical.values import Duration, FixedAngle, Type, Value, cast
from lamq_qasm.classical.variables import Array, Cell, Digits, Entity, Qubits, Register, Variable
from lamq_qasm.monitor import Monitor
from lamq_qasm.output import Output


class Assigner:
    def __init__(self, output: Output, evaluator: Evaluator, monitor: Monitor) -> None:
        self._output, self._evaluator, self._monitor = output, evaluator, monitor
        # The outer variables that the current branch has assigned to, each as it was before.
        self._earlier: dict[Variable, Variable] = {}

    @contextmanager
    def branch(self, changed: list[Variable]) -> Iterator[None]:
        """A block under a test of measured bits. Its assignments to outer variables hold only
        within it, and those variables are added to `changed`."""
        outer, self._earlier = self._earlier, {}
        self._output.depth += 1
        try:
            yield
        finally:
            self._output.depth -= 1
            for variable, earlier in self._earlier.items():
                variable.value, variable.depth = earlier.value, earlier.depth
                variable.is_undetermined = earlier.is_undetermined
            changed += self._earlier
            self._earlier = outer

    def set(self, variable: Variable, value: Value | None) -> None:
        """None makes the variable undetermined."""
        if variable.depth < self._output.depth:
            self._earlier[variable], variable.depth = replace(variable), self._output.depth
        variable.value, variable.is_undetermined = value, value is None

    def declare_qubits(self, node: ast.QubitDeclaration) -> None:
        size = 1 if node.size is None else self._evaluator.size(node.size, "this register")
        wires = self._output.new_qubits(node.qubit.name, size)
        self._evaluator.scope.declare(node.qubit.name, Qubits(wires, single=node.size is None))

    def new(self, kind: Any) -> Array | Variable | Register:
        if not isinstance(kind, ast.BitType):
            return self._new_variable(kind)
        size = 1 if kind.size is None else self._evaluator.size(kind.size, "this register")
        self._monitor.step(size)
        if self._evaluator.scope is not self._evaluator.globals:
            return Register([Cell(depth=self._output.depth) for _ in range(size)])
        WIRES.enforce(self._output.program.bits + size, "with this register, the circuit")
        return Register([Cell(bit=bit) for bit in self._output.program.add_bits(size)])

    def declare(self, node: ast.ClassicalDeclaration) -> None:
        entity = self.new(node.type)
        if node.init_expression is not None:
            self.initialise(entity, node.init_expression)
        self._evaluator.scope.declare(node.identifier.name, entity)

    def declare_constant(self, node: ast.ConstantDeclaration) -> None:
        kind = self._evaluator.type(node.type)
        value = self._evaluator.converted(node.init_expression, kind)
        self._evaluator.scope.declare(node.identifier.name, Variable(kind, value, constant=True))

    def declare_io(self, node: ast.IODeclaration) -> None:
        if node.io_identifier.name == "output":
            entity = self.new(node.type)
        else:
            entity = self._new_variable(node.type)
            self._output.inputs.update(_make_input(entity, node.identifier.name))
        self._evaluator.scope.declare(node.identifier.name, entity)

    def alias(self, node: ast.AliasStatement) -> None:
        if not isinstance(entity := self._evaluator.entity(node.value), Qubits | Register | Array):
            raise ParseError("`let` names qubits, bits or a part of an array")
        self._evaluator.scope.declare(node.target.name, entity)

    def assign(self, node: ast.ClassicalAssignment) -> None:
        target = self._evaluator.entity(node.lvalue)
        if sign := node.op.name.removesuffix("="):
            old = self._evaluator.contents(target)
            kind = target.type if isinstance(target, Variable) else None
            operand = self._evaluator.meant_for(node.rvalue, kind)
            self._store(target, self._evaluator.operate(sign, old, operand))
        else:
            self.initialise(target, node.rvalue)

    def initialise(self, target: Entity, node: Any) -> None:
        if not isinstance(node, ast.Expression):
            self._measure_into(node, target)
        elif isinstance(target, Variable | Array):
            for variable, value in _paired(self._evaluator, target, node):
                self._store(variable, value)
        else:
            self._store(target, self._evaluator.value(node))

    def measure(self, node: ast.QuantumMeasurementStatement) -> None:
        target = None if node.target is None else self._evaluator.entity(node.target)
        self._measure_into(node.measure, target)

    def measured_value(self, node: Any) -> Value:
        count = len(self._evaluator.qubits(node.qubit).wires) if hasattr(node, "qubit") else 0
        register = Register([Cell(depth=self._output.depth) for _ in range(count)])
        self._measure_into(node, register)
        return self._evaluator.contents(register)

    def _measure_into(self, node: Any, target: Entity | None) -> None:
        if not isinstance(node, ast.QuantumMeasurement):
            title = f"`{node.name.name}` gives a result as `measure` does, but has no definition"
            raise UnsupportedCircuitError(title, hint="use `measure`")
        wires = self._evaluator.qubits(node.qubit).wires
        self._monitor.step(4 * len(wires))
        if isinstance(target, Register):
            bits.measure(self._output.body, wires, target.cells, self._output.depth)
        elif target is None:
            for wire in wires:
                self._output.body.measure(wire, None)
        else:
            self._store(target, self.measured_value(node))

    def _store(self, target: Entity, value: Value) -> None:
        self._monitor.step(len(target.cells) if isinstance(target, Register) else 2)
        if isinstance(target, Register):
            bits.assign(self._output.body, target.cells, value, self._output.depth)
        elif isinstance(target, Digits):
            self._monitor.step(len(target.positions))
            variable = target.variable
            is_new = variable.value is None and not variable.is_undetermined
            old = 0 if is_new else self._evaluator.contents(variable)
            self._store(variable, _with_digits(target, known(old), value))
        elif not isinstance(target, Variable):
            raise ParseError("a number cannot be assigned to qubits or to a whole array")
        elif target.constant:
            raise ParseError("a constant or an `input` cannot be assigned to")
        else:
            self.set(target, cast(value, target.type))

    def _new_variable(self, node: Any) -> Array | Variable:
        """A variable of the type `node`, or an array of them, without a value."""
        is_array = isinstance(node, ast.ArrayType)
        base = self._evaluator.type(node.base_type if is_array else node)
        shape = (
            [self._evaluator.size(size, "this array") for size in node.dimensions]
            if is_array
            else []
        )
        WIRES.enforce(count := math.prod(max(1, size) for size in shape), "this array")
        self._monitor.step(count * max(1, len(shape)))

        def made(dimensions: Sequence[int]) -> Array | Variable:
            if dimensions:
                return Array([made(dimensions[1:]) for _ in range(dimensions[0])])
            return Variable(
                base,
                Duration() if base.kind in ("duration", "stretch") else None,
                depth=self._output.depth,
            )

        return made(shape)


def _make_input(entity: Array | Variable, name: str) -> Iterator[Parameter]:
    """Let each real of an `input` be a parameter. Those of an array are `name[0]` and so on."""
    if isinstance(entity, Array):
        for position, item in enumerate(entity.items):
            yield from _make_input(item, f"{name}[{position}]")
        return
    entity.constant = entity.is_input = True
    if entity.type.kind in ("float", "angle"):
        entity.value = Angle.of(parameter := Parameter(name))
        yield parameter


def _paired(
    evaluator: Evaluator, target: Array | Variable, node: Any
) -> list[tuple[Variable, Value]]:
    """Each variable of the target with its new value, all computed before any is written."""
    if isinstance(target, Variable):
        return [(target, evaluator.converted(node, target.type))]
    if not isinstance(node, ast.ArrayLiteral):
        return _copied(evaluator, target, evaluator.entity(node))
    _require_same_length(target, node.values)
    pairs = zip(target.items, node.values, strict=True)
    return [pair for item, value in pairs for pair in _paired(evaluator, item, value)]


def _copied(
    evaluator: Evaluator, target: Array | Variable, source: Entity
) -> list[tuple[Variable, Value]]:
    if isinstance(target, Variable):
        return [(target, cast(evaluator.contents(source), target.type))]
    if not isinstance(source, Array):
        raise ParseError("an array is needed here")
    _require_same_length(target, source.items)
    pairs = zip(target.items, source.items, strict=True)
    return [pair for item, other in pairs for pair in _copied(evaluator, item, other)]


def _require_same_length(target: Array, values: Sequence[Any]) -> None:
    if len(values) != len(target.items):
        raise ParseError(f"an array of {len(target.items)} items is given {len(values)}")


def _with_digits(digits: Digits, old: complex | Duration, value: Value) -> Value:
    """The value of the whole variable once these bits of it are replaced."""
    variable, positions = digits
    number = old.steps if isinstance(old, FixedAngle) else old
    new = known(cast(value, Type("bit", len(positions))))
    if not (isinstance(number, int) and isinstance(new, int)):
        raise ParseError("only an integer or an angle with a width has bits to assign")
    for k, position in enumerate(positions):
        number = number & ~(1 << position) | (new >> k & 1) << position
    if variable.type.kind == "angle" and variable.type.size:
        return FixedAngle(number, variable.type.size)
    return cast(number, variable.type)
