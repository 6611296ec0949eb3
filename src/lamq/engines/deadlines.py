"""Deadlines, as readings of a clock that stands still while the kernels are compiled or loaded."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from lamq.errors import LimitError

_paused_seconds = 0.0
_paused_at: float | None = None


def clock() -> float:
    """Seconds from an arbitrary start. A deadline is `clock()` plus the time that is allowed."""
    stopped = _paused_at
    return time.monotonic() - _paused_seconds if stopped is None else stopped


@contextmanager
def clock_paused() -> Iterator[None]:
    """Stop the clock for all threads. Only one thread at a time may do so."""
    global _paused_at, _paused_seconds
    _paused_at = clock()
    try:
        yield
    finally:
        _paused_seconds = time.monotonic() - _paused_at
        _paused_at = None


def enforce_deadline(deadline: float | None) -> None:
    if deadline is not None and clock() > deadline:
        raise LimitError("the evaluation ran out of time")
