"""Assertions for users' own test suites. They need no test framework."""

from concurrent.futures import Executor

from lamq.api.entry import entry
from lamq.api.equivalence import equivalent

__all__ = ["assert_equivalent"]


@entry
def assert_equivalent(
    a: object,
    b: object,
    *,
    up_to_phase: bool = False,
    atol: float = 1e-8,
    timeout: float = 60,
    executor: Executor | None = None,
    exhaustive: bool = False,
    measured: bool = False,
) -> None:
    """Raise `AssertionError` with the verdict's grounds unless the circuits are shown to be equal.

    An undecided verdict fails. The other arguments are those of `lamq.equivalent`.
    """
    # pytest leaves a frame with this name out of its tracebacks.
    __tracebackhide__ = True
    verdict = equivalent(
        a,
        b,
        atol=atol,
        timeout=timeout,
        executor=executor,
        exhaustive=exhaustive,
        measured=measured,
    )
    if verdict._holds(up_to_phase):
        return
    message = f"the circuits are not shown to be equal: {verdict}"
    if verdict.status == "equal_up_to_phase":
        message += "\n`up_to_phase=True` accepts a global phase"
    elif verdict.status == "different" and not isinstance(verdict.witness, str):
        message += "\n`lamq.equivalent(a, b).witness` gives the state term"
    raise AssertionError(message)
