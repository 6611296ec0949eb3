"""OpenQASM 2 through Qiskit's parser, once its size is known to be within the limits."""

import re
from bisect import bisect_right
from collections.abc import Sequence

from qiskit import qasm2
from qiskit.circuit import Delay

from lamq.circuit.flat import Circuit
from lamq.errors import ParseError
from lamq.importing.program import classical_control
from lamq.limits import OPERATIONS, QASM_DECLARATIONS, WIRES
from lamq_qasm.statements import Statement
from lamq_qasm.usual_gates import USUAL_GATES, Signature, harmless
from lamq_qiskit import reading

_HEAD = re.compile(r"(\w*)\s*(\w*)\s*(?:\[\s*(\d+))?", re.ASCII)
_WHOLE_REGISTER = re.compile(r"\b(\w+)\s*(?=[,;]|->)")
_CALL = re.compile(r"[{;]\s*(\w+)")
_BARE_CALL = re.compile(r"(?:^|[{;])\s*(\w+)\s+\w")
_PARAMETERS = re.compile(r"\s*\(\s*\w")
_LONG_INDEX = re.compile(r"\[\s*(\d{19,})")
_PLACE = re.compile(r"<input>:(\d+),(\d+): (.*)", re.DOTALL)
_OPAQUE = re.compile(r"opaque\s+(\w+)\s*(?:\(([^)]*)\))?([^;]*);")
_OPAQUE_NAME = re.compile(r"^opaque\s+(\w+)", re.MULTILINE)
# Qiskit declares one such gate for each length of delay in a circuit.
_DELAY = re.compile(r"delay(_\d+)?")
_USUAL = USUAL_GATES | {"delay": Signature(1, 1, lambda _: Delay(0))}


def read(statements: Sequence[Statement]) -> Circuit:
    survey = _Survey()
    for statement in statements:
        survey.add(statement)
    known = {
        name: signature
        for name, signature in _USUAL.items()
        if name not in survey.gates and name not in survey.registers
    }
    lines = [_without_known_opaque(text.replace("\n", " "), known) for text, _ in statements]
    usual = [qasm2.CustomInstruction(name, *known[name], builtin=True) for name in known]
    # With one statement to a line, Qiskit's line numbers are positions in `statements`.
    text = "\n".join(lines)
    for name in {*survey.gates, *_OPAQUE_NAME.findall(text)}:
        if harmless(name) != name:
            text = re.sub(rf"\b{name}\b", harmless(name), text)
    try:
        circuit = qasm2.loads(
            text,
            include_path=(),
            custom_instructions=usual,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except qasm2.QASM2ParseError as error:
        raise _placed(error.message, statements) from None
    return reading.read(circuit, locate=lambda k: statements[bisect_right(survey.ends, k)].span)


def _without_known_opaque(line: str, known: dict[str, Signature]) -> str:
    """Make sure that no name is both `opaque` and known, which shifts Qiskit's table of gates."""
    if not (opaque := _OPAQUE.fullmatch(line)):
        return line
    name, counts = opaque[1], tuple(len(re.findall(r"\w+", opaque[k] or "")) for k in (2, 3))
    usual = known.pop(name, _USUAL["delay"] if _DELAY.fullmatch(name) else None)
    if usual is None or usual[:2] != counts:
        return line
    known[name] = usual
    return ""


class _Survey:
    """The names that a file declares, and how many instructions each statement makes."""

    def __init__(self) -> None:
        self.gates: dict[str, int] = {}
        self.registers: dict[str, int] = {}
        self.ends: list[int] = []
        self._bits = {"qreg": 0, "creg": 0}
        self._instructions = self._size = 0
        self._parametrised = {"U", *(name for name, gate in _USUAL.items() if gate.parameters)}

    def add(self, statement: Statement) -> None:
        text, span = statement
        head = _HEAD.match(text)
        assert head is not None
        word, name, digits = head.groups()
        if word in self._bits:
            self._add_register(word, name, int((digits or "0").lstrip("0")[:18] or 0), statement)
        if found := _LONG_INDEX.search(text):
            # Qiskit's parser panics on a number that does not fit in a machine word.
            raise ParseError("this index is out of range", (statement.part(*found.span(1)), ""))
        if word == "if":
            raise classical_control().naming("`if`").at(span)
        self._check_parameters(word, name, head.end(2), statement)
        if word == "gate":
            size = 1 + sum(self.gates.get(callee, 1) for callee in _CALL.findall(text))
            self.gates[name] = min(size, OPERATIONS.most + 1)
            QASM_DECLARATIONS.enforce(len(self.gates), "the file", span)
        elif word not in ("qreg", "creg", "opaque"):
            self._add_call(word, statement)
        self.ends.append(self._instructions)

    def _check_parameters(self, word: str, name: str, end: int, statement: Statement) -> None:
        for call in _BARE_CALL.finditer(statement.text):
            # Qiskit's parser counts parameters only where there are brackets.
            if call[1] in self._parametrised:
                title = f"`{call[1]}` takes parameters, but is given none"
                raise ParseError(title, (statement.part(*call.span(1)), ""))
        if word in ("gate", "opaque"):
            self._parametrised.discard(name)
            if _PARAMETERS.match(statement.text, end):
                self._parametrised.add(name)

    def _add_register(self, kind: str, name: str, size: int, statement: Statement) -> None:
        self.registers[name] = size
        self._bits[kind] += size
        WIRES.enforce(self._bits[kind], f"with this `{kind}`, the circuit", statement.span)

    def _add_call(self, word: str, statement: Statement) -> None:
        operands = statement.text[statement.text.rfind(")") + 1 :]
        sizes = [self.registers.get(name, 1) for name in _WHOLE_REGISTER.findall(operands)]
        count = max(sizes, default=1)
        self._instructions += 1 if word == "barrier" else count
        self._size += count * self.gates.get(word, 1)
        OPERATIONS.enforce(self._size, "with this statement expanded, the circuit", statement.span)


def _placed(message: str, statements: Sequence[Statement]) -> ParseError:
    place = _PLACE.fullmatch(message)
    if place is None:
        # Qiskit gives no place for a stray `=`.
        spans = (span for text, span in statements if "=" in text and "=" in message)
        return ParseError(message, (next(spans, None), ""))
    statement = statements[min(int(place[1]), len(statements)) - 1]
    offset = int(place[2]) if int(place[1]) <= len(statements) else len(statement.text)
    title = re.sub(r"'([^']*)'", r"`\1`", place[3][:200])
    if "non-ASCII" in title:
        title = "OpenQASM 2 allows only ASCII outside comments"
    return ParseError(title, (statement.word_at(offset), ""))
