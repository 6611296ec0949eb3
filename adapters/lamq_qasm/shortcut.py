"""A short way for the top-level calls that make up nearly all of a long file.

Such a call is a head, as in `ctrl @ rz(pi/4)`, and qubits with literal indices. The first call with
each head and each qubit is parsed and run in full. Later ones use what it found.
"""

import math
import re

from lamq.errors import LamqError
from lamq_qasm.definitions import Jump
from lamq_qasm.gates.modifiers import Action
from lamq_qasm.gates.table import Plain
from lamq_qasm.interpreter import Interpreter
from lamq_qasm.syntax.direct import KEYWORDS, NAME, NUMBER, parse
from lamq_qasm.syntax.statements import Statement

_QUBIT = rf"(?:{NAME}\s*\[\s*[0-9]+\s*\]|\$[0-9]+)"
_MODIFIER = r"(?:inv|pow|ctrl|negctrl) ?(?:\([^()]*\) ?)?@ "
_HEAD = rf"((?:{_MODIFIER})*+)((?>{NAME}))(?:\s*+\(([^;{{}}]*)\))?"
_CALL = re.compile(rf"({_HEAD})\s*+({_QUBIT}(?:\s*,\s*{_QUBIT})*)\s*;")
# A number, or a multiple of π in the forms that tools write: `0.5*pi`, `pi*-0.5` and `-3*pi/4`.
_SIGNED = rf"(-?(?>{NUMBER}))"
_ANGLE = re.compile(rf"\s*(?:{_SIGNED}|(?:{_SIGNED}\*|(-))?pi(?:\*{_SIGNED})?(?:/{_SIGNED})?)\s*")
_MOST_HEADS = 50_000

# The head, its modifiers, its name, its arguments, and the qubits.
Parts = tuple[str, ...]


def split(statement: Statement, version: int) -> Parts | None:
    call = _CALL.fullmatch(statement.text)
    return None if call is None or call[3] in KEYWORDS[version] else call.groups()


class Shortcut:
    def __init__(self, interpreter: Interpreter, version: int) -> None:
        self._interpreter, self._version = interpreter, version
        self._heads: dict[str, Plain | Action] = {}
        # The last gate of each name that had no modifiers.
        self._names: dict[str, Plain | Action] = {}
        self._wires: dict[str, int] = {}

    def run(self, statement: Statement, parts: Parts) -> None:
        interpreter = self._interpreter
        interpreter.monitor.begin(statement, metered=False)
        operands = "".join(parts[4].split()).split(",")
        try:
            wires = [self._wires[operand] for operand in operands if operand in self._wires]
            gate = self._heads.get(parts[0]) or self._at_new_angles(parts)
            if gate is not None and gate.qubits == len(wires) == len(operands):
                interpreter.calls.place(gate, wires)
            else:
                self._run_in_full(statement, parts, operands)
        except (LamqError, ArithmeticError, ValueError, Jump) as error:
            raise interpreter.placed(error, parse(statement, self._version)[0]) from None

    def _run_in_full(self, statement: Statement, parts: Parts, operands: list[str]) -> None:
        evaluator, (node,) = self._interpreter.evaluator, parse(statement, self._version)
        evaluator.varied = False
        if (gate := self._interpreter.calls.gate(node)) is None:
            return
        if not evaluator.varied and len(self._heads) < _MOST_HEADS:
            self._heads[parts[0]] = gate
        if not node.modifiers:
            self._names[parts[2]] = gate
        for operand, tree in zip(operands, node.qubits, strict=True):
            if operand not in self._wires:
                self._wires[operand] = evaluator.qubits(tree).wires[0]

    def _at_new_angles(self, parts: Parts) -> Plain | Action | None:
        _, modifiers, name, arguments, _ = parts
        if modifiers or not arguments or (last := self._names.get(name)) is None:
            return None
        radians = [self._radians(text) for text in arguments.split(",")]
        if not math.isfinite(sum(radians)):
            return None
        if isinstance(last, Plain) and len(radians) == len(last.radians):
            return Plain(last.opcode, last.qubits, radians)
        return self._interpreter.calls.prepared(name, tuple(radians), ())

    def _radians(self, text: str) -> float:
        """NaN, unless the text is one of the simple forms and has a value."""
        if not (angle := _ANGLE.fullmatch(text)):
            return math.nan
        number, before, sign, after, divisor = angle.groups()
        if number:
            return float(number)
        if "pi" in self._interpreter.evaluator.globals.names:
            return math.nan
        multiple = float(before or (-1 if sign else 1)) * math.pi * float(after or 1)
        return multiple / (float(divisor or 1) or math.nan)
