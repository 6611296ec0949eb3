"""Elaborates the syntax of types into the types of λ_Q and of the core."""

from functools import reduce
from typing import assert_never

from lamq.core import types as core
from lamq.errors import TypeCheckError
from lamq.lambda_q import types as quantum
from lamq.lambda_q.printing import show_type
from lamq.limits import CORE_WIDTH, WIRES
from lamq.syntax import surface
from lamq.syntax.context import Context
from lamq.syntax.numbers import integer

_CORE_BASES: dict[str, core.Type] = {"unit": core.UNIT, "bit": core.BIT, "qbit": core.QBIT}
_BASES: dict[str, quantum.Type] = {"unit": quantum.UNIT, "bit": quantum.BIT, "qbit": quantum.QBIT}


class WrongLanguageError(TypeCheckError):
    """A construct of one language stands in the other."""


def _size(node: surface.TypeNode, context: Context, most: int) -> int:
    """The base types in the type, or in the largest operand of its arrows."""
    context.enter(node.span)
    if isinstance(node, surface.TypePower):
        size = _size(node.base, context, most) * integer(node.exponent, context, "an exponent", 1)
    else:
        sizes = [_size(operand, context, most) for operand in node.operands] or [1]
        size = max(sizes) if node.operator in ("->", "=>", "-o") else sum(sizes)
    context.depth -= 1
    return min(size, most + 1)


def core_type(node: surface.TypeNode, context: Context) -> core.Type:
    CORE_WIDTH.enforce(_size(node, context, CORE_WIDTH.most), "this type", node.span)
    return _core_type(node, context)


def _core_type(node: surface.TypeNode, context: Context) -> core.Type:
    if isinstance(node, surface.TypePower):
        base = _core_type(node.base, context)
        join = core.tensor if isinstance(base, core.Sharp) else core.Product
        copies = range(integer(node.exponent, context, "an exponent") - 1)
        return reduce(lambda rest, _: join(base, rest), copies, base)
    operator, operands = node.operator, [_core_type(each, context) for each in node.operands]
    match operator:
        case "unit" | "bit" | "qbit":
            return _CORE_BASES[operator]
        case "#":
            return core.Sharp(*operands)
        case "flat":
            return core.Flat(*operands)
        case "*":
            return core.Product(*operands)
        case "(x)":
            return core.tensor(*operands)
        case "+":
            return core.Sum(*operands)
        case "(+)":
            return core.direct_sum(*operands)
        case "->":
            return core.PureArrow(*operands)
        case "=>":
            return core.UnitaryArrow(*operands)
        case "-o":
            hint = "a `term` that is a gate has the type `A -> B`; a circuit is declared with `def`"
            title = "`-o` is a type of λ_Q, not of the core"
            raise WrongLanguageError(title, (node.span, ""), hint=hint)
    assert_never(operator)


def lambda_q_type(node: surface.TypeNode, context: Context) -> quantum.Type:
    WIRES.enforce(_size(node, context, WIRES.most), "this type", node.span)
    return _lambda_q_type(node, context)


def _lambda_q_type(node: surface.TypeNode, context: Context) -> quantum.Type:
    if isinstance(node, surface.TypePower):
        base, count = _lambda_q_type(node.base, context), integer(node.exponent, context, "a power")
        if base == quantum.QBIT:
            return quantum.register(count)
        if isinstance(base, quantum.QuantumType):
            context.budget.spend(count // 10, node.span)
            return quantum.tensor([base] * count)
        CORE_WIDTH.enforce(_size(node, context, CORE_WIDTH.most), "this type", node.span)
        return quantum.product([base] * count)
    match operator := node.operator:
        case "unit" | "bit" | "qbit":
            return _BASES[operator]
        case "(x)":
            return quantum.tensor([_quantum(each, context) for each in node.operands])
        case "-o":
            return quantum.Circ(*[_quantum(each, context) for each in node.operands])
        case "*":
            return quantum.Product(*[_classical(each, context) for each in node.operands])
        case "->":
            return quantum.Arrow(*[_classical(each, context) for each in node.operands])
        case "#" | "flat" | "+" | "(+)" | "=>":
            title = f"`{operator}` builds types of the core, not of λ_Q"
            raise WrongLanguageError(title, (node.span, ""), hint="declare a core term with `term`")
    assert_never(operator)


def _quantum(node: surface.TypeNode, context: Context) -> quantum.QuantumType:
    result = _lambda_q_type(node, context)
    if not isinstance(result, quantum.QuantumType):
        raise WrongLanguageError(
            "`-o` and `(x)` join types made of qubits",
            (node.span, f"`{show_type(result, 'source')}` is classical"),
            hint="classical types are joined by `->` and `*`",
        )
    return result


def _classical(node: surface.TypeNode, context: Context) -> quantum.ClassicalType:
    result = _lambda_q_type(node, context)
    if isinstance(result, quantum.QuantumType):
        raise WrongLanguageError(
            "in a `def`, `->` and `*` join classical types",
            (node.span, f"`{show_type(result, 'source')}` is quantum"),
            hint="a circuit has the type `A -o B`, and qubits are joined by `(x)`",
        )
    return result
