"""Evaluates expressions and operands in a scope."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from openqasm3 import ast

from lamq.angles import Angle, Call, unbound
from lamq.errors import ParseError, UnsupportedCircuitError, suggestion
from lamq.limits import QASM_OPERATORS, SCALAR_BITS, WIRES
from lamq_qasm.classical import operators
from lamq_qasm.classical.values import (
    Duration,
    FixedAngle,
    Type,
    Unknown,
    Value,
    Word,
    cast,
    described,
    from_bits,
    lifted,
)
from lamq_qasm.classical.variables import (
    BUILT_IN,
    Array,
    Digits,
    Entity,
    Qubits,
    Register,
    Scope,
    Selector,
    Slice,
    Variable,
    built_in_scope,
    inclusive,
    selected,
)
from lamq_qasm.monitor import Monitor
from lamq_qasm.syntax.reference import POWER_FUNCTION

_SECONDS = {"dt": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_ARITHMETIC = ("+", "-", "*", "/")
_NAMED = (ast.Identifier, ast.IndexedIdentifier, ast.IndexExpression, ast.Concatenation)
# The bits that can be read of an integer with no stated width.
_DEFAULT_WIDTH = 64


class Evaluator:
    """`subroutine` gives the result of a call, or None if no subroutine has that name.
    `guarded` evaluates an expression only where a test of measured bits holds.
    `physical` gives the wire of a qubit such as `$3`."""

    def __init__(
        self,
        monitor: Monitor,
        subroutine: Callable[[ast.FunctionCall], Value | None],
        guarded: Callable[[Unknown, ast.Expression], Value],
        physical: Callable[[int], int],
    ) -> None:
        self.globals = self.scope = Scope(built_in_scope())
        self.in_gate = False
        self.used_functions: set[str] = set()
        # Set whenever something is read that may have another value next time.
        self.varied = False
        self._monitor, self._subroutine, self._physical = monitor, subroutine, physical
        self._guarded = guarded

    def value(self, node: Any) -> Value:
        self._monitor.step()
        kind = type(node)
        if kind in (ast.IntegerLiteral, ast.FloatLiteral, ast.BooleanLiteral):
            literal: Value = node.value
            return literal
        if kind is ast.BinaryExpression:
            return self._binary(node)
        if kind in _NAMED:
            return self.contents(self.entity(node))
        match node:
            case ast.UnaryExpression():
                return operators.unary(node.op.name, self.value(node.expression))
            case ast.FunctionCall():
                return self._call(node)
            case ast.Cast():
                return self.converted(node.argument, self.type(node.type))
            case ast.BitstringLiteral():
                return Word(node.value, "bit", node.width)
            case ast.ImaginaryLiteral():
                return node.value * 1j
            case ast.DurationLiteral():
                return Duration(node.value * _SECONDS[node.unit.name], node.unit.name == "dt")
            case ast.DurationOf():
                return Duration()
            case ast.SizeOf():
                return self._size_of(node)
        raise ParseError("a number or a string of bits is needed here")

    def converted(self, node: Any, target: Type) -> Value:
        return cast(self.meant_for(node, target), target)

    def meant_for(self, node: Any, target: Type | None) -> Value:
        """The value, with a warning of slips if it is to become a real."""
        is_real = target is not None and target.kind in ("float", "angle", "complex")
        return self._as_real(node) if is_real else self.value(node)

    def integer(self, node: Any) -> int:
        value = self.value(node)
        if type(value) is int:
            return value
        value = known(value)
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            return int(value)
        found = f"{value:g}" if isinstance(value, float) else described(value)
        raise ParseError(f"a whole number is needed here, not {found}")

    def real(self, node: Any, *, in_gate_call: bool = False) -> float | Angle:
        """A finite real number, or an expression in parameters."""
        value = self._as_real(node, in_gate_call)
        if isinstance(value, Angle):
            return value
        if not isinstance(value := known(value), int | float):
            raise ParseError(f"a real number is needed here, not {described(value)}")
        if not math.isfinite(value):
            title = f"the parameter {value} is not a finite real number"
            raise UnsupportedCircuitError(title, hint="mend whatever computed it")
        return float(value)

    def qubits(self, node: Any) -> Qubits:
        if not isinstance(entity := self.entity(node), Qubits):
            raise ParseError("a qubit or a register of qubits is needed here")
        return entity

    def type(self, node: Any) -> Type:
        if isinstance(node, ast.ArrayType | ast.ArrayReferenceType):
            raise ParseError("an array is not allowed here")
        sized = node.base_type if isinstance(node, ast.ComplexType) else node
        size = getattr(sized, "size", None)
        kind = type(node).__name__.removesuffix("Type").lower()
        if size is None:
            return Type(kind)
        width = self.size(size, f"this `{kind}`")
        if kind != "bit":
            SCALAR_BITS.enforce(width, f"this `{kind}`")
        return Type(kind, width)

    def size(self, node: Any, subject: str) -> int:
        if (size := self.integer(node)) < 0:
            raise ParseError("a size cannot be negative")
        WIRES.enforce(size, subject)
        self._monitor.step(size >> 6)
        return size

    def loop_values(self, node: Any, target: Type | None = None) -> Sequence[Value]:
        if isinstance(node, ast.DiscreteSet):
            return [self.meant_for(item, target) for item in node.values]
        if isinstance(node, ast.RangeDefinition):
            start, step, end = self._slice(node)
            if start is None or end is None:
                raise ParseError("the range of a loop needs both of its ends")
            return inclusive(start, step, end)
        entity = self.entity(node)
        if isinstance(entity, Array):
            return [self.contents(item) for item in entity.items]
        if (count := _length(entity)) is None or isinstance(entity, Qubits):
            raise ParseError("a loop runs over a range, a set, an array or a register of bits")
        return [self.contents(self._part(entity, position)) for position in range(count)]

    def entity(self, node: Any) -> Entity:
        """What a name or a part of one stands for. Any other expression is a new constant."""
        kind = type(node)
        if kind is ast.Identifier:
            return self._named(node.name)
        if kind is ast.IndexedIdentifier:
            entity = self._named(node.name.name)
            for index in node.indices:
                entity = self._indexed(entity, self._selectors(index))
            return entity
        if kind is ast.IndexExpression:
            return self._indexed(self.entity(node.collection), self._selectors(node.index))
        if kind is ast.Concatenation:
            return self._joined(self.entity(node.lhs), self.entity(node.rhs))
        return Variable(Type("int"), self.value(node), constant=True)

    def contents(self, entity: Entity) -> Value:
        if isinstance(entity, Variable):
            if entity.value is not None:
                return entity.value
            if entity.is_undetermined:
                title = "whether this variable has been assigned to depends on a measurement"
                raise UnsupportedCircuitError(title, hint="use it within the branch that sets it")
            if entity.is_input:
                title = f"this `input` of type `{entity.type}` has no value"
                hint = "only a `float` or an `angle` can stay a parameter: make this a `const`"
                raise UnsupportedCircuitError(title, hint=hint)
            raise ParseError("a variable is read here before it has been given a value")
        if isinstance(entity, Register):
            self._monitor.step(len(entity.cells))
            return from_bits([cell.value for cell in entity.cells])
        if isinstance(entity, Digits):
            self._monitor.step(len(entity.positions))
            return _digits(self.contents(entity.variable), entity.positions)
        found = "qubits" if isinstance(entity, Qubits) else "an array"
        raise ParseError(f"a number is needed here, not {found}")

    def _named(self, name: str) -> Entity:
        scope: Scope | None = self.scope
        while scope is not None:
            if (entity := scope.names.get(name)) is None:
                if scope is self.globals and name in BUILT_IN and name not in scope.used_built_ins:
                    scope.used_built_ins |= {name}
                scope = scope.parent
                continue
            if scope is self.globals and not _is_constant(entity):
                if self.in_gate:
                    raise ParseError(f"a gate cannot use `{name}`, which is global and no constant")
                self.varied |= not isinstance(entity, Qubits)
            return entity
        if name.startswith("$") and not self.in_gate:
            return Qubits((self._physical(int(name[1:].lstrip("0")[:18] or 0)),), single=True)
        raise ParseError(f"`{name}` is not defined", hint=suggestion(name, self._visible()))

    def _visible(self) -> Iterator[str]:
        scope: Scope | None = self.scope
        while scope is not None:
            yield from scope.names
            scope = scope.parent

    def _selectors(self, index: ast.IndexElement) -> list[Selector]:
        if isinstance(index, ast.DiscreteSet):
            return [tuple(map(self.integer, index.values))]
        return [
            self._slice(part) if isinstance(part, ast.RangeDefinition) else self.integer(part)
            for part in index
        ]

    def _slice(self, node: ast.RangeDefinition) -> Slice:
        start, step, end = (
            None if part is None else self.integer(part)
            for part in (node.start, node.step, node.end)
        )
        if step == 0:
            raise ParseError("the step of a range cannot be zero")
        return Slice(start, step or 1, end)

    def _indexed(self, entity: Entity, selectors: Sequence[Selector]) -> Entity:
        part = self._part(entity, selectors[0])
        if len(selectors) == 1:
            return part
        if not isinstance(entity, Array):
            raise ParseError("only an array has more than one dimension")
        if isinstance(selectors[0], int):
            return self._indexed(part, selectors[1:])
        assert isinstance(part, Array)
        rows = [self._indexed(row, selectors[1:]) for row in part.items]
        if any(isinstance(row, Digits) for row in rows):
            raise ParseError("there are more indices here than the array has dimensions")
        return Array([row for row in rows if isinstance(row, Array | Variable)])

    def _part(self, entity: Entity, selector: Selector) -> Entity:
        single = isinstance(selector, int)
        self._monitor.step(1 if single else 1 + ((_length(entity) or 0) >> 5))
        match entity:
            case Qubits(wires, False):
                return Qubits(selected(wires, selector), single)
            case Register(cells):
                return Register(selected(cells, selector))
            case Array(items):
                return selected(items, selector)[0] if single else Array(selected(items, selector))
            case Digits(variable, positions):
                return Digits(variable, selected(positions, selector))
            case Variable() if size := _length(entity):
                return Digits(entity, selected(range(size), selector))
        found = "a single qubit" if isinstance(entity, Qubits) else "a value without bits"
        raise ParseError(f"{found} cannot be indexed")

    def _joined(self, left: Entity, right: Entity) -> Entity:
        size = (_length(left) or 0) + (_length(right) or 0)
        WIRES.enforce(size, "this concatenation")
        self._monitor.step(size >> 3)
        match left, right:
            case Qubits(first), Qubits(second):
                return Qubits([*first, *second])
            case Register(first_cells), Register(second_cells):
                return Register([*first_cells, *second_cells])
            case Array(first_items), Array(second_items):
                return Array([*first_items, *second_items])
        raise ParseError("`++` joins two registers of qubits, two of bits, or two arrays")

    def _size_of(self, node: ast.SizeOf) -> int:
        entity = self.entity(node.target)
        for _ in range(0 if node.index is None else self.integer(node.index)):
            if not (isinstance(entity, Array) and entity.items):
                raise ParseError("the array does not have this dimension")
            entity = entity.items[0]
        if isinstance(entity, Variable) or (size := _length(entity)) is None:
            raise ParseError("`sizeof` takes an array or a register, and one of its dimensions")
        return size

    def _binary(self, node: ast.BinaryExpression) -> Value:
        sign, left = node.op.name, self.value(node.lhs)
        if sign in ("&&", "||") and isinstance(left, Unknown):
            goes_on = left if sign == "&&" else lifted(partial(operators.unary, "!"), left)
            return self.operate(sign, left, self._guarded(goes_on, node.rhs))
        if sign in ("&&", "||") and operators.is_true(left) == (sign == "||"):
            return sign == "||"
        return self.operate(sign, left, self.value(node.rhs))

    def operate(self, sign: str, left: Value, right: Value) -> Value:
        result = operators.binary(sign, left, right)
        if isinstance(left, int) and isinstance(right, int) and isinstance(result, int):
            self._monitor.step(1 + ((left.bit_length() + result.bit_length()) >> 6))
            if sign in ("/", "%") and (left < 0) != (right < 0) and left % right:
                self._monitor.warn(
                    "division",
                    f"a division of integers with one negative rounds down here, as in Qiskit and "
                    f"Python, and `{sign}` follows that; tools that follow C round towards zero",
                )
        elif sign == "%" and isinstance(result, float) and _have_opposite_signs(result, left):
            self._monitor.warn(
                "division",
                "`%` has the sign of its divisor here, as in Python; tools that follow C give it "
                "the sign of its dividend",
            )
        return self._charged(result)

    def _charged(self, value: Value) -> Value:
        """A wide angle, or a value that stays an expression, takes more work the larger it is."""
        if isinstance(value, Unknown):
            self._monitor.step(10 + len(value.outcomes))
        elif isinstance(value, FixedAngle):
            self._monitor.step(2 + (value.size >> 8))
        elif isinstance(value, Angle):
            pending, calls = [value], 0
            while pending:
                terms = pending.pop().terms
                self._monitor.step(10 + 10 * len(terms))
                inner = [unknown for unknown, _ in terms if isinstance(unknown, Call)]
                QASM_OPERATORS.enforce(calls := calls + len(inner), "this value")
                pending += (argument for call in inner for argument in call.arguments)
        return value

    def _as_real(self, node: Any, in_gate_call: bool = False) -> Value:
        """The value where a real is wanted, so that `/` or `^` on integers may be a slip."""
        kind = type(node)
        if kind is ast.UnaryExpression and node.op.name == "-":
            return operators.unary("-", self._as_real(node.expression, in_gate_call))
        if kind is ast.BinaryExpression and node.op.name == "^":
            return self._exclusive_or(self.value(node.lhs), self.value(node.rhs))
        if kind is not ast.BinaryExpression or (sign := node.op.name) not in (*_ARITHMETIC, "**"):
            return self.value(node)
        self._monitor.step()
        left, right = self._as_real(node.lhs, in_gate_call), self._as_real(node.rhs, in_gate_call)
        if not (sign == "/" and isinstance(left, int) and isinstance(right, int)):
            return self.operate(sign, left, right)
        is_real = in_gate_call and self._has_counter(node)
        result = left / right if is_real else left // right
        if left % right and max(abs(left), abs(right)) < 10**100:
            left, right = int(left), int(right)
            reading = (
                f"a real division as in Qiskit, but {left // right} by the specification"
                if is_real
                else "an integer division"
            )
            message = f"`{left}/{right}` is {result} here, {reading}"
            self._monitor.warn("division", f"{message}; write `{left}.0/{right}` for a fraction")
        return result

    def _exclusive_or(self, left: Value, right: Value) -> Value:
        is_bits = isinstance(left, bool) or (isinstance(left, Word) and left.kind == "bit")
        if isinstance(left, int) and not is_bits:
            self._monitor.warn(
                "caret",
                "`^` was read as an exclusive or, as in OpenQASM 3, where version 2 means a power "
                "by it; write `**` for a power",
            )
        return self.operate("^", left, right)

    def _has_counter(self, node: Any) -> bool:
        """Whether a loop's variable takes part, which Qiskit holds as a real parameter."""
        if isinstance(node, ast.BinaryExpression) and node.op.name in _ARITHMETIC:
            return self._has_counter(node.lhs) or self._has_counter(node.rhs)
        if isinstance(node, ast.UnaryExpression):
            return self._has_counter(node.expression)
        entity = self._named(node.name) if isinstance(node, ast.Identifier) else None
        return isinstance(entity, Variable) and entity.is_counter

    def _call(self, node: ast.FunctionCall) -> Value:
        name = "pow" if node.name.name == POWER_FUNCTION else node.name.name
        if (result := self._subroutine(node)) is not None:
            return result
        if name not in operators.FUNCTIONS:
            hint = suggestion(name, operators.FUNCTIONS)
            raise ParseError(f"the function `{name}` is not defined", hint=hint)
        if len(node.arguments) != (count := operators.FUNCTIONS[name]):
            raise ParseError(wrong_count("arguments", name, count, len(node.arguments)))
        self._monitor.step(4)
        self.used_functions.add(name)
        on_reals = name not in ("popcount", "floor", "abs", "mod", "rotl", "rotr")
        arguments = list(map(self._as_real if on_reals else self.value, node.arguments))
        if name in operators.AS_OPERATORS:
            return self.operate(operators.AS_OPERATORS[name], *arguments)
        return self._charged(operators.function(name, *arguments))


