"""An OpenQASM text cut into its top-level statements, with comments blanked and includes read.

This is no parser. It finds just enough to parse each statement alone and to enforce limits first.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lamq import files
from lamq.diagnostics import Source, Span
from lamq.errors import LamqError, ParseError, warn
from lamq.limits import FILE_SIZE, IMPORT_DEPTH, NESTING, QASM_INCLUDES

# A pragma is replaced by this word and a `;`, which may stand in any block.
PRAGMA = "PRAGMA"

# Each with the version that it belongs to.
_STANDARD_INCLUDES = {"qelib1.inc": 2, "hqslib1.inc": 2, "hqslib1_dev.inc": 2, "stdgates.inc": 3}
# A pragma or an annotation runs to the end of its line, whatever signs it holds.
_COMMENT = re.compile(
    r"""(?P<kept>"[^"\n]*"|'[^'\n]*')|//[^\n]*|/\*.*?(?:\*/|\Z)"""
    r"|(?P<pragma>#pragma\b[^\n]*|^[ \t]*pragma[ \t](?![\w\[\], ]*;)[^\n]*)"
    r"|(?P<annotation>(?:^|(?<=[;{}]))[ \t]*@\w+)[^\n]*|[^\S \n]",
    re.DOTALL | re.MULTILINE,
)
_DELIMITER = re.compile(r"""[;{}]|"[^"\n]*"|'[^'\n]*'""")
_OPENS_SET = re.compile(r"(?:[\[(=]|\bin)\s*$")
_ELSE = re.compile(r"\s*else\b")
_IF = re.compile(r"\bif\s*\(")
_GATE = re.compile(r"gate\s+(\w+)")
_INCLUDE = re.compile(r"""include\s*(["'])(.*)\1\s*;""")
_HEADER = re.compile(r"OPENQASM\s+([^\s;]+)\s*;")
_OPERATOR = re.compile(r"[-+*/^(\[~!@<>&|%]")
_VERSION_3 = re.compile(
    r"^(?:(?:qubit|bit|int|uint|float|angle|bool)\b\s*(?:\[[^\]]*\])?\s*\w+\s*[;=]"
    r"|(?:for|const|input|output|let|def)\s+\w+\s*[^\s;,]|gphase\s*\()|[@$]|=\s*measure\b"
)


class Statement(NamedTuple):
    """`text` has the length of `span`, so that an offset in it is one in the source."""

    text: str
    span: Span

    def part(self, start: int, end: int) -> Span:
        source, first, last = self.span
        return Span(source, min(first + start, last), min(first + end, last))

    def word_at(self, offset: int) -> Span:
        word = re.compile(r"\w+").match(self.text, offset)
        return self.part(offset, word.end() if word else offset + 1)

    def at(self, line: int, column: int) -> Span:
        """The word at a position as the parsers count it."""
        before = self.text.split("\n", line - 1)[: line - 1]
        return self.word_at(sum(len(text) + 1 for text in before) + column)


