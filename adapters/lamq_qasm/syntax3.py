"""One OpenQASM 3 statement at a time through the reference parser that Qiskit uses."""

import re
from collections.abc import Iterator
from typing import Any

import openqasm3.parser
from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3 import ast

from lamq.diagnostics import Span
from lamq.errors import ParseError
from lamq_qasm.statements import Statement

_NUMBER = re.compile(
    r"(?<![\w.$])(?:(\d{1,30})|\d+\.\d*|(?:\d+\.?\d*|\.\d+)[eE][-+]?\d+)(?![\w.])", re.ASCII
)
_MOST_SHAPES = 10_000
# Its generated lexer and parser have no types.
_reference: Any = openqasm3.parser


class Parser:
    """The reference parser is slow, so gate calls that differ only in numbers share a tree."""

    def __init__(self) -> None:
        self._shapes: dict[str, tuple[ast.QuantumGate, list[Any]]] = {}

    def parse(self, statement: Statement) -> list[Any]:
        """The statement's trees. That of a gate call lasts only until the next call."""
        numbers: list[float] = []

        def take(number: re.Match[str]) -> str:
            numbers.append(int(number[0]) if number[1] else float(number[0]))
            return "0" if number[1] else "0.0"

        shape = _NUMBER.sub(take, statement.text)
        if shape in self._shapes:
            call, literals = self._shapes[shape]
            for literal, number in zip(literals, numbers, strict=True):
                literal.value = number
            return [call]
        nodes = _parse(statement)
        # A duration is written before the qubits but held after them.
        if len(nodes) == 1 and isinstance(nodes[0], ast.QuantumGate) and not nodes[0].duration:
            kinds = ast.IntegerLiteral, ast.FloatLiteral
            literals = [node for node in _walk(nodes) if isinstance(node, kinds)]
            # By `repr`, since the exponent of `1_0e-1` equals its value without being the literal.
            found = repr([literal.value for literal in literals]) == repr(numbers)
            if found and len(self._shapes) < _MOST_SHAPES:
                self._shapes[shape] = nodes[0], literals
        return nodes


def _walk(tree: Any) -> Iterator[ast.QASMNode]:
    """The nodes of a tree, or of a list of trees, in the order of the source."""
    if isinstance(tree, ast.QASMNode):
        yield tree
        # A range holds its step last, but is written with it in the middle.
        is_range = isinstance(tree, ast.RangeDefinition)
        fields = ("start", "step", "end") if is_range else vars(tree)
        tree = [getattr(tree, field) for field in fields]
    if isinstance(tree, list):
        for part in tree:
            yield from _walk(part)


def span_at(statement: Statement, line: int, column: int) -> Span:
    """The word at a position as the parser counts it."""
    before = statement.text.split("\n")[: line - 1]
    return statement.word_at(sum(len(text) + 1 for text in before) + column)


class _Refusal(ErrorListener):  # type: ignore[misc]
    def __init__(self, statement: Statement) -> None:
        self._statement = statement

    def syntaxError(self, _lexer: Any, _symbol: Any, line: int, column: int, *_: Any) -> None:
        span = span_at(self._statement, line, column)
        raise ParseError("this is not a word or sign of OpenQASM 3", (span, ""))


def _parse(statement: Statement) -> list[Any]:
    # SLL prediction is ten times as fast, and what it accepts, it parses as the full kind does.
    for mode in (PredictionMode.SLL, PredictionMode.LL):
        lexer = _reference.qasm3Lexer(InputStream(statement.text))
        reader = _reference.qasm3Parser(CommonTokenStream(lexer))
        # The default listeners print to standard error.
        lexer.removeErrorListeners()
        reader.removeErrorListeners()
        lexer.addErrorListener(_Refusal(statement))
        reader._errHandler, reader._interp.predictionMode = BailErrorStrategy(), mode
        try:
            return list(_reference.QASMNodeVisitor().visitProgram(reader.program()).statements)
        except ParseCancellationException as error:
            token = error.args[0].offendingToken
        except _reference.QASM3ParsingError as error:
            span = span_at(statement, error.line or 1, error.column or 0)
            raise ParseError(re.sub(r"^L\d+(:C\d+)?: ", "", str(error)), (span, "")) from None
        except ValueError:
            raise ParseError("a number here cannot be read", (statement.span, "")) from None
    found = "the end of the statement" if token.type == token.EOF else f"`{token.text[:40]}`"
    span = span_at(statement, token.line, token.column)
    raise ParseError(f"OpenQASM 3 does not allow {found} here", (span, ""))
