"""Reads the lines of a long circuit, `let (a, b) = ctl(P[0.5]) @ (a, b) in`, without the parser.

A run of such lines becomes one token. The patterns here match only what the grammar accepts, and
leave anything else to it.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from sys import intern

from lamq.diagnostics import Source, Span
from lamq.notation import is_name
from lamq.syntax import surface
from lamq.syntax.lexer import Lexer, Token

GATE_LINES = "GATE_LINES"

_ATOM = r"-?(?:[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?|pi|\$\w+(?:\[[0-9]+\])?)"
_ANGLE = rf"{_ATOM}(?: ?[-+*/^] ?{_ATOM})*"
_GATE = re.compile(rf"((?:n?ctl\(|adj\()*)([\w']+)(?:\[({_ANGLE}(?:, {_ANGLE})*)\])?(\)*)")
_LINE = re.compile(r"\s*let (([^\s=][^=]*) = ([^=@\n]+) @ \2) in(?=\s)")
_PLAIN_DEFINITION = re.compile(r"def\s+[\w']+\s*:")


class Run(Token):
    """It stands where its first `let` does."""

    __slots__ = ("lines",)

    lines: surface.GateLines


def with_runs(lexer: Lexer, source: Source) -> Iterator[Token]:
    """The tokens of a program. Core terms, templates and loops need the parts of every line."""
    position, wanted = 0, False
    while True:
        for token in lexer.tokens(source.text, position, len(source.text)):
            if token in ("def", "term", "for"):
                wanted = bool(_PLAIN_DEFINITION.match(source.text, token.start))
            elif wanted and token == "let" and (lines := _read(source, token.start)):
                run = Run(token)
                run.type, run.start, run.end, run.lines = GATE_LINES, token.start, token.end, lines
                yield run
                position = lines.span.end
                break
            yield token
        else:
            return


def _read(source: Source, start: int) -> surface.GateLines | None:
    text, end = source.text, start
    gates: dict[str, surface.LineGate] = {}
    wires: dict[str, tuple[str, ...]] = {}
    lines = []
    while found := _LINE.match(text, end):
        pattern, written = found.group(2, 3)
        names = wires.get(pattern) or _names(pattern)
        gate = gates.get(written) or _gate(written, Span(source, *found.span(3)))
        if not (names and gate):
            break
        wires[pattern], gates[written] = names, gate
        lines.append((gate, names, Span(source, *found.span(1))))
        end = found.end()
    if not lines:
        return None
    variables = set(chain.from_iterable(wires.values()))
    return surface.GateLines(lines, list(gates.values()), variables, Span(source, start, end))


def _names(pattern: str) -> tuple[str, ...]:
    """The variables of a pattern, or none if it is no name or flat tuple."""
    is_tuple = pattern[0] == "(" and pattern[-1] == ")" and "," in pattern
    names = tuple(map(_name, pattern[1:-1].split(",") if is_tuple else [pattern]))
    return names if all(names) else ()


@lru_cache(maxsize=4096)
def _name(text: str) -> str:
    name = text.lstrip(" \n")
    return intern(name) if is_name(name) else ""


def _gate(text: str, span: Span) -> surface.LineGate | None:
    if not (found := _GATE.fullmatch(text)):
        return None
    prefix, name, angles, closers = found.groups()
    operators = prefix.split("(")[:-1]
    if not _name(name) or len(operators) != len(closers):
        return None
    return surface.LineGate(operators, name, angles.split(", ") if angles else [], span)
