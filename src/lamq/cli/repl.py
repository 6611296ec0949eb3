"""The prompt: line editing, history and completion on a terminal, and plain lines from a pipe."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial

from platformdirs import user_state_path
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from lamq.cli.session import COMMANDS, Session, is_unfinished, split
from lamq.cli.terminal import Result, say
from lamq.files import decode


def converse(file: str | None, report: Callable[[Callable[[], Result]], int]) -> None:
    session, interactive = Session(), sys.stdin.isatty()
    if interactive:
        say("lamq: type a term or a definition. :help lists the commands.", sys.stderr)
    if file:
        report(partial(session.load, file))
    for entry in _typed_entries(session) if interactive else _piped_entries():
        if session.is_farewell(entry):
            return
        try:
            if entry.strip():
                report(partial(session.answer, entry))
        except KeyboardInterrupt:
            say("interrupted", sys.stderr)


def _piped_entries() -> Iterator[str]:
    lines: list[str] = []
    for line in sys.stdin.buffer:
        lines.append(decode(line, "<stdin>").removesuffix("\n"))
        if not is_unfinished(entry := "\n".join(lines)):
            lines = []
            yield entry
    yield "\n".join(lines)


def _typed_entries(session: Session) -> Iterator[str]:
    keys = KeyBindings()

    @keys.add("enter")
    def submit_or_continue(event: KeyPressEvent) -> None:
        if is_unfinished(event.current_buffer.text):
            event.current_buffer.insert_text("\n")
        else:
            event.current_buffer.validate_and_handle()

    @keys.add("escape", "enter")
    def continue_anyway(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n")

    prompt: PromptSession[str] = PromptSession(
        "lamq> ",
        multiline=True,
        prompt_continuation="  ... ",
        history=_history(),
        completer=_Completer(session),
        complete_while_typing=False,
        key_bindings=keys,
    )
    while True:
        try:
            yield prompt.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history() -> History:
    try:
        path = user_state_path("lamq", ensure_exists=True) / "history"
        path.touch()
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterator[Completion]:
        typed = document.text_before_cursor
        command, argument = split(typed)
        if command == ":load" and " " in typed.lstrip():
            paths = PathCompleter(expanduser=True)
            yield from paths.get_completions(Document(argument), complete_event)
            return
        is_command = command is not None and " " not in typed.lstrip()
        word = typed.strip() if is_command else re.split(r"[^\w']|λ", typed)[-1]
        for name in COMMANDS if is_command else self._session.names():
            if name.startswith(word):
                yield Completion(name, -len(word))
