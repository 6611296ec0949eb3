"""Splits a text into the terminals of the grammar.

Lark's own lexer does the same, but keeps lines and columns, and so takes three times as long.
"""

import re
from collections.abc import Collection, Iterator

from lark.lexer import TerminalDef

END, STRAY = "$END", "STRAY"


class Token(str):
    __slots__ = ("end", "start", "type")

    type: str
    start: int
    end: int


class Lexer:
    def __init__(self, terminals: Collection[TerminalDef], ignored: Collection[str]) -> None:
        self._fixed = {t.pattern.value: t.name for t in terminals if t.pattern.type == "str"}
        patterns = {t.name: t.pattern.value for t in terminals if t.pattern.type == "re"}
        skipped = "|".join(patterns.pop(name) for name in ignored)
        # A keyword is found as a name, so that it does not match the start of a longer one.
        is_name = re.compile(patterns["NAME"]).fullmatch
        signs = sorted((sign for sign in self._fixed if not is_name(sign)), key=len, reverse=True)
        ordered = sorted(patterns.items(), key=lambda item: item[0] == "NAME")
        ordered += ("SIGN", "|".join(map(re.escape, signs))), (STRAY, ".")
        choices = "|".join(f"(?P<{name}>{pattern})" for name, pattern in ordered)
        self._next = re.compile(f"(?:{skipped})*+(?:{choices})?")

    def tokens(self, text: str, start: int, stop: int) -> Iterator[Token]:
        """The tokens, then `END`. A character that starts none is a token of the type `STRAY`."""
        end = start
        for found in self._next.finditer(text, start, stop):
            kind = found.lastgroup
            if kind is None:
                break
            token = Token(spelling := found[kind])
            token.type = self._fixed.get(spelling, kind)
            token.start, token.end = _, end = found.span(kind)
            yield token
        last = Token()
        last.type, last.start, last.end = END, end, end
        yield last