def known(value: Value) -> complex | Duration:
    """The value, unless it depends on a parameter or on a measurement."""
    if isinstance(value, Angle):
        raise unbound(value.parameters)
    if isinstance(value, Unknown):
        raise UnsupportedCircuitError(
            "this number depends on a measurement",
            hint="choose between the gates with `if` or `switch`, and read the file with `defer`",
        )
    return value


def wrong_count(things: str, name: str, wanted: int, given: int) -> str:
    return f"the number of {things} of `{name}` is {wanted}, not {given}"


def _have_opposite_signs(number: float, other: Value) -> bool:
    return isinstance(other, int | float) and number * other < 0


def _is_constant(entity: Entity) -> bool:
    while isinstance(entity, Array) and entity.items:
        entity = entity.items[0]
    return isinstance(entity, Variable) and entity.constant


def _length(entity: Entity) -> int | None:
    if isinstance(entity, Digits):
        return len(entity.positions)
    if not isinstance(entity, Variable):
        return len(entity[0])
    if isinstance(entity.value, Word | FixedAngle):
        return entity.value.size
    if entity.type.kind not in ("int", "uint", "bit", "angle"):
        return None
    return entity.type.size or (None if entity.type.kind == "angle" else _DEFAULT_WIDTH)


def _digits(value: Value, positions: Sequence[int]) -> Value:
    if isinstance(value, Unknown):
        return lifted(lambda number: _digits(number, positions), value)
    number = value.steps if isinstance(value, FixedAngle) else known(value)
    if not isinstance(number, int):
        raise ParseError(f"{described(value)} cannot be indexed")
    return from_bits([number >> position & 1 for position in positions])
