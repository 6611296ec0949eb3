"""Replay a witness on the original circuits, and put a simpler one in its place where one works."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from lamq.engines.deadlines import clock
from lamq.errors import LimitError
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.findings import Difference, Witness
from lamq.verify.equivalence.methods.search import EFFORT, MOST_TRIALS, sampled, string_near, unique
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.witnesses.overlaps import least_distances
from lamq.verify.equivalence.witnesses.preparation import operations_of, toggled
from lamq.verify.equivalence.witnesses.replay import Outputs, Replay, Trials, exact_outputs

# A simpler witness may show this much less of the difference.
_WEAKER = 1 / 16
# The work spent on trying wires at 0, in gates run on small states.
_ZEROING_EFFORT = 6000
# After so many inputs whose states cannot be held, no more are tried.
_MOST_FAILURES = 4
# Past so many gates, it takes long to find that entangled outputs cannot be held.
_WORTH_HOLDING = 1500


class Counterexample(NamedTuple):
    """`outputs` is None if they are too large to hold. The witness was then run on the `whole`
    circuits in another way, or else only on what cancellation left."""

    witness: Witness
    outputs: Outputs | None
    exact: bool
    whole: bool = True


def confirmed(pair: Pair, found: Difference, atol: float, budget: Budget) -> Counterexample | None:
    """None if the original circuits do not bear the difference out."""
    (state, distance), deadline = found.witness, budget.deadline
    overlaps = (
        Counterexample(Witness(state, lower), None, found.exact)
        for lower in least_distances(pair, state, atol, budget)
        if lower > atol
    )
    if found.entangled and pair.size > _WORTH_HOLDING and (example := next(overlaps, None)):
        return example
    # Half of the time is kept for the witness that is known to work.
    trials = Trials(pair, max(atol, _WEAKER * distance), (clock() + deadline) / 2)
    result: Replay | None
    if simpler := _first_showing(trials, _strings(pair, found, trials.deadline)):
        state, result = _with_zeros(trials, *simpler)
    else:
        result = Trials(pair, atol, deadline)(state)
    shown = result is not None and result.lower > atol
    if result and (shown or (found.exact and found.replayed)):
        distance = max(result.lower, 0.0)
    elif result and result.distance + result.error <= atol:
        return None
    elif not found.replayed:
        return next(overlaps, None)
    if distance <= atol and not (found.exact and atol == 0):
        return None
    with suppress(LimitError):
        if outputs := exact_outputs(pair, state, deadline):
            return Counterexample(Witness(state, distance), outputs, True)
    exact = found.exact and not simpler
    outputs = result.outputs if result else None
    return Counterexample(Witness(state, distance), outputs, exact, whole=result is not None)


def _strings(pair: Pair, found: Difference, deadline: float) -> Iterator[str]:
    """Strings to try: basis states first, on the wires that the witness uses."""
    state = found.witness.state
    near = state if isinstance(state, str) else string_near(state, deadline)
    wires = [wire for wire in found.wires if wire < pair.inputs]
    used = sorted({*wires, *(wire for op in operations_of(state) for wire in op.wires)})
    samples = sampled(pair.inputs, used)
    if near is None:
        return unique(samples)
    basis = near.replace("+", "0").replace("-", "1")
    if near == state:
        return unique([basis, near])
    variants = (toggled(string, wire) for wire in wires[:4] for string in (basis, near))
    return unique(chain([basis], islice(samples, 4), [near], variants, samples))


def _first_showing(trials: Trials, strings: Iterator[str]) -> tuple[str, Replay] | None:
    for string in islice(strings, MOST_TRIALS):
        if (result := trials(string)) and result.lower > trials.beyond:
            return string, result
        if trials.failures >= _MOST_FAILURES or trials.spent(EFFORT):
            break
    return None


def _with_zeros(trials: Trials, string: str, result: Replay) -> tuple[str, Replay]:
    """Put 0 on the wires that the difference does not need, in halves, then in quarters…"""
    spans, needed = [(0, len(string))], max(trials.beyond, result.lower / 2)
    for _ in range(_ZEROING_EFFORT // (result.work + len(string) + 1)):
        spans = [(start, stop) for start, stop in spans if string[start:stop].strip("0")]
        if not spans or trials.spent(math.inf):
            break
        start, stop = spans.pop(0)
        simpler = string[:start] + "0" * (stop - start) + string[stop:]
        if (trial := trials(simpler)) and trial.lower > needed:
            string, result = simpler, trial
        elif stop - start > 1:
            spans += [(start, (start + stop) // 2), ((start + stop) // 2, stop)]
    return string, result
