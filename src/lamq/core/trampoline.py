"""Recursion that keeps off Python's stack, since a chain of `let` may be as long as a circuit."""

from collections.abc import Callable, Generator
from typing import TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")


def questions(
    solve: Callable[[Question], Generator[Question, Answer, Answer]],
    question: Question,
    failure: type[Exception] | tuple[()] = (),
) -> Generator[Question, None, Answer]:
    """As `recurse`, with a pause at each question, just after `solve` has been called on it."""
    callers: list[Generator[Question, Answer, Answer]] = []
    current = solve(question)
    answer: Answer | None = None
    error: Exception | None = None
    while True:
        try:
            question = current.throw(error) if error else current.send(answer)  # type: ignore[arg-type]
        except StopIteration as finished:
            if not callers:
                result: Answer = finished.value
                return result
            current, answer, error = callers.pop(), finished.value, None
        except failure as raised:
            if not callers:
                raise
            current, error = callers.pop(), raised.with_traceback(None)
        else:
            callers.append(current)
            current, answer, error = solve(question), None, None
            yield question


def recurse(
    solve: Callable[[Question], Generator[Question, Answer, Answer]],
    question: Question,
    failure: type[Exception] | tuple[()] = (),
) -> Answer:
    """Run `solve`, which yields a question where it would call itself, and may catch `failure`."""
    asked = questions(solve, question, failure)
    try:
        while True:
            next(asked)
    except StopIteration as finished:
        result: Answer = finished.value
        return result
