"""A term's runs on basis inputs, from which linearity gives its runs on their superpositions."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from lamq.core.checking.by_evaluation.tensors import Index
from lamq.core.checking.by_evaluation.witnesses import Run
from lamq.core.distribution import Distribution
from lamq.scalars import IMAGINARY_UNIT, rational, sqrt

_MOST_MIXTURES = 64


@dataclass(frozen=True)
class BasisRuns:
    """The runs for one value of the pure factors, under the values of the ♯ factors.

    `owners` says which argument each ♯ factor is a part of.
    """

    runs: dict[Index, Run]
    owners: tuple[int, ...] = ()

    def rephased(self, run: Run) -> Run:
        """The run with a phase on its first ♯ factor."""
        arguments = list(run.arguments)
        arguments[self.owners[0]] = arguments[self.owners[0]].scaled(IMAGINARY_UNIT)
        return Run(tuple(arguments), run.result.scaled(IMAGINARY_UNIT))

    def mixture(self, *indices: Index) -> Run | None:
        """The run in which each ♯ factor is the even superposition of its values in the indices."""
        choices = [dict.fromkeys(values) for values in zip(*indices, strict=True)]
        box = list(islice(product(*choices), len(self.runs) + 1))
        if not all(index in self.runs for index in box):
            return None
        runs = [self.runs[index] for index in box]
        columns = zip(*(run.arguments for run in runs), strict=True)
        arguments = tuple(_even_sum(list(dict.fromkeys(column))) for column in columns)
        return Run(arguments, _even_sum([run.result for run in runs]))

    def mixtures(self) -> Iterator[Run]:
        """Some runs on superposed inputs, the simplest first."""
        first, *others = self.runs
        others.sort(key=lambda index: sum(a != b for a, b in zip(first, index, strict=True)))
        boxes = [(first, other) for other in others[:_MOST_MIXTURES]]
        return filter(None, (self.mixture(*box) for box in (*boxes, tuple(self.runs))))


def _even_sum(parts: list[Distribution]) -> Distribution:
    total = Distribution(summand for part in parts for summand in part.items())
    return total.scaled(sqrt(rational(1, len(parts))))
