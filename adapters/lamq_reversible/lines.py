"""A file as lines of words, and the wires that its header declares."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lamq.circuit.builder import Builder
from lamq.circuit.flat import Circuit
from lamq.diagnostics import Source, Span
from lamq.errors import ParseError, suggestion
from lamq.gates import opcode
from lamq.limits import WIRES

_LINE = re.compile(r"#[^\n]*|([^\s#;][^\n#;]*)")


class Line(NamedTuple):
    words: list[str]
    span: Span

    def error(self, title: str, hint: str | None = None) -> ParseError:
        return ParseError(title, (self.span, ""), hint=hint)


def lines(source: Source) -> Iterator[Line]:
    """Spaces or commas separate words, `;` ends a line, and `#` starts a comment."""
    for found in _LINE.finditer(source.text):
        if (text := found[1]) and (words := text.replace(",", " ").split()):
            yield Line(words, Span(source, found.start(), found.start() + len(text.rstrip())))


def cut_short(source: Source, missing: str) -> ParseError:
    end = len(source.text.rstrip())
    span = Span(source, max(0, end - 1), end)
    return ParseError(f"the file ends with no `{missing}`", (span, ""), hint="is this all of it?")


def distinct_names(line: Line, names: Sequence[str]) -> Sequence[str]:
    WIRES.enforce(len(names), "this line", line.span)
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise line.error(f"the wire `{name[:40]}` is named twice")
        seen.add(name)
    return names


def undeclared(line: Line, name: str, known: Sequence[str]) -> ParseError:
    return line.error(f"the wire `{name[:40]}` is not declared", suggestion(name, known[:1000]))


class Wires:
    """The declared wires, some of which start in the `constants` 0 or 1 and are no inputs.

    A flat circuit has those last, and its outputs are put back in the declared order.
    """

    def __init__(self, names: Sequence[str], constants: dict[str, bool]) -> None:
        self._names, self._constants = names, constants
        ordered = sorted(names, key=constants.__contains__)
        self.positions = {name: wire for wire, name in enumerate(ordered)}

    def builder(self) -> Builder:
        builder = Builder(len(self._names) - len(self._constants))
        builder.new_wires(len(self._constants))
        for name, value in self._constants.items():
            if value:
                builder.add_named(opcode("X"), [self.positions[name]])
        return builder

    def finish(self, builder: Builder) -> Circuit:
        circuit = builder.finish([self.positions[name] for name in self._names])
        ancillas = tuple(k for k, name in enumerate(self._names) if name in self._constants)
        return replace(circuit, labels=tuple(self.positions), ancillas=ancillas)
