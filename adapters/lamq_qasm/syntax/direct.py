"""A recursive-descent parser for one statement of OpenQASM 2, or a common one of version 3."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn, TypeVar

from openqasm3 import ast

from lamq.errors import ParseError
from lamq_qasm.syntax import reference
from lamq_qasm.syntax.statements import PRAGMA, Statement

Item = TypeVar("Item")

NAME = "[A-Za-z_α-ωΑ-ΡΣ-Ω][A-Za-z_α-ωΑ-ΡΣ-Ω0-9]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
KEYWORDS = {
    2: frozenset(
        f"OPENQASM barrier creg gate if include measure opaque qreg reset {PRAGMA}".split()
    ),
    3: frozenset(
        f"""OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else
        end return for while in switch case default nop pragma input output const readonly mutable
        qreg qubit creg bool bit int uint float angle complex array void duration stretch gphase inv
        pow ctrl negctrl durationof delay reset measure barrier im true false sizeof
        {PRAGMA}""".split()
    ),
}

_TOKEN = re.compile(rf"{NAME}|{NUMBER}|\$[0-9]+|->|[=!<>]=|\*\*|@\w|\S")
_is_name = re.compile(NAME).fullmatch
_is_number = re.compile(NUMBER).fullmatch
_is_physical = re.compile(r"\$[0-9]+").fullmatch
_POWER = {2: "^", 3: "**"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_FUNCTIONS_2 = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_LONGEST_INTEGER = 1000


class Opaque(ast.QuantumGateDefinition):
    """A gate that version 2 declares without a body."""


def parse(statement: Statement, version: int) -> list[Any]:
    """The trees of a statement, by the quicker parser where that can read it."""
    try:
        return [Parser(statement, version).whole()]
    except ParseError:
        if version == 2:
            raise
    return reference.parse(statement)


class Parser:
    """Only statements get a place: their offset in the text, as a column of its first line."""

    def __init__(self, statement: Statement, version: int) -> None:
        self._statement, self._version = statement, version
        self._keywords = KEYWORDS[version]
        self._tokens = [*_TOKEN.findall(statement.text), "", ""]
        self._next = 0

    def whole(self) -> ast.Statement:
        node = self._any_statement()
        if self._tokens[self._next]:
            self._fail("the end of the statement")
        return node

    @cached_property
    def _offsets(self) -> list[int]:
        text = self._statement.text
        return [*(token.start() for token in _TOKEN.finditer(text)), len(text), len(text)]

    def _fail(self, wanted: str) -> NoReturn:
        token = self._tokens[self._next]
        found = f"`{token[:40]}`" if token else "the end of the statement"
        span = self._statement.word_at(self._offsets[self._next])
        raise ParseError(f"expected {wanted}, but found {found}", (span, ""))

    def _accept(self, token: str) -> bool:
        if found := self._tokens[self._next] == token:
            self._next += 1
        return found

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            self._fail(f"`{token}`")

    def _list(self, item: Callable[[], Item], end: str) -> list[Item]:
        """Items between commas, and then the token `end`."""
        items = []
        while not self._accept(end):
            items.append(item())
            if not self._accept(",") and self._tokens[self._next] != end:
                self._fail(f"`,` or `{end}`")
        return items

    def _name(self) -> ast.Identifier:
        token = self._tokens[self._next]
        if token in self._keywords or not _is_name(token):
            self._fail("a name")
        self._next += 1
        return ast.Identifier(token)

    def _integer(self) -> ast.IntegerLiteral:
        token = self._tokens[self._next]
        if not (token.isascii() and token.isdigit()) or len(token) > _LONGEST_INTEGER:
            self._fail("a whole number")
        self._next += 1
        return ast.IntegerLiteral(int(token))

    def _placed(self, read: Callable[[], ast.Statement]) -> ast.Statement:
        offset = self._offsets[self._next]
        node = read()
        node.span = ast.Span(1, offset, 1, offset)
        return node

    def _block(self, read: Callable[[], ast.Statement]) -> list[Any]:
        """The statements up to the closing brace."""
        nodes = []
        while not self._accept("}"):
            if self._version == 3 or not self._accept(";"):
                nodes.append(self._placed(read))
        return nodes

    def _any_statement(self) -> ast.Statement:
        word = self._tokens[self._next]
        if word == "gate" or (self._version == 2 and word == "opaque"):
            return self._definition()
        if self._version == 2 and word in ("qreg", "creg"):
            return self._register()
        if self._version == 2 and self._accept("if"):
            return self._conditional()
        if self._tokens[:5] == ["if", "(", "true", ")", "{"]:
            # MQT writes a whole circuit in such a block.
            self._next = 5
            return ast.BranchingStatement(
                ast.BooleanLiteral(True), self._block(self._instruction), []
            )
        return self._instruction()

    def _register(self) -> ast.Statement:
        is_quantum = self._accept("qreg") or not self._accept("creg")
        name = self._name()
        self._expect("[")
        size = self._integer()
        self._expect("]")
        self._expect(";")
        if is_quantum:
            return ast.QubitDeclaration(name, size)
        return ast.ClassicalDeclaration(ast.BitType(size), name)

    def _definition(self) -> ast.Statement:
        is_opaque = self._accept("opaque") or not self._accept("gate")
        name = self._name()
        parameters = self._list(self._name, ")") if self._accept("(") else []
        if self._tokens[self._next] in (";", "{"):
            self._fail("the name of a qubit")
        qubits = self._list(self._name, ";" if is_opaque else "{")
        if is_opaque:
            return Opaque(name, parameters, qubits, [])
        return ast.QuantumGateDefinition(name, parameters, qubits, self._block(self._unitary))

    def _conditional(self) -> ast.Statement:
        """pytket and PennyLane also test single bits, and pytket by any comparison."""
        self._expect("(")
        bits = self._operand()
        if (comparison := self._tokens[self._next]) not in _COMPARISONS:
            self._fail("`==`")
        self._next += 1
        tested: ast.Expression = (
            ast.IndexExpression(bits.name, bits.indices[0])
            if isinstance(bits, ast.IndexedIdentifier)
            else bits
        )
        condition = ast.BinaryExpression(ast.BinaryOperator[comparison], tested, self._integer())
        self._expect(")")
        read = self._instruction
        body = self._block(read) if self._accept("{") else [self._placed(read)]
        return ast.BranchingStatement(condition, body, [])

    def _instruction(self) -> ast.Statement:
        node: ast.Statement
        if self._accept("measure"):
            measurement = ast.QuantumMeasurement(self._operand())
            target = self._operand() if self._accept("->") else None
            node = ast.QuantumMeasurementStatement(measurement, target)
        elif self._accept("reset"):
            node = ast.QuantumReset(self._operand())
        elif self._accept(PRAGMA):
            node = ast.ExpressionStatement(ast.Identifier(PRAGMA))
        elif self._version == 3 and self._accept("box"):
            self._expect("{")
            return ast.Box(None, self._block(self._instruction))
        elif self._tokens[self._next + 1] in ("[", "="):
            return self._assignment()
        else:
            return self._unitary()
        self._expect(";")
        return node

    def _assignment(self) -> ast.Statement:
        first = self._next
        target = self._operand(physical=False)
        self._expect("=")
        if self._version == 2:
            return self._assignment_of_pytket(first)
        self._expect("measure")
        measurement = ast.QuantumMeasurement(self._operand())
        self._expect(";")
        return ast.QuantumMeasurementStatement(measurement, target)

    def _assignment_of_pytket(self, first: int) -> ast.Statement:
        """Its extension of version 2 computes on bits in the syntax of version 3."""
        while not self._accept(";"):
            if not self._tokens[self._next]:
                self._fail("`;`")
            self._next += 1
        start, end = self._offsets[first], self._offsets[self._next - 1] + 1
        part = Statement(self._statement.text[start:end], self._statement.part(start, end))
        node: ast.Statement = reference.parse(part)[0]
        return node

    def _unitary(self) -> ast.Statement:
        if self._accept("barrier"):
            operands: list[Any] = self._list(self._operand, ";")
            return ast.QuantumBarrier(operands)
        modifiers = []
        while self._version == 3 and self._tokens[self._next] in _MODIFIERS:
            modifiers.append(self._modifier())
        if self._version == 3 and self._accept("gphase"):
            self._expect("(")
            return ast.QuantumPhase(modifiers, self._bracketed(), self._list(self._operand, ";"))
        name = self._name()
        arguments = self._list(self._expression, ")") if self._accept("(") else []
        if self._version == 3 and self._tokens[self._next] == ";":
            self._fail("a qubit")
        return ast.QuantumGate(modifiers, name, arguments, self._list(self._operand, ";"))

    def _modifier(self) -> ast.QuantumGateModifier:
        kind, argument = self._tokens[self._next], None
        self._next += 1
        if kind == "pow" or (kind != "inv" and self._tokens[self._next] == "("):
            self._expect("(")
            argument = self._bracketed()
        self._expect("@")
        return ast.QuantumGateModifier(ast.GateModifierName[kind], argument)

    def _operand(self, physical: bool = True) -> ast.Identifier | ast.IndexedIdentifier:
        if physical and self._version == 3 and _is_physical(token := self._tokens[self._next]):
            self._next += 1
            return ast.Identifier(token)
        name = self._name()
        if not self._accept("["):
            return name
        index: ast.IndexElement = [self._integer()] if self._version == 2 else self._index()
        self._expect("]")
        return ast.IndexedIdentifier(name, [index])

    def _index(self) -> ast.IndexElement:
        if self._accept("{"):
            if self._tokens[self._next] == "}":
                self._fail("an index")
            return ast.DiscreteSet(self._list(self._expression, "}"))
        start = self._expression()
        if not self._accept(":"):
            return [start]
        second = self._expression()
        if self._accept(":"):
            return [ast.RangeDefinition(start=start, step=second, end=self._expression())]
        return [ast.RangeDefinition(start=start, step=None, end=second)]

    def _bracketed(self) -> ast.Expression:
        inner = self._expression()
        self._expect(")")
        return inner

    def _expression(self, least: int = 1) -> ast.Expression:
        left = self._signed()
        while (precedence := _PRECEDENCE.get(sign := self._tokens[self._next], 0)) >= least:
            self._next += 1
            right = self._expression(precedence + 1)
            left = ast.BinaryExpression(ast.BinaryOperator[sign], left, right)
        return left

    def _signed(self) -> ast.Expression:
        if self._accept("-"):
            return ast.UnaryExpression(ast.UnaryOperator["-"], self._signed())
        if self._version == 2 and self._accept("+"):
            return self._signed()
        base = self._atom()
        if self._accept(_POWER[self._version]):
            return ast.BinaryExpression(ast.BinaryOperator["**"], base, self._signed())
        return base

    def _atom(self) -> ast.Expression:
        token = self._tokens[self._next]
        if _is_number(token):
            # Version 2 computes in reals alone.
            if self._version == 3 and token.isdigit():
                return self._integer()
            self._next += 1
            return ast.FloatLiteral(float(token))
        if self._accept("("):
            return self._bracketed()
        if not _is_name(token):
            self._fail("a number, a name or `(`")
        name = self._name()
        if not self._accept("("):
            return name
        if self._version == 2:
            name = ast.Identifier(_FUNCTIONS_2.get(token, token))
        return ast.FunctionCall(name, self._list(self._expression, ")"))
