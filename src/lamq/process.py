"""Settings of the whole process that lamq changes during a call, and puts back afterwards.

Calls overlap when they come from several threads, so none may save and restore a setting alone.
"""

import gc
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ContextDecorator, contextmanager

_FRAMES = 20_000


class _Setting(ContextDecorator):
    """The first call to need the setting makes the change, and the last to end undoes it."""

    def __init__(self, change: Callable[[], AbstractContextManager[None]]) -> None:
        self._change = change
        self._made: AbstractContextManager[None] | None = None
        self._threads: list[int] = []
        self._lock = threading.RLock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_other_threads)

    def __enter__(self) -> None:
        with self._lock:
            self._threads.append(threading.get_ident())
            if self._made is None:
                self._made = self._change()
                self._made.__enter__()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._threads.remove(threading.get_ident())
            self._undo_if_unused()

    def _undo_if_unused(self) -> None:
        if self._made and not self._threads:
            made, self._made = self._made, None
            made.__exit__(None, None, None)

    def _forget_other_threads(self) -> None:
        self._lock = threading.RLock()
        self._threads = [thread for thread in self._threads if thread == threading.get_ident()]
        self._undo_if_unused()


@contextmanager
def _more_frames() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(raised := max(_FRAMES, before))
    yield
    # A limit that the program has set meanwhile stays.
    if sys.getrecursionlimit() == raised:
        sys.setrecursionlimit(before)


@contextmanager
def _own_filters() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield


more_frames = _Setting(_more_frames)
# For calls into an SDK. Library gates build their definitions with parts that are deprecated, and
# the SDKs swap the warning filters in a way that leaves them changed when threads overlap.
sdk_warnings = _Setting(_own_filters)


_pausing: list[int] = []


@contextmanager
def without_collection() -> Iterator[None]:
    """Searching a large syntax tree for garbage, again and again, slows building it.

    The call that turns the collector off turns it on, so it still runs if calls always overlap.
    """
    if not gc.isenabled():
        yield
        return
    _pausing.append(thread := threading.get_ident())
    try:
        gc.disable()
        yield
    finally:
        gc.enable()
        _pausing.remove(thread)


def _resume_collection() -> None:
    """A forked process has only the thread that forked, so no other will end its pause."""
    if _pausing and threading.get_ident() not in _pausing:
        _pausing.clear()
        gc.enable()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_resume_collection)
