"""Look for a counterexample among strings, guided by the controls of the gates.

A search can only ever show a difference.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from lamq.circuit.flat import Circuit, Operation
from lamq.errors import LimitError
from lamq.verify.equivalence.findings import Goal, NoVerdict, Outcome, State, Witness
from lamq.verify.equivalence.fusion import fuse
from lamq.verify.equivalence.pair import Pair
from lamq.verify.equivalence.witnesses.preparation import SYMBOLS, operations_of, preparing, toggled
from lamq.verify.equivalence.witnesses.product_states import ProductState
from lamq.verify.equivalence.witnesses.replay import Trials

# The work of a search, in gates run on small states.
EFFORT = 60_000
MOST_TRIALS = 64
# A witness under this distance may show only the rounding of angles, beside a real fault.
_PLAIN = 1e-3
# A gate with fewer controls fires on random inputs often enough.
_RARE_CONTROLS = 3


def by_search(pair: Pair, goal: Goal, deadline: float) -> Outcome:
    strings = islice(suspects(pair, deadline), MOST_TRIALS)
    return best_witness(Trials(pair, goal.beyond, deadline), strings, _PLAIN, EFFORT) or NoVerdict()


def suspects(pair: Pair, deadline: float) -> Iterator[str]:
    return unique(_in_turn(_guided(pair, deadline), sampled(pair.inputs, range(pair.inputs))))


def best_witness(
    trials: Trials, states: Iterable[State], plain: float, effort: float = math.inf
) -> Witness | None:
    """The first state whose outputs are `plain` apart, or else the best that shows enough."""
    best = None
    for state in states:
        result = trials(state)
        if result and result.lower > (2 * best.distance if best else trials.beyond):
            best = Witness(state, result.lower)
        if (best and best.distance >= plain) or trials.spent(effort):
            break
    return best


def sampled(width: int, wires: Sequence[int]) -> Iterator[str]:
    """Strings that are 0 off these wires: basis states first, then superpositions among them."""
    choose = random.Random(0)

    def string(weights: Sequence[float]) -> str:
        symbols = dict(zip(wires, choose.choices(SYMBOLS, weights, k=len(wires)), strict=True))
        return "".join(symbols.get(wire, "0") for wire in range(width))

    yield from map(string, [(1, 0, 0, 0), (1, 1, 0, 0), (0, 1, 0, 0), (1, 1, 0, 0)])
    few = 3 / max(len(wires), 3)
    for _ in range(MOST_TRIALS):
        yield from map(string, [(1, 1, 1, 1), (1, 1, few, few), (1, 1, 0, 0), (1, 7, few, 0)])


def unique(strings: Iterable[str]) -> Iterator[str]:
    seen = set()
    for string in strings:
        if string not in seen:
            seen.add(string)
            yield string


def string_near(state: Circuit, deadline: float) -> str | None:
    """A string close to the prepared state, if that can be held."""
    try:
        return ProductState(fuse(state, deadline), "", _PLAIN, deadline).nearest_string()
    except LimitError:
        return None


def _guided(pair: Pair, deadline: float) -> Iterator[str]:
    """For each gate with many controls, inputs that make it fire; those of one circuit only, and
    those that fire most rarely, first."""
    rare = [
        {op: index for index, op in enumerate(c.operations) if len(op.controls) >= _RARE_CONTROLS}
        for c in pair.circuits
    ]
    places = [(side, op, index) for side in (0, 1) for op, index in rare[side].items()]
    places.sort(key=lambda place: (place[1] in rare[1 - place[0]], -len(place[1].controls)))
    for side, operation, index in places[:MOST_TRIALS]:
        before = pair.circuits[side].operations[:index]
        for target in "10":
            firing = _firing(operation, target, before, pair, deadline)
            wires = (operation.targets[0], operation.controls[0][0])
            yield firing
            yield from (toggled(firing, wire) for wire in wires if wire < pair.inputs)


def _firing(
    operation: Operation, target: str, before: Sequence[Operation], pair: Pair, deadline: float
) -> str:
    symbols = {wire: "01"[value] for wire, value in operation.controls}
    symbols[operation.targets[0]] = target
    there = "".join(symbols.get(wire, "0") for wire in range(pair.width))
    back = chain(operations_of(there), (earlier.inverse() for earlier in reversed(before)))
    return (string_near(preparing(pair.width, back), deadline) or there)[: pair.inputs]


def _in_turn(guided: Iterator[str], others: Iterator[str]) -> Iterator[str]:
    while batch := [*islice(others, 1), *islice(guided, 3)]:
        yield from batch
