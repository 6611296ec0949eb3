"""The errors and the warning that lamq raises."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from dataclasses import replace
from types import FrameType
from typing import Self

from lamq.diagnostics import Diagnostic, Label, Span, escaped_line


class LamqError(Exception):
    """The base of lamq's errors. Its text names the cause and the place."""

    def __init__(
        self,
        title: str,
        *labels: tuple[Span | None, str],
        notes: Iterable[str] = (),
        hint: str | None = None,
    ) -> None:
        super().__init__(escaped_line(title))
        placed = tuple(Label(span, text) for span, text in labels if span is not None)
        self.diagnostic = Diagnostic(title, placed, tuple(notes), hint)
        # Further failing definitions of the same file.
        self.others: tuple[LamqError, ...] = ()

    def at(self, span: Span | None, text: str = "") -> Self:
        """Give the error a place, unless it has one."""
        if span is not None and not self.diagnostic.labels:
            self.diagnostic = replace(self.diagnostic, labels=(Label(span, text),))
        return self

    def noting(self, note: str) -> Self:
        self.diagnostic = replace(self.diagnostic, notes=(*self.diagnostic.notes, note))
        return self

    def __str__(self) -> str:
        return "\n\n".join(str(error.diagnostic) for error in (self, *self.others))


class ParseError(LamqError):
    """A text or file is not well formed."""


class TypeCheckError(LamqError):
    """A term is ill typed, or could not be shown to be well typed."""


class UndecidedError(TypeCheckError):
    """A judgment was neither proved nor refuted."""


class EvaluationError(LamqError):
    """A term is stuck."""


class UnsupportedCircuitError(LamqError):
    """A circuit has no unitary, or cannot be read or written faithfully."""


class LimitError(LamqError):
    """A job is past a limit on size, depth, steps or memory."""


class InputError(LamqError, ValueError):
    """An argument cannot be used: a missing file, a state of the wrong width, a bad option."""


class LamqWarning(UserWarning):
    """Something was dropped or read in a way that may surprise."""


def warn(message: str) -> None:
    """Issue a `LamqWarning` that points at the caller's code, not at lamq's."""
    level = 1
    frame: FrameType | None = sys._getframe()
    adapters = ("lamq_qiskit", "lamq_cirq", "lamq_qasm", "lamq_reversible")
    packages = ("lamq", *adapters, "contextlib", "functools")
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in packages:
        frame, level = frame.f_back, level + 1
    warnings.warn(escaped_line(message), LamqWarning, stacklevel=level)


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """A hint that names the nearest known spelling, if one is near."""
    spellings = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower()[:100], spellings, n=1, cutoff=0.65)
    return f"did you mean `{spellings[nearest[0]]}`?" if nearest else None
