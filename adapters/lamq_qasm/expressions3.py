"""Qiskit's evaluation of OpenQASM 3 expressions, with its surprises brought to light."""

import re
from collections.abc import Callable
from typing import Any, NoReturn

from openqasm3 import ast
from qiskit_qasm3_import import ConversionError, types
from qiskit_qasm3_import.expression import ValueResolver
from qiskit_qasm3_import.state import State, physical_qubit_index

from lamq.limits import WIRES

_INTEGERS = (types.Int, types.Uint)


def refuse_construct(node: ast.QASMNode, word: str) -> NoReturn:
    kind = re.sub(r"(?<!^)(?=[A-Z])", " ", type(node).__name__).lower()
    raise ConversionError(f"this {kind} ('{word}') is not supported", node)


class Resolver(ValueResolver):
    def __init__(self, context: State, strict: bool, warn: Callable[[str], None]) -> None:
        super().__init__(context, strict)
        self._warn = warn
        self._values: dict[int, tuple[Any, types.Type]] = {}

    def visit_FunctionCall(self, node: ast.FunctionCall) -> NoReturn:
        refuse_construct(node, node.name.name)

    def visit_Identifier(self, node: ast.Identifier) -> Any:
        if node.name.startswith("$"):
            WIRES.enforce(
                (physical_qubit_index(node.name) or 0) + 1, f"with `{node.name}`, the circuit"
            )
        return super().visit_Identifier(node)

    def visit(self, node: ast.QASMNode, context: None = None) -> tuple[Any, types.Type]:
        """The value and its type. Operands are kept, so that looking at them again is free."""
        if id(node) not in self._values:
            self._values[id(node)] = super().visit(node)
        return self._values[id(node)]

    def visit_BinaryExpression(self, node: ast.BinaryExpression) -> Any:
        value, kind = super().visit_BinaryExpression(node)
        (left, left_kind), (right, right_kind) = self.visit(node.lhs), self.visit(node.rhs)
        whole = isinstance(left_kind, _INTEGERS) and isinstance(right_kind, _INTEGERS)
        if node.op.name == "/" and whole and left % right:
            reading = "an integer division" if isinstance(value, int) else "a real division"
            self._warn(
                f"`{left}/{right}` is {value} here, {reading} as in Qiskit; "
                f"write `{left}.0/{right}` if a fraction is meant"
            )
        return value, kind

    def _index_collection(self, collection: Any, kind: Any, indexer: Any, base: Any) -> Any:
        result = super()._index_collection(collection, kind, indexer, base)
        if not isinstance(indexer, list) or not isinstance(indexer[0], ast.RangeDefinition):
            return result
        # Qiskit takes a Python slice, which silently loses `q[0:-1]` and `q[2:-1:0]` altogether.
        size, step = len(collection), self.visit(indexer[0])[0].step or 1
        given = indexer[0].start, indexer[0].end
        first, last = (
            default if bound is None else range(size)[self.visit(bound)[0]]
            for bound, default in zip(given, (0, size - 1)[:: 1 if step > 0 else -1], strict=True)
        )
        bits = [collection[index] for index in range(first, last + (1 if step > 0 else -1), step)]
        return bits, type(kind)(len(bits))