class Text:
    """The statements of a file and of those it includes, less headers and standard includes.

    `beside` has the `gate` statements, by name, of standard includes that exist as files.
    """

    def __init__(self, source: Source, folder: Path | None) -> None:
        self.statements: list[Statement] = []
        self.libraries: list[str] = []
        self.beside: dict[str, Statement] = {}
        self.source = source
        self._declared: int | None = None
        self._folder = folder
        self._includes, self._length = 0, len(source.text)
        FILE_SIZE.enforce(self._length, source.name)
        self._extend(source, folder, ())

    @property
    def version(self) -> int:
        if self._declared is not None:
            return self._declared
        if self.libraries:
            return _STANDARD_INCLUDES[self.libraries[0]]
        return 3 if any(_VERSION_3.search(text) for text, _ in self.statements) else 2

    def _extend(self, source: Source, folder: Path | None, open_files: tuple[Path, ...]) -> None:
        for position, statement in enumerate(_split(source)):
            if not statement.text.startswith(("OPENQASM", "include")):
                self.statements.append(statement)
            elif position == 0 and (header := _HEADER.fullmatch(statement.text)):
                self._declare(header[1], statement.span)
            elif re.match(r"OPENQASM\b", statement.text):
                title = "the version must come first, in the form `OPENQASM 3.0;`"
                raise ParseError(title, (statement.span, ""))
            elif not (include := _INCLUDE.fullmatch(statement.text)):
                self.statements.append(statement)
            elif include[2] in _STANDARD_INCLUDES:
                self._include_standard(include[2], folder)
            else:
                self._include(include[2], statement.span, folder, open_files)

    def _declare(self, number: str, span: Span) -> None:
        if not re.fullmatch(r"2(\.0)?|3(\.\d)?", number):
            raise ParseError("lamq reads OpenQASM 2 and 3, and no other version", (span, ""))
        self._declared = self._declared or int(number[0])

    def _include_standard(self, name: str, folder: Path | None) -> None:
        if name in self.libraries:
            return
        self.libraries.append(name)
        if folder is None or not os.path.isfile(path := folder / name):
            return
        try:
            for statement in _split(
                Source(str(path), files.decode(files.read_bytes(path), str(path)))
            ):
                if gate := _GATE.match(statement.text):
                    self.beside.setdefault(gate[1], statement)
        except LamqError as error:
            warn(f"the standard gates were used, since {path} is damaged: {error.diagnostic.title}")

    def _include(
        self, name: str, span: Span, folder: Path | None, open_files: tuple[Path, ...]
    ) -> None:
        path = _find(name, span, [place for place in (folder, self._folder) if place is not None])
        if path.resolve() in open_files:
            raise ParseError(f"{path} includes itself", (span, ""))
        self._includes += 1
        QASM_INCLUDES.enforce(self._includes, "the program", span)
        IMPORT_DEPTH.enforce(len(open_files) + 1, "this `include`", span)
        text = files.decode(files.read_bytes(path), str(path))
        self._length += len(text)
        FILE_SIZE.enforce(self._length, "the program with its includes", span)
        self._extend(Source(str(path), text), path.parent, (*open_files, path.resolve()))


def _find(name: str, span: Span, folders: list[Path]) -> Path:
    for folder in folders:
        if os.path.isfile(folder / name):
            return folder / name
    hint = "put it beside this file" if folders else "save the text beside it and load that file"
    raise ParseError(f"the included file {name!r} was not found", (span, ""), hint=hint)


def _split(source: Source) -> Iterator[Statement]:
    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
            span = Span(source, match.start(), match.start() + 2)
            raise ParseError("this comment is never closed", (span, ""), hint="end it with `*/`")
        if match["pragma"]:
            return f"{PRAGMA};".ljust(len(match[0].lstrip())).rjust(len(match[0]))
        kept = match["kept"] or match["annotation"] or ""
        return kept + re.sub(r"[^\n]", " ", match[0][len(kept) :])

    text = _COMMENT.sub(blank, source.text)
    start = previous = 0
    braces: list[bool] = []
    for delimiter in _DELIMITER.finditer(text):
        mark, end = delimiter[0], delimiter.end()
        if end - previous > NESTING.most:
            # Each operator of a chain nests its tree once more, and the parsers recurse.
            operators = len(_OPERATOR.findall(_without_indices(text[previous:end])))
            NESTING.enforce(
                operators, "this expression", _statement(source, text, previous, end).span
            )
        ends = mark == ";"
        if mark == "{":
            braces.append(not _OPENS_SET.search(text[previous : end - 1].rstrip()[-4:]))
            NESTING.enforce(len(braces), "this block", Span(source, end - 1, end))
        elif mark == "}":
            ends = braces.pop() if braces else True
        if ends and not braces and not (_ELSE.match(text, end) and _IF.search(text, start, end)):
            statement, start = _statement(source, text, start, end), end
            if statement.text != ";":
                yield statement
        previous = end
    if text[start:].strip():
        span = _statement(source, text, start, len(text.rstrip())).span
        title = f"the file ends in the middle of a statement, with no `{'}' if braces else ';'}`"
        raise ParseError(title, (span, ""), hint="is this an OpenQASM file, and all of it?")


def _without_indices(text: str) -> str:
    return re.sub(r"\[\s*\d+\s*\]|(?:neg)?ctrl\s*@", "", text)


def _statement(source: Source, text: str, start: int, end: int) -> Statement:
    trimmed = text[start:end].lstrip()
    return Statement(trimmed, Span(source, end - len(trimmed), end))
