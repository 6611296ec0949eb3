"""A diagnostic is data: a title, labelled spans, notes and a hint. This module lays one out."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

Role = Literal["title", "margin", "source", "mark", "note"]
Line = list[tuple[Role, str]]

_SHOWN_COLUMNS = 100
# What a terminal would obey rather than show: controls, and marks that reorder or break a line.
_CONTROL = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def escaped(text: str) -> str:
    """The text with each control character but the line end spelt out, as `\\x1b` is."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def escaped_line(text: str) -> str:
    """The same for a name or a title, which must not begin a line of its own."""
    return escaped(text).replace("\n", "\\n")


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """A text with `\\n` line ends, and the name that messages give it."""

    name: str
    text: str


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


class Label(NamedTuple):
    """A remark on a span. The first label of a diagnostic is the main one."""

    span: Span
    text: str = ""


@dataclass(frozen=True)
class Diagnostic:
    title: str
    labels: tuple[Label, ...] = ()
    notes: tuple[str, ...] = ()
    hint: str | None = None

    def lines(self) -> Iterator[Line]:
        """The layout as pieces with roles, which a terminal may colour."""
        yield [("title", escaped_line(self.title))]
        gutter = max((len(str(label.span.line)) for label in self.labels), default=1)
        blank = " " * gutter
        for source in dict.fromkeys(label.span.source for label in self.labels):
            labels = [label for label in self.labels if label.span.source is source]
            yield [("margin", f"{blank}--> "), ("source", escaped_line(str(labels[0].span)))]
            yield [("margin", f"{blank} |")]
            for group in _groups(labels):
                text, marks = _excerpt(group, self.labels[0])
                yield [("margin", f"{group[0].span.line:>{gutter}} | "), ("source", text)]
                for mark in marks:
                    yield [("margin", f"{blank} | "), ("mark", escaped_line(mark))]
        remarks = [("note", note) for note in self.notes]
        for kind, remark in remarks + ([("help", self.hint)] if self.hint else []):
            indented = escaped(remark).replace("\n", f"\n{blank}         ")
            yield [("margin", f"{blank} = "), ("note", f"{kind}: {indented}")]

    def __str__(self) -> str:
        return "\n".join("".join(text for _, text in line) for line in self.lines())


def _groups(labels: list[Label]) -> list[list[Label]]:
    """Labels in reading order, together where one excerpt can show them side by side."""
    groups: list[list[Label]] = []
    for label in sorted(labels, key=lambda label: label.span.start):
        if (
            groups
            and groups[-1][0].span.line == label.span.line
            and groups[-1][-1].span.end <= label.span.start
            and label.span.start - groups[-1][0].span.start < _SHOWN_COLUMNS // 2
        ):
            groups[-1].append(label)
        else:
            groups.append([label])
    return groups


def _excerpt(group: list[Label], main: Label) -> tuple[str, list[str]]:
    """The part of a source line around the labels, and the rows that go under it."""
    first = group[0].span
    text = first.source.text
    line_start = first.start - first.column + 1
    line_end = found if (found := text.find("\n", first.start)) >= 0 else len(text)
    start = line_start
    if group[-1].span.start - line_start > _SHOWN_COLUMNS - 10:
        start = first.start - 30
    end = min(line_end, start + _SHOWN_COLUMNS)
    prefix = "... " if start > line_start else ""

    underline, columns = "", []
    for label in group:
        columns.append(len(prefix) + _width(text[start : label.span.start]))
        length = max(1, _width(text[label.span.start : min(label.span.end, end)]))
        underline = underline.ljust(columns[-1]) + ("^" if label is main else "-") * length
    rows = [f"{underline} {group[-1].text}".rstrip()]
    earlier = zip(columns[-2::-1], group[-2::-1], strict=True)
    rows += [" " * column + label.text for column, label in earlier if label.text]
    return prefix + _visible(text[start:end]) + (" ..." if end < line_end else ""), rows


def _visible(text: str) -> str:
    # One character for each, so that the marks beneath stay in their columns.
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in _visible(text)
    )
