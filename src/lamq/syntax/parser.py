"""From text to the syntax tree, with syntax errors in words."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

from lark import Lark, UnexpectedToken
from platformdirs import user_cache_path

from lamq.diagnostics import Source, Span
from lamq.errors import ParseError
from lamq.files import clean
from lamq.limits import FILE_SIZE, NESTING, TOKENS
from lamq.notation import KEYWORDS
from lamq.syntax import surface
from lamq.syntax.gate_lines import GATE_LINES, VARIANT, with_shortcuts
from lamq.syntax.lexer import END, STRAY, Lexer, Token
from lamq.syntax.tree_builder import TreeBuilder, current_source

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_COMMENT_OR_STRING = re.compile(r'//[^\n]*|"[^"\n]*"')
# For bytes: `a` within a word, a space between words, and `.` for a sign.
_CLASSES = re.sub(
    rb"[^a ]", b".", re.sub(rb"[\w.\x80-\xff]", b"a", re.sub(rb"[\0- ]", b" ", bytes(range(256))))
)
_ROUND = bytes.maketrans(b"[{]}", b"(())")
_NO_BRACKETS = bytes(set(range(256)) - set(b"()[]{}"))
_BRACKET = re.compile(r'//[^\n]*|"[^"\n]*"|([(\[{])|([)\]}])')
# Tokens that end a construct, in the order in which a message offers them.
_PUNCTUATION = ("=", ":", ".", "..", "in", "->", ",", "|", "{", "else", ")", "]", "}", "[", "(")
_KET_HINT = "a ket holds only `0 1 + -`, without spaces, as in `|01>`"


class IncompleteError(ParseError):
    """The text ends too soon, so a prompt may ask for more."""


def enforce_size(name: str, text: str) -> None:
    FILE_SIZE.enforce(len(text), name)
    if len(text) > TOKENS.most:
        classes = (b" " + _code(text)).replace(b">>", b">").translate(_CLASSES)
        TOKENS.enforce(sum(map(classes.count, (b".", b" a", b".a"))), name)


def _code(text: str) -> bytes:
    """The text without comments and strings, as bytes, which are quick to count."""
    return _COMMENT_OR_STRING.sub("", text).encode(errors="replace")


def _enforce_nesting(source: Source) -> None:
    brackets, peeled = _code(source.text).translate(_ROUND, _NO_BRACKETS), 16
    for _ in range(peeled):
        brackets = brackets.replace(b"()", b"")
    if peeled + brackets.count(b"(") > NESTING.most:
        _open_brackets(source, len(source.text))


def make_source(name: str, text: str) -> Source:
    enforce_size(name, text)
    # Composed and decomposed accents must spell the same name.
    return Source(name, unicodedata.normalize("NFC", clean(text)))


def parse_program(source: Source) -> list[surface.Declaration]:
    _enforce_nesting(source)
    tokens = with_shortcuts(_lexer(), source)
    return cast(list[surface.Declaration], _parse(source, "program", tokens))


def parse_variant(variant: surface.Variant) -> surface.Definition:
    source, start, end = variant.span
    [definition] = _parse(source, "program", _lexer().tokens(source.text, start, end))
    return cast(surface.Definition, definition)


def parse_query(source: Source) -> surface.Node:
    """An expression, which may be followed by `: type`."""
    _enforce_nesting(source)
    return parse_span(Span(source, 0, len(source.text)))


def parse_span(span: Span) -> surface.Node:
    """The expression that stands there, with no `GateLines` in it."""
    tokens = _lexer().tokens(span.source.text, span.start, span.end)
    return cast(surface.Node, _parse(span.source, "query", tokens))


@cache
def _parser() -> Lark:
    # Building the tables takes longer than all else that a short command does.
    tables: str | bool = False
    with suppress(OSError):
        tables = str(user_cache_path("lamq", ensure_exists=True) / "parser-tables")
    return Lark(
        Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        start=["program", "query"],
        keep_all_tokens=True,
        transformer=TreeBuilder(),
        cache=tables,
    )


@cache
def _lexer() -> Lexer:
    return Lexer(_parser().terminals, _parser().lexer_conf.ignore)


def _parse(source: Source, start: str, tokens: Iterable[Token]) -> Any:
    parser = _parser().parse_interactive(start=start)
    feed: Callable[[Any], Any] = parser.feed_token
    restore = current_source.set(source)
    try:
        for token in tokens:
            tree = feed(token)
    except UnexpectedToken:
        if token.type == STRAY:
            raise _stray_character(source, token.start) from None
        accepted: set[str] = parser.accepts()  # type: ignore[no-untyped-call]
        raise _unexpected(source, token, accepted) from None
    finally:
        current_source.reset(restore)
    return tree


def _open_brackets(source: Source, end: int) -> list[int]:
    """Where the brackets that are open at `end` stand."""
    positions = []
    for found in _BRACKET.finditer(source.text, 0, end):
        if found[1]:
            positions.append(found.start())
            if len(positions) > NESTING.most:
                raise NESTING.exceeded("this bracket", Span(source, *found.span()))
        elif found[2] and positions:
            positions.pop()
    return positions


def _stray_character(source: Source, position: int) -> ParseError:
    character = source.text[position]
    shown = f"`{character}`" if character.isprintable() else f"U+{ord(character):04X}"
    hint = None
    if character in "\"“”'‘’":
        hint = 'a string stands between two straight quotes on one line: `import "other.lq"`'
    elif character == "$":
        hint = 'a parameter is written `$theta`, `$θ[3]` or `$"any name"`'
    elif character == "⟩":
        hint = _KET_HINT
    span = Span(source, position, position + 1)
    return ParseError(f"unexpected character {shown}", (span, ""), hint=hint)


def _unexpected(source: Source, token: Token, accepted: set[str]) -> ParseError:
    at_end, span = token.type == END, Span(source, token.start, token.end)
    spellings = {_spelling(name) for name in accepted - {GATE_LINES, VARIANT}}
    found = "the end of the text" if at_end else f"`{token[:40]}`"
    labels = [(span, "")]
    for position in _open_brackets(source, span.start)[-1:]:
        if _CLOSERS[source.text[position]] in spellings:
            labels.append((Span(source, position, position + 1), "still open"))
    kind = IncompleteError if at_end else ParseError
    title = f"expected {_in_words(spellings)}, but found {found}"
    return kind(title, *labels, hint=_hint(source, span, spellings))


def _spelling(terminal: str) -> str:
    if terminal == END:
        return terminal
    pattern = _parser().get_terminal(terminal).pattern
    return pattern.value if pattern.type == "str" else terminal


def _in_words(spellings: set[str]) -> str:
    after_term, after_type = "@" in spellings, "⊸" in spellings
    if not after_term:
        starts = {
            "tt": "a term",
            "qbit": "a type",
            "STRING": "a file name in quotes",
            "NUMBER": "a number",
            "KET": "an arm such as `|0> -> a` or `inl(x) -> a`",
            "NAME": "a name",
        }
        for start, words in starts.items():
            if start in spellings:
                return words
    spurious = {"[", "(", ":"} if after_term else {"->", "(", "["} if after_type else set()
    # A type may be stated before these, but is seldom what is missing.
    spurious |= {":"} if spellings & {".", ")"} else set()
    choices = [f"`{mark}`" for mark in _PUNCTUATION if mark in spellings - spurious]
    if "==" in spellings:
        choices.append("a comparison such as `==`")
    if "def" in spellings:
        choices += ["`def`", "`term`", "`import`"]
    elif END in spellings:
        choices.append("the end of the text")
    *others, last = choices or ["an operator"]
    return f"{', '.join(others)} or {last}" if others else last


def _hint(source: Source, span: Span, spellings: set[str]) -> str | None:
    text = source.text[span.start : span.end]
    if text == "OPENQASM":
        return "this is OpenQASM: name the file `.qasm`, or use `lamq.from_qasm`"
    if source.text.endswith("-", 0, span.start) and spellings == {"NAME"}:
        return "the arrows between types are `->`, `=>` and `-o`, with the letter o"
    if text == "#":
        return "a comment starts with `//`"
    if re.search(r"\|[\w +-]*>", source.text[max(0, span.start - 20) : span.end + 20]) and (
        text in ("|", ">")
    ):
        return _KET_HINT
    if text in KEYWORDS and "NAME" in spellings and "tt" not in spellings:
        return f"`{text}` is a reserved word: choose another name"
    if text == "=" and ":" in spellings and "@" not in spellings:
        return "a `def` needs a type, as in `def f : qbit -o qbit = H`"
    if "qbit" in spellings and text.isidentifier():
        return "types are built from `unit`, `bit` and `qbit`"
    return None
