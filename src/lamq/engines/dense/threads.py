"""Work shared between the calling thread and a few others that live no longer than the job.

No pool outlives a call, so callers may use threads of their own and may fork.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue

import numpy as np

from lamq.gates import Array

_CACHE_LINE = 64
_PAGE_ENTRIES = 256
_ENTRIES_PER_TASK = 2**18


def thread_count() -> int:
    """The processors that this process may use, or what `NUMBA_NUM_THREADS` says."""
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    if wanted.isdecimal():
        return max(1, int(wanted))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Team:
    """A context in which tasks are shared. Threads start only once there are several tasks."""

    def __init__(self) -> None:
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()

    def share(self, work: Callable[[int, int], None], tasks: range) -> None:
        """Run `work(worker, task)` for each task. Worker 0 is the caller, which hears Ctrl-C."""
        if len(tasks) == 1:
            return work(0, tasks[0])
        queue: SimpleQueue[int] = SimpleQueue()
        for task in tasks:
            queue.put(task)

        def serve(worker: int) -> None:
            for task in _drained(queue):
                work(worker, task)

        workers = thread_count()
        pool = self._pool = self._pool or ThreadPoolExecutor(workers)
        try:
            others = [pool.submit(serve, other) for other in range(1, min(workers, len(tasks)))]
            serve(0)
        finally:
            list(_drained(queue))
        for other in others:
            other.result()


def _drained(queue: SimpleQueue[int]) -> Iterator[int]:
    try:
        while True:
            yield queue.get_nowait()
    except Empty:
        return


def zeros(rows: int, columns: int) -> Array:
    """A matrix of zeros. A large one starts on a cache line, and all threads map its pages."""
    size = rows * columns
    if size < 4 * _ENTRIES_PER_TASK:
        return np.zeros((rows, columns), dtype=np.complex128)
    padded = np.zeros(size + _CACHE_LINE // 16, dtype=np.complex128)
    entries = padded[-padded.ctypes.data % _CACHE_LINE // 16 :][:size]

    def touch(_: int, start: int) -> None:
        entries[start : start + _ENTRIES_PER_TASK : _PAGE_ENTRIES] = 0

    with Team() as team:
        team.share(touch, range(0, size, _ENTRIES_PER_TASK))
    return entries.reshape(rows, columns)
