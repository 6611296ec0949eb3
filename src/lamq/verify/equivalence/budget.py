"""What a comparison may spend: time, or else work, which is the same on every machine."""

import math
from dataclasses import dataclass

from lamq.engines.deadlines import clock, enforce_deadline
from lamq.errors import LimitError

# A unit of work takes about a microsecond.
WORK_PER_SECOND = 1e6


@dataclass
class Budget:
    """`deadline` is a reading of `clock`. A budget with a finite `work` never looks at the time."""

    deadline: float = math.inf
    work: float = math.inf
    whole: "Budget | None" = None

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
        self.work -= work
        if self.whole is not None:
            self.whole.work -= work
        if self.work < 0:
            raise LimitError("the budget of work ran out")
        enforce_deadline(self.deadline)
