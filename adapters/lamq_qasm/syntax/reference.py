"""One OpenQASM 3 statement at a time through the reference parser."""

import re
from typing import Any

import openqasm3.parser
from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy

from lamq.errors import ParseError
from lamq_qasm.syntax.statements import Statement

# Its generated lexer and parser have no types.
_reference: Any = openqasm3.parser


class _Refusal(ErrorListener):  # type: ignore[misc]
    def __init__(self, statement: Statement) -> None:
        self._statement = statement

    def syntaxError(self, _lexer: Any, _symbol: Any, line: int, column: int, *_: Any) -> None:
        span = self._statement.at(line, column)
        raise ParseError("this is not a word or sign of OpenQASM 3", (span, ""))


def parse(statement: Statement) -> list[Any]:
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
            span = statement.at(error.line or 1, error.column or 0)
            raise ParseError(re.sub(r"^L\d+(:C\d+)?: ", "", str(error)), (span, "")) from None
        except ValueError:
            raise ParseError("a number here cannot be read", (statement.span, "")) from None
    found = "the end of the statement" if token.type == token.EOF else f"`{token.text[:40]}`"
    span = statement.at(token.line, token.column)
    raise ParseError(f"OpenQASM 3 does not allow {found} here", (span, ""))
