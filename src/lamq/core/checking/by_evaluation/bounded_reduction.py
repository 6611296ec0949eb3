"""Reduction for the checker, on one budget however many terms it evaluates."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from lamq.core.checking.summaries import Summaries
from lamq.core.distribution import Distribution
from lamq.core.expressions import Expression, Lambda
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.core.steps import StepBudget
from lamq.core.terms import Term
from lamq.errors import LimitError
from lamq.limits import too_deep
from lamq.scalars import Scalar
from lamq.scalars.balls import times, total, uncertainty

# One evaluation that takes longer than this probably diverges.
_STEPS_PER_RUN = 100_000


class Inconclusive(Exception):
    """Evaluation settles nothing, for the reason given."""


class _SharedBudget(StepBudget):
    """The steps left in all, and those left for the evaluation in hand."""

    def __init__(self, steps: int) -> None:
        super().__init__(steps)
        self.run = StepBudget(_STEPS_PER_RUN)

    def spend(self, steps: int, parts: int = 0) -> None:
        super().spend(steps, parts)
        self.run.spend(steps, parts)

    def exhaust(self) -> None:
        self.run.exhaust()


class BoundedReducer:
    """Stuck summands stay in its results. Once past a limit, it only raises `Inconclusive`.

    It computes with balls in place of floats.
    """

    def __init__(self, summaries: Summaries, steps: int) -> None:
        self._reducer = Reducer()
        self._summaries = summaries
        self._budget = _SharedBudget(steps)
        self._stopped: str | None = None
        self._functions: dict[Expression, Distribution] = {}

    def spend(self, steps: int) -> None:
        with self._within_budget(steps):
            pass

    def run(self, expression: Expression, values: Mapping[str, Distribution]) -> Distribution:
        """The normal form under the bilinear substitution of `values` for the free variables."""
        summary = self._summaries[expression]
        if expression not in self._functions:
            if summary.size > _STEPS_PER_RUN:
                raise Inconclusive("the term is too large to evaluate")
            function = expression
            for name in reversed(summary.free):
                function = Lambda(name, function)
            with self._within_budget(summary.size // 2 + 1):
                self._functions[expression] = self._normal_form(lower(function, in_balls=True))
        result = self._functions[expression]
        for name in summary.free:
            result = self.applied(result, values[name])
        return result

    def applied(self, function: Distribution, argument: Distribution) -> Distribution:
        with self._within_budget(len(function) * len(argument)):
            return self._normal_form(function.applied_to(argument))

    def inner(self, first: Distribution, second: Distribution) -> Scalar:
        """⟨first|second⟩"""
        self.require_distinct(first.domain, second.domain)
        fewer, more = sorted((first.domain, second.domain), key=len)
        common = (term for term in fewer if term in more)
        return total(times(first.coefficient(t).conjugate(), second.coefficient(t)) for t in common)

    def require_distinct(self, *domains: Collection[Term]) -> None:
        """Abstractions are equal or orthogonal, and rounding must not be what decides which."""
        if all(term.exact for domain in domains for term in domain):
            return
        by_shape: dict[int, list[Term]] = {}
        for term in dict.fromkeys(term for domain in domains for term in domain):
            self.spend(len(others := by_shape.setdefault(term.shape, [])))
            if any(term.is_close(other) for other in others):
                raise Inconclusive("two functions differ only in floats that are nearly equal")
            others.append(term)

    def _normal_form(self, distribution: Distribution) -> Distribution:
        result = self._reducer.normal_form(distribution, self._budget)
        if any(uncertainty(coefficient) == math.inf for _, coefficient in result.items()):
            raise Inconclusive("its floats could not be computed precisely enough")
        return result

    @contextmanager
    def _within_budget(self, steps: int) -> Iterator[None]:
        if self._stopped:
            raise Inconclusive(self._stopped)
        self._budget.run = StepBudget(_STEPS_PER_RUN)
        try:
            self._budget.spend(steps)
            yield
        except (LimitError, RecursionError) as raised:
            error = raised if isinstance(raised, LimitError) else too_deep()
            self._stopped = f"{error.diagnostic.title}: the term diverges, or is too wide"
            raise Inconclusive(self._stopped) from None
