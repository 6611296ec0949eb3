"""Look for values of the parameters at which the circuits differ. Agreement proves nothing."""

import random
from collections.abc import Callable
from dataclasses import replace

from lamq.circuit.passes.binding import bind
from lamq.errors import InputError
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.findings import NoVerdict
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.report import Report

# Every function of an angle is defined on the first range. The last shows a slight coefficient.
_RANGES = (0.1, 0.9), (-7, 7), (10, 100)


def by_sampled_values(
    pair: Pair, compare: Callable[[Pair, Budget], Report], budget: Budget
) -> Report | NoVerdict:
    choose, statuses = random.Random(0), set[str]()
    for low, high in _RANGES:
        values = {
            each.name: round(choose.uniform(low, high), 3) for each in sorted(pair.parameters)
        }
        try:
            bound = Pair(*(bind(circuit, values) for circuit in pair.circuits))
        except InputError:
            continue
        report = compare(bound, budget)
        if report.status == "different":
            return replace(report, values=values)
        if report.status == "undecided":
            return NoVerdict("no verdict at the values that were tried")
        statuses.add(report.status)
    if not statuses:
        return NoVerdict("some angle is not defined at the values that were tried")
    how = "" if statuses == {"equal"} else " up to a phase"
    return NoVerdict(f"the circuits agree{how} at the values that were tried, which is no proof")
