"""A progress bar for long jobs, shown only on a terminal and only once they prove to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 2.0


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function to call, from any one thread, with each amount of work done."""
    started, done = time.monotonic(), 0.0
    wanted = sys.stderr is not None and sys.stderr.isatty()
    show: Callable[[float], None] | None = None

    def advance(amount: float) -> None:
        nonlocal done, show
        done += amount
        if wanted and show is None and time.monotonic() - started > _QUIET_SECONDS:
            show = _open_bar(label, total, stack)
        if show:
            show(done)

    with ExitStack() as stack:
        yield advance


def _open_bar(label: str, total: float, stack: ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    # Redirection would replace the standard streams, for good if two threads' bars overlap.
    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    task = stack.enter_context(bar).add_task(label, total=total)
    return lambda done: bar.update(task, completed=done)
