"""Reads the lines of a long circuit, `let (a, b) = ctl(P[0.5]) @ (a, b) in`, without the parser.

A run of such lines becomes one token, and so does a definition that repeats an earlier one at other
angles. The patterns here match only what the grammar accepts, and leave anything else to it.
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

GATE_LINES, VARIANT = "GATE_LINES", "VARIANT"

_ATOM = r"-?(?:[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?|pi|\$\w+(?:\[[0-9]+\])?)"
_ANGLE = rf"{_ATOM}(?: ?[-+*/^] ?{_ATOM})*"
_ANGLES = re.compile(rf"\[({_ANGLE}(?:, {_ANGLE})*)\]")
_GATE = re.compile(rf"((?:n?ctl\(|adj\()*)([\w']+)(?:{_ANGLES.pattern})?(\)*)")
_LINE = re.compile(r"\s*let (([^\s=][^=]*) = ([^=@\n]+) @ \2) in(?=\s)")
_PLAIN_DEFINITION = re.compile(r"def\s+[\w']+\s*:")
# A short definition as `source()` writes it. Each of its square brackets is met once, in order.
_WIRES = r"[\w'(), ]+"
_SHORT_DEFINITION = re.compile(
    rf"def ([\w']+)( : [qbit^\d]+ -o [qbit^\d]+ = (?:phase\[[^\]\n]*\]\()?circ {_WIRES}\.\n"
    rf"(?:  let {_WIRES} = [\w'(]+(?:\[[^\]\n]*\])?\)* @ {_WIRES} in\n){{1,100}}"
    rf"  {_WIRES})(?=\n\ndef )"
)


class Shortcut(Token):
    """It stands where the first word of its node does."""

    __slots__ = ("node",)

    node: surface.GateLines | surface.Variant


def with_shortcuts(lexer: Lexer, source: Source) -> Iterator[Token]:
    """The tokens of a program. Core terms, templates and loops need the parts of every line."""
    text, position, in_plain_def = source.text, 0, False
    models: dict[tuple[str, ...], Span] = {}
    while True:
        for token in lexer.tokens(text, position, len(text)):
            node: surface.GateLines | surface.Variant | None = None
            if token in ("def", "term", "for"):
                in_plain_def = bool(_PLAIN_DEFINITION.match(text, token.start))
                node, kind = _variant(source, token.start, models), VARIANT
            elif in_plain_def and token == "let":
                node, kind = _lines(source, token.start), GATE_LINES
            if node:
                shortcut = Shortcut(token)
                shortcut.type, shortcut.node = kind, node
                shortcut.start, shortcut.end, position = token.start, token.end, node.span.end
                yield shortcut
                break
            yield token
        else:
            return


def _variant(
    source: Source, start: int, models: dict[tuple[str, ...], Span]
) -> surface.Variant | None:
    if not (found := _SHORT_DEFINITION.match(source.text, start)) or not is_name(found[1]):
        return None
    pieces, span = _ANGLES.split(found[2]), Span(source, *found.span(1))
    angles = [listed.split(", ") for listed in pieces[1::2]]
    shape = *pieces[::2], *[str(len(listed)) for listed in angles]
    if (model := models.setdefault(shape, span)) is span:
        return None
    return surface.Variant(found[1], model, [*chain(*angles)], span, Span(source, *found.span()))


def _lines(source: Source, start: int) -> surface.GateLines | None:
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
