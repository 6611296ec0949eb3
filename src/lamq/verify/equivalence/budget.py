"""What a comparison may spend: time, or else work, which is the same on every machine."""

import math
from dataclasses import dataclass

from lamq.engines.deadlines import clock, enforce_deadline
from lamq.errors import LimitError

# A unit of work takes about a microsecond.
WORK_PER_SECOND = 1e6
_WORK_BETWEEN_LOOKS = 500


@dataclass
class Budget:
    """`deadline` is a reading of `clock`. A budget with a finite `work` never looks at the time."""

    deadline: float = math.inf
    work: float = math.inf
    whole: "Budget | None" = None
    _unseen: float = 0

    @property
    def counts_work(self) -> bool:
        return self.work < math.inf

    @property
    def seconds(self) -> float:
        """What is left."""
        return self.work / WORK_PER_SECOND if self.counts_work else self.deadline - clock()

    def part(self, seconds: float) -> "Budget":
        if self.counts_work:
            return Budget(work=seconds * WORK_PER_SECOND, whole=self)
        return Budget(min(self.deadline, clock() + seconds))

    def spend(self, work: float) -> None:
        """Raises `LimitError` once the budget is used up."""
        self._unseen += work
        if self._unseen < _WORK_BETWEEN_LOOKS:
            return
        work, self._unseen = self._unseen, 0
        budget: Budget | None = self
        while budget is not None:
            budget.work, budget = budget.work - work, budget.whole
        if self.work < 0:
            raise LimitError("the budget of work ran out")
        enforce_deadline(self.deadline)
