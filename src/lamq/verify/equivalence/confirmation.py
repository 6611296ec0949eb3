"""Replay a witness on the original circuits, and put a simpler one in its place where one works."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from lamq.errors import LimitError
from lamq.verify.equivalence.findings import Difference, State, Witness
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.preparation import operations_of, toggled
from lamq.verify.equivalence.replay import Outputs, Replay, exact_outputs, replay
from lamq.verify.equivalence.search import sampled, string_near, trials, unique

# A simpler witness may show this much less of the difference.
_WEAKER = 1 / 16
# The wires tried at 0, times the gates.
_ZEROING_EFFORT = 6_000
# After so many inputs whose states cannot be held, no more are tried.
_MOST_FAILURES = 4


class Counterexample(NamedTuple):
    """`outputs` is None if the witness could be run only on what cancellation left."""

    witness: Witness
    outputs: Outputs | None
    exact: bool


def confirmed(pair: Pair, found: Difference, atol: float, deadline: float) -> Counterexample | None:
    """None if the original circuits do not bear the difference out."""
    state, distance = found.witness
    inputs = _Inputs(pair, max(atol, _WEAKER * distance), deadline)
    if simpler := inputs.first_showing(_strings(pair, found, deadline)):
        state, result = inputs.with_zeros(*simpler)
    else:
        result = inputs.replay(state)
    shown = result is not None and result.lower > atol
    if result and (shown or found.exact):
        distance = max(result.lower, 0.0)
    elif result and result.distance + result.error <= atol:
        return None
    if distance <= atol and not (found.exact and atol == 0):
        return None
    with suppress(LimitError):
        if outputs := exact_outputs(pair, state, deadline):
            return Counterexample(Witness(state, distance), outputs, True)
    exact = found.exact and not simpler
    return Counterexample(Witness(state, distance), result.outputs if result else None, exact)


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


class _Inputs:
    def __init__(self, pair: Pair, needed: float, deadline: float) -> None:
        self._pair, self._needed, self._deadline = pair, needed, deadline

    def replay(self, state: State) -> Replay | None:
        try:
            return replay(self._pair, state, self._needed, self._deadline)
        except LimitError:
            return None

    def first_showing(self, strings: Iterator[str]) -> tuple[str, Replay] | None:
        failures = 0
        # Half of the time is kept for the witness that is known to work.
        halfway = (time.monotonic() + self._deadline) / 2
        for string in islice(strings, trials(self._pair)):
            result = self.replay(string)
            if result and result.lower > self._needed:
                return string, result
            failures += result is None
            if failures >= _MOST_FAILURES or time.monotonic() > halfway:
                break
        return None

    def with_zeros(self, string: str, result: Replay) -> tuple[str, Replay | None]:
        """Put 0 on the wires that the difference does not need, in halves, then in quarters…"""
        spans = [(0, len(string))]
        for _ in range(_ZEROING_EFFORT // (self._pair.size + 50)):
            spans = [(start, stop) for start, stop in spans if string[start:stop].strip("0")]
            if not spans or time.monotonic() > self._deadline:
                break
            start, stop = spans.pop(0)
            simpler = string[:start] + "0" * (stop - start) + string[stop:]
            if (trial := self.replay(simpler)) and trial.lower > max(
                self._needed, result.lower / 2
            ):
                string, result = simpler, trial
            elif stop - start > 1:
                spans += [(start, (start + stop) // 2), ((start + stop) // 2, stop)]
        return string, result
