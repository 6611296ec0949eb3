"""Deadlines, as readings of `time.monotonic()`."""

import time

from lamq.errors import LimitError


def enforce_deadline(deadline: float | None) -> None:
    if deadline is not None and time.monotonic() > deadline:
        raise LimitError("the evaluation ran out of time")
