"""Look for values of the parameters at which the circuits differ. Agreement proves nothing."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from lamq.angles import FUNCTIONS
from lamq.circuit.passes.binding import Values, bind
from lamq.engines.numeric import EPSILON
from lamq.errors import InputError
from lamq.gates import Gate
from lamq.scalars import Scalar
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.findings import NoVerdict, Witness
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
        if example := report.example:
            state, distance = example.witness
            if (distance := distance - _rounding(pair, values)) <= report.atol:
                return NoVerdict("rounding at the values that were tried may be all the difference")
            example = example._replace(witness=Witness(state, distance))
            return replace(report, example=example, values=values)
        if report.status == "undecided":
            return NoVerdict("no verdict at the values that were tried")
        statuses.add(report.status)
    if not statuses:
        return NoVerdict("some angle is not defined at the values that were tried")
    how = "" if statuses == {"equal"} else " up to a phase"
    return NoVerdict(f"the circuits agree{how} at the values that were tried, which is no proof")


class _Rounded(NamedTuple):
    value: float
    error: float


def _rounding(pair: Pair, values: Values) -> float:
    """How far the circuits may move because their angles are computed in floats. Large terms, such
    as a product of five parameters, round by more than `atol`."""
    gates = (op.gate for circuit in pair.circuits for op in circuit.operations)
    counts = Counter(a for gate in gates if isinstance(gate, Gate) for a in gate.angles if a.terms)
    return sum(
        count * angle.convert(_number, lambda each: _Rounded(values[each.name], 0), _call).error
        for angle, count in counts.items()
    )


def _number(scalar: Scalar) -> _Rounded:
    return _Rounded(value := complex(scalar).real, 2 * EPSILON * abs(value))


def _call(name: str, *arguments: _Rounded) -> _Rounded:
    if name == "+":
        # The terms of a sum may be added in any order.
        errors = (error + 4 * EPSILON * abs(value) for value, error in arguments)
        return _Rounded(sum(value for value, _ in arguments), sum(errors))
    function = FUNCTIONS[name]
    try:
        middle = function(*(value for value, _ in arguments))
        corners = product(*((value - error, value + error) for value, error in arguments))
        spread = max(abs(function(*corner) - middle) for corner in corners)
    except (ArithmeticError, ValueError):
        return _Rounded(0, math.inf)
    return _Rounded(middle, math.inf if math.isnan(spread) else spread + 4 * EPSILON * abs(middle))
