"""Run the method that is expected to cost least, until one gives a verdict or nothing is left."""

import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from lamq.circuit.flat import Circuit
from lamq.errors import LimitError
from lamq.verify.equivalence.budget import WORK_PER_SECOND, Budget
from lamq.verify.equivalence.error_budget import ErrorBudget
from lamq.verify.equivalence.findings import NoVerdict
from lamq.verify.equivalence.inquiry import Inquiry, Result
from lamq.verify.equivalence.methods.table import EXHAUSTIVE, METHODS, Method, at_sampled_values
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.report import Report

# While others wait, a method gets this many times its expected cost, and no more than this share
# of what is left. If it needs more, its cost becomes this many times what it had.
_PATIENCE, _SHARE, _SETBACK = 5, 0.8, 4
_LEAST_SECONDS = 0.5


class _Job(NamedTuple):
    cost: float
    seconds: float
    method: Method
    subject: ErrorBudget


class _Attempt(NamedTuple):
    """The seconds that a method was given for a subject, which are infinite if it ran to its end,
    and how many of them a busy machine let it use."""

    given: float
    used: float


_Attempts = dict[tuple[Method, ErrorBudget], _Attempt]


def decide(
    first: Circuit,
    second: Circuit,
    *,
    atol: float,
    budget: Budget,
    executor: Executor | None = None,
    exhaustive: bool = False,
) -> Report:
    """Compare two circuits where the wires that are fresh in either start in |0⟩.

    Under a budget of work, the verdict is the same on every machine, and is never an estimate.
    """
    methods = EXHAUSTIVE if exhaustive else METHODS

    def compare(pair: Pair, budget: Budget) -> Report:
        sampling = [at_sampled_values(compare)] if pair.parameters else []
        return _schedule(Inquiry(pair, atol, budget, executor), [*methods, *sampling])

    return compare(Pair.of(first, second), budget)


def _schedule(inquiry: Inquiry, methods: Sequence[Method]) -> Report:
    budget, attempts = inquiry.budget, _Attempts()
    while jobs := list(_jobs(inquiry, methods, attempts)):
        _, wanted, method, subject = min(jobs, key=lambda job: job.cost)
        seconds = min(wanted, _SHARE * budget.seconds) if jobs[1:] else budget.seconds
        part, started = budget.part(seconds), time.process_time()
        result = _run(method, inquiry, subject, part)
        attempts[method, subject] = _Attempt(math.inf, 0)
        if isinstance(result, NoVerdict) and part.seconds <= 0:
            used = seconds if budget.counts_work else time.process_time() - started
            attempts[method, subject] = _Attempt(seconds, min(seconds, used))
            result = NoVerdict(f"the {'work' if budget.counts_work else 'time'} ran out")
        if report := inquiry.take(method.name or subject.made_by, result):
            return report
        if budget.seconds <= 0:
            break
    return inquiry.last_word()


def _jobs(inquiry: Inquiry, methods: Sequence[Method], attempts: _Attempts) -> Iterator[_Job]:
    left = inquiry.budget.seconds
    for method in methods:
        if method.work == "unbounded" and inquiry.budget.counts_work:
            continue
        for subject in inquiry.subjects:
            if subject.remainder.pair.parameters and not method.symbolic:
                continue
            given, used = attempts.get((method, subject), (0, 0))
            if (given and 2 * given >= left) or not method.applies(inquiry, subject):
                continue
            if isinstance(cost := method.cost(inquiry, subject), NoVerdict):
                inquiry.tried.setdefault(method.name, cost)
            else:
                seconds = max(_PATIENCE * max(cost, _SETBACK * given), _LEAST_SECONDS)
                yield _Job(max(cost, _SETBACK * used), seconds, method, subject)


def _run(method: Method, inquiry: Inquiry, subject: ErrorBudget, budget: Budget) -> Result:
    """Only a limit on time, work or memory is caught. Any other error is a bug, and is raised."""
    try:
        if method.work == "estimated" and budget.counts_work:
            cost = method.cost(inquiry, subject)
            assert not isinstance(cost, NoVerdict)
            budget.spend(min(cost * WORK_PER_SECOND, budget.work + 1000))
        return method.run(inquiry, subject, budget)
    except LimitError as error:
        return NoVerdict(error.diagnostic.title)
