"""Pragmas: those of Braket are read, and all others are refused, as they may change the circuit."""

import re

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Span
from lamq.errors import ParseError, UnsupportedCircuitError
from lamq.importing.refusals import matrix_gate
from lamq.limits import MATRIX_QUBITS
from lamq_qasm.syntax.statements import Statement

_HARMLESS = re.compile(r"#?pragma\s+braket\s+(?:result\s|verbatim\s*(?://|$))")
_NOISE = re.compile(r"#?pragma\s+braket\s+noise\b")
_UNITARY = re.compile(r"#?pragma\s+braket\s+unitary\s*\(\s*\[([^()]*)\]\s*\)([^/;]*)(?://.*)?")
_ROW = re.compile(r"\[([^\[\]]*)\]")
_CALL = "barrier "


def read(start: Span) -> tuple[list[list[complex]], Statement] | None:
    """The matrix that the pragma at this place applies, if any, and a barrier on its qubits."""
    source = start.source
    end = source.text.find("\n", start.start)
    line = source.text[start.start : len(source.text) if end < 0 else end].rstrip()
    if _HARMLESS.match(line):
        return None
    if _NOISE.match(line):
        title = "this `pragma` adds noise, which is not unitary"
        raise UnsupportedCircuitError(title, hint="save the circuit without its noise")
    if not (unitary := _UNITARY.fullmatch(line)):
        hint = "it may change what the circuit does; if it does not, delete the line"
        raise UnsupportedCircuitError("this `pragma` is not known", hint=hint)
    first, last = (start.start + offset for offset in unitary.span(2))
    barrier = Statement(f"{_CALL}{unitary[2]};", Span(source, first - len(_CALL), last))
    return _rows(unitary[1]), barrier


def gate(rows: list[list[complex]], width: int) -> Circuit:
    MATRIX_QUBITS.enforce(width, "this `pragma`")
    if any(len(row) != len(rows) for row in rows):
        raise ParseError("the matrix of this `pragma` is not square")
    return matrix_gate(rows, width)


def _rows(text: str) -> list[list[complex]]:
    text = re.sub(r"\s+", "", text).replace("im", "j").replace("+-", "-")
    try:
        if _ROW.sub("", text).strip(","):
            raise ValueError
        return [[complex(entry) for entry in row.split(",")] for row in _ROW.findall(text)]
    except ValueError:
        title = "the matrix of this `pragma` is not rows of numbers such as `0.6 - 0.8im`"
        raise ParseError(title) from None
