"""The whole matrix in exact scalars, for circuits with exact gates and small parts."""

import cmath
import math
from dataclasses import replace
from functools import partial

from lamq.engines import sparse
from lamq.engines.states import is_exact
from lamq.notation import bit_string
from lamq.scalars import ONE, Scalar
from lamq.verify.equivalence.findings import (
    Agreement,
    Bound,
    Difference,
    Finding,
    NoVerdict,
    Witness,
)
from lamq.verify.equivalence.linear_algebra import chord
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.witnesses.preparation import lifted, toggled

_MOST_INPUTS = 17
_MOST_ENTRIES = 2**19
# The least that one gate costs on one column, in the sparse engine's units of work.
_LEAST_WORK = 0.5


def cost(remainder: Remainder) -> float | NoVerdict:
    """Floats are far quicker, so this comes after them."""
    if any(part.pair.inputs > _MOST_INPUTS for part in remainder.parts):
        return NoVerdict(f"too large past {_MOST_INPUTS} inputs")
    return 2 + remainder.pair.size * 2e-3 + 1e-5 * sum(_least_works(remainder))


def _least_works(remainder: Remainder) -> list[float]:
    return [_LEAST_WORK * pair.size * 2.0 ** min(pair.inputs, 64) for _, pair in remainder.parts]


def by_exact_matrix(remainder: Remainder, budget: float, deadline: float) -> Finding | NoVerdict:
    """Equality up to a phase, or an input that shows any difference at all, however small."""
    works = _least_works(remainder)
    if sum(works) > budget:
        return NoVerdict("exact amplitudes would take too long")
    factor = remainder.factor
    for (wires, pair), work in zip(remainder.parts, works, strict=True):
        result = _multiple_of_identity(pair, budget * work / sum(works), deadline)
        if isinstance(result, NoVerdict):
            return result
        if isinstance(result, str):
            return Difference(Witness(lifted(result, wires, remainder), 0.0), wires, exact=True)
        factor *= result
    return proportional(factor, factor.exact)


def proportional(factor: Scalar, exact: bool) -> Agreement:
    """The finding that the first circuit is just `factor` times the second."""
    phase = cmath.phase(complex(factor))
    if factor.exact and factor != ONE:
        phase = phase or math.ulp(1)
    return Agreement(Bound(phase, 0.0, 0.0), chord(phase), exact)


def _multiple_of_identity(pair: Pair, budget: float, deadline: float) -> Scalar | str | NoVerdict:
    """The multiple, or an input whose output is no multiple of it."""
    inputs, fresh = pair.inputs, pair.first.fresh
    # Idle wires at the end keep the number of the column, so that one run computes them all.
    miter = replace(pair.miter, width=pair.width + inputs, fresh=0)
    diagonal = [column << fresh + inputs | column for column in range(1 << inputs)]
    start: dict[int, Scalar] = dict.fromkeys(diagonal, ONE)
    run = partial(sparse.run_exact, miter, most=_MOST_ENTRIES, deadline=deadline)
    # One column shows early whether all of them would be past the budget.
    run({diagonal[-1]: ONE}, budget=2 * budget / len(diagonal))
    entries = run(start, budget=budget)
    if not is_exact(entries):
        return NoVerdict("the amplitudes grew too long to keep exact")
    if stray := entries.keys() - start.keys():
        return bit_string(min(index % len(diagonal) for index in stray), inputs)
    for column, index in enumerate(diagonal):
        if entries[index] != entries[0]:
            # Without its highest bit this column is an earlier one, whose entry is the first's.
            return toggled(bit_string(column, inputs), inputs - column.bit_length())
    return entries[0]
