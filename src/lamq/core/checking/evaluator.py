"""Reduction for the checker, on one budget however many terms it evaluates."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager

from lamq.core.checking.outlines import Outlines
from lamq.core.distribution import Distribution, Summands
from lamq.core.expressions import Expression, Lambda
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.core.steps import Budget
from lamq.core.terms import Application
from lamq.errors import LimitError


class Inconclusive(Exception):
    """Evaluation settles nothing, for the reason given."""


class Evaluator(Reducer):
    """Past any limit it raises `Inconclusive`. Stuck summands stay in its results."""

    def __init__(self, outlines: Outlines, steps: int) -> None:
        super().__init__()
        self._outlines = outlines
        self._steps = steps
        self._budget = Budget(steps)
        self._functions: dict[Expression, Distribution] = {}

    def spend(self, steps: int) -> None:
        with _within_limits():
            self._budget.spend(steps)

    def run(self, expression: Expression, values: Mapping[str, Distribution]) -> Distribution:
        """The normal form under the bilinear substitution of `values` for the free variables."""
        outline = self._outlines[expression]
        if expression not in self._functions:
            if outline.size > self._steps // 2:
                raise Inconclusive("the term is too large to evaluate")
            self.spend(outline.size // 2 + 1)
            function = expression
            for name in reversed(outline.free):
                function = Lambda(name, function)
            with _within_limits():
                self._functions[expression] = self.normal_form(lower(function))
        result = self._functions[expression]
        for name in outline.free:
            result = self.applied(result, values[name])
        return result

    def applied(self, function: Distribution, argument: Distribution) -> Distribution:
        self.spend(len(function) * len(argument))
        summands = (
            (Application(left, right), alpha * beta)
            for left, alpha in function.items()
            for right, beta in argument.items()
        )
        with _within_limits():
            return self.normal_form(Distribution(summands))

    def _evaluate(self, start: Summands, budget: Budget) -> Generator[Summands, Summands, Summands]:
        return super()._evaluate(start, self._budget)


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except LimitError as error:
        raise Inconclusive(f"{error.diagnostic.title}, so it diverges or is too wide") from None
