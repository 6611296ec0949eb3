"""Signs of life from long jobs, shown only on a terminal. A bar waits until its job proves long."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext

_QUIET_SECONDS = 2.0


def progress(label: str, total: float) -> AbstractContextManager[Callable[[float], None]]:
    """A context that gives a function to call, from any thread, with each amount of work done."""
    return _bar(label, total) if _on_terminal() else nullcontext(lambda amount: None)


def announce(text: str) -> None:
    """Say why there will be a wait whose progress cannot be measured."""
    if _on_terminal():
        print(f"lamq: {text}", file=sys.stderr, flush=True)


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def _bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    started, done, lock = time.monotonic(), 0.0, threading.Lock()
    show: Callable[[float], None] | None = None

    def advance(amount: float) -> None:
        nonlocal done, show
        with lock:
            done += amount
            if show is None and time.monotonic() - started > _QUIET_SECONDS:
                show = _open_bar(label, total, stack)
            if show:
                show(done)

    with ExitStack() as stack:
        yield advance


def _open_bar(label: str, total: float, stack: ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = stack.enter_context(bar).add_task(label, total=total)
    return lambda done: bar.update(task, completed=done)
