"""What refutes a judgment: inputs, the results that they get, and what is wrong with those."""

from typing import NamedTuple

from lamq.core.distribution import Distribution
from lamq.core.printing import show_distribution, show_term
from lamq.core.terms import Term

_MOST_SUMMANDS = 8
_MOST_CHARACTERS = 300


class Run(NamedTuple):
    """The normal form of a term applied to these arguments in turn."""

    arguments: tuple[Distribution, ...]
    result: Distribution


class Witness(Exception):
    """One run whose result is no member, or two with orthogonal inputs but not results."""

    def __init__(self, problem: str, *runs: Run, cause: "Witness | None" = None) -> None:
        self.problem, self.runs, self.cause = problem, runs, cause

    def lines(self) -> list[str]:
        shown = [_shown_run(run) for run in self.runs]
        return [*shown, self.problem, *(self.cause.lines() if self.cause else ())]


def _shown_run(run: Run) -> str:
    if not run.arguments:
        return f"it evaluates to {_shown(run.result)}"
    return f"the input {', then '.join(map(_shown, run.arguments))} gives {_shown(run.result)}"


def _shown(distribution: Distribution) -> str:
    first = Distribution(list(distribution.items())[:_MOST_SUMMANDS])
    more = f" and {hidden:,} more summands" if (hidden := len(distribution) - len(first)) else ""
    return _abridged(show_distribution(first, "unicode")) + more


def shown_term(term: Term) -> str:
    return _abridged(show_term(term, "unicode"))


def _abridged(text: str) -> str:
    return f"`{text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + ' ...'}`"
