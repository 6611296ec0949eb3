"""The tests of Qiskit's `if` and `switch`, as conditions on measured bits."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit, IfElseOp, SwitchCaseOp
from qiskit.circuit.classical import expr, types

from lamq.importing.program import Body, Condition
from lamq.importing.refusals import Refusal

_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "SHIFT_RIGHT": operator.rshift,
}


def branches(
    target: Body, operation: IfElseOp | SwitchCaseOp, bit_of: Callable[[Clbit], int]
) -> list[tuple[list[Condition], QuantumCircuit]]:
    """Each body, with the conditions that must all hold for it to run."""

    def test(subject: Any, value: int) -> tuple[Condition, Condition]:
        match subject:
            case Clbit():
                return target.test([bit_of(subject)], value)
            case ClassicalRegister():
                return target.test([bit_of(bit) for bit in subject], value)
            case expr.Var() if not subject.standalone:
                return test(subject.var, value)
            case expr.Binary(left=expr.Var() as left, right=expr.Value() as right) if (
                subject.op is expr.Binary.Op.EQUAL and value
            ):
                return test(left, int(right.value))
        bits = list(dict.fromkeys(_bits(subject)))

        def holds(number: int) -> bool:
            return _value(subject, {bit: number >> k & 1 for k, bit in enumerate(bits)}) == value

        return target.test([bit_of(bit) for bit in bits], holds)

    if isinstance(operation, IfElseOp):
        condition = operation.condition
        subject, wanted = condition if isinstance(condition, tuple) else (condition, True)
        sides = zip(test(subject, int(wanted)), operation.blocks, strict=False)
        return [([side], body) for side, body in sides]
    found, earlier = [], list[Condition]()
    for labels, body in operation.cases_specifier():
        if CASE_DEFAULT in labels:
            found.append((earlier, body))
            break
        tests = [test(operation.target, int(label)) for label in labels]
        found.append(([tuple(case for there, _ in tests for case in there)], body))
        earlier += [elsewhere for _, elsewhere in tests]
    return found


def _bits(expression: expr.Expr) -> Iterator[Clbit]:
    for variable in expr.iter_vars(expression):
        if variable.standalone:
            raise _unsupported(f"the variable `{variable.name}`")
        yield from [variable.var] if isinstance(variable.var, Clbit) else variable.var


def _value(node: Any, bits: Mapping[Clbit, int]) -> int:
    if not isinstance(node.type, types.Bool | types.Uint):
        raise _unsupported(f"a value of type `{node.type}`")
    match node:
        case expr.Var(var=Clbit() as bit):
            value = bits[bit]
        case expr.Var():
            value = sum(bits[bit] << k for k, bit in enumerate(node.var))
        case expr.Value():
            value = int(node.value)
        case expr.Cast():
            value = _value(node.operand, bits)
        case expr.Index():
            value = _value(node.target, bits) >> _value(node.index, bits) & 1
        case expr.Unary() if node.op.name in ("BIT_NOT", "LOGIC_NOT"):
            value = _value(node.operand, bits)
            value = ~value if isinstance(node.type, types.Uint) else not value
        case expr.Binary() if node.op.name == "SHIFT_LEFT":
            value = _value(node.left, bits) << min(_value(node.right, bits), node.type.width)
        case expr.Binary() if node.op.name in _BINARY:
            value = _BINARY[node.op.name](_value(node.left, bits), _value(node.right, bits))
        case _:
            raise _unsupported(f"`{getattr(node, 'op', type(node).__name__)}`")
    return value % (1 << node.type.width) if isinstance(node.type, types.Uint) else int(bool(value))


def _unsupported(what: str) -> Refusal:
    hint = "`defer` takes tests of bits and registers by logic, comparisons, shifts and `+ - *`"
    return Refusal(f"has a condition that uses {what}", hint)
