"""Writes results, warnings and errors to whatever is there: a terminal, a pipe, or plain ASCII."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from traceback import format_exception
from typing import TextIO

import click

from lamq.api.entry import entry
from lamq.diagnostics import escaped
from lamq.errors import (
    EvaluationError,
    InputError,
    LamqError,
    LamqWarning,
    LimitError,
    TypeCheckError,
    UndecidedError,
)
from lamq.files import cause, protecting_inputs
from lamq.notation import Notation

HOLDS, FAILS, UNUSABLE, UNDECIDED, FAULT = range(5)

Data = dict[str, object]

_SHOWN_FRAMES = 100
_SPELLINGS = (
    "λ=\\ ⟩=> ⟨=< √=sqrt π=pi ·=* ×=* →=-> ↦=-> ⇒==> ⊸=-o ⊗=(x) ⊕=(+) ♯=# ♭=flat †=^H …=... "
    "−=- ≤=<= ≥=>= ⊢=|- ⊥=_|_ ²=^2 ‖=||"
)
_ASCII = {ord(spelling[0]): spelling[2:] for spelling in _SPELLINGS.split()}


class InternalError(LamqError):
    """An exception that lamq did not expect: a bug, which says nothing about the input."""


@dataclass(frozen=True)
class Result:
    """What a command found. Only the form that is asked for is computed."""

    lines: Callable[[Notation], Iterable[str]]
    data: Callable[[], Data]
    status: int = HOLDS


def notation_for(stream: TextIO) -> Notation:
    try:
        "λ√⟩⊸".encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        return "source"
    return "unicode"


def say(text: str, stream: TextIO) -> None:
    """Names and paths in the text may hold anything, so its control characters are spelt out."""
    _write(escaped(text), stream)


def _write(text: str, stream: TextIO) -> None:
    if notation_for(stream) == "source":
        text = text.replace("λ_Q", "lambda_Q").translate(_ASCII)
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")


def show(result: Result, as_json: bool) -> None:
    for line in [json.dumps(result.data())] if as_json else result.lines(notation_for(sys.stdout)):
        with writing_result():
            say(line, sys.stdout)
    with writing_result():
        sys.stdout.flush()


@contextmanager
def writing_result() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        # What is still buffered would fail again at every flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"cannot write the result: {cause(error)}") from None


def _styled(text: str, colour: str) -> str:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain or not sys.stderr.isatty() else click.style(text, colour, bold=True)


def show_error(error: LamqError) -> None:
    sys.stdout.flush()
    colours = {"margin": "blue", "mark": "red"}
    for position, each in enumerate((error, *error.others)):
        lines = [
            "".join(
                _styled(text, colours[role]) if role in colours else text for role, text in line
            )
            for line in each.diagnostic.lines()
        ]
        heading = "\n" * bool(position) + _styled("error", "red")
        _write(f"{heading}: " + "\n".join(lines), sys.stderr)


def show_error_as_json(error: LamqError) -> None:
    say(json.dumps({"ok": False, "errors": errors_as_data(error)}), sys.stdout)


def errors_as_data(error: LamqError) -> list[Data]:
    return [_as_data(each) for each in (error, *error.others)]


def _as_data(error: LamqError) -> Data:
    diagnostic = error.diagnostic
    homes = LamqError.__module__, __name__
    kinds = (kind for kind in type(error).__mro__ if kind.__module__ in homes)
    return {
        "kind": next(kinds).__name__,
        "message": diagnostic.title,
        "places": [
            {"file": span.source.name, "line": span.line, "column": span.column, "label": text}
            for span, text in diagnostic.labels
        ],
        "notes": list(diagnostic.notes),
        "help": diagnostic.hint,
    }


def worst(statuses: Iterable[int]) -> int:
    """Unusable input comes before a refutation, and that before a question left open."""
    return max(statuses, key=[HOLDS, UNDECIDED, FAILS, UNUSABLE].index, default=HOLDS)


def status_of(error: LamqError) -> int:
    def status(each: LamqError) -> int:
        if isinstance(each, UndecidedError | LimitError):
            return UNDECIDED
        return FAILS if isinstance(each, TypeCheckError | EvaluationError) else UNUSABLE

    return worst(map(status, (error, *error.others)))


def reported(action: Callable[[], Result], as_json: bool, traceback: bool = False) -> int:
    """Run a command, show its result or its error, and give its exit status."""
    try:
        return _shown(action, as_json)
    except (BrokenPipeError, click.ClickException):
        raise
    except LamqError as error:
        failure, raised = error, error.__context__ or error
        status = status_of(error)
    except MemoryError as error:
        failure, raised, status = LimitError("the job ran out of memory"), error, UNDECIDED
    except Exception as error:
        title = f"lamq failed unexpectedly, with {type(error).__name__}: {error}"
        hint = "this is a fault in lamq; please report it, with what `--traceback` shows"
        failure, raised, status = InternalError(title, hint=hint), error, FAULT
    if traceback:
        say("".join(format_exception(raised, limit=-_SHOWN_FRAMES)), sys.stderr)
    show_error(failure)
    if as_json:
        show_error_as_json(failure)
    return status


@entry
def _shown(action: Callable[[], Result], as_json: bool) -> int:
    with _plain_warnings(), protecting_inputs():
        show(result := action(), as_json)
    return result.status


@contextmanager
def _plain_warnings() -> Iterator[None]:
    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        _write(f"{_styled('warning', 'yellow')}: {escaped(str(message))}", sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", LamqWarning)
        warnings.showwarning = show_warning
        yield
