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

# The grammar has `pow` only as a modifier, so the function of that name is parsed under this one.
POWER_FUNCTION = "POW"

_POWER_OR_BRACKET = re.compile(r"\bpow\s*\(|\(|\)(\s*@)?")
_UNTYPED_LOOP = re.compile(r"\bfor(?=\s+\w+\s+in\b)")
_OLD_BITS = re.compile(r"\bcreg(\s+\w+\s*)(\[[^\[\]]*\])")
# Its generated lexer and parser have no types.
_reference: Any = openqasm3.parser


class _Refusal(ErrorListener):  # type: ignore[misc]
    def __init__(self, statement: Statement) -> None:
        self._statement = statement

    def syntaxError(self, _lexer: Any, _symbol: Any, line: int, column: int, *_: Any) -> None:
        span = self._statement.at(line, column)
        raise ParseError("this is not a word or sign of OpenQASM 3", (span, ""))


def parse(statement: Statement) -> list[Any]:
    # Drafts of the language, and Qiskit of that time, gave a loop's variable no type.
    text = _UNTYPED_LOOP.sub("for int", _with_power_function(statement.text))
    # The reference parser fails on an argument `creg c[2]`, which means `bit[2] c`.
    text = _OLD_BITS.sub(r"bit \2\1", text)
    # SLL prediction is ten times as fast, and what it accepts, it parses as the full kind does.
    for mode in (PredictionMode.SLL, PredictionMode.LL):
        lexer = _reference.qasm3Lexer(InputStream(text))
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
        except AttributeError:
            # Such an argument with brackets in its size is left as it is.
            raise ParseError("this statement cannot be read", (statement.span, "")) from None
    found = "the end of the statement" if token.type == token.EOF else f"`{token.text[:40]}`"
    span = statement.at(token.line, token.column)
    raise ParseError(f"OpenQASM 3 does not allow {found} here", (span, ""))


def _with_power_function(text: str) -> str:
    letters, opened = list(text), []
    for found in _POWER_OR_BRACKET.finditer(text):
        if found[0].endswith("("):
            opened.append(found.start())
        elif opened and text[start := opened.pop()] == "p" and not found[1]:
            letters[start : start + len(POWER_FUNCTION)] = POWER_FUNCTION
    return "".join(letters)
