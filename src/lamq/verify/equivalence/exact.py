"""The whole matrix in exact scalars, for circuits with exact gates and small parts."""

import cmath
import math
from dataclasses import replace
from functools import partial

from lamq.engines import sparse
from lamq.engines.states import is_exact
from lamq.errors import LimitError
from lamq.limits import Limit
from lamq.notation import bit_string
from lamq.scalars import ONE, Scalar
from lamq.verify.equivalence.algebra import chord
from lamq.verify.equivalence.findings import Agreement, Bound, Difference, Finding, Witness
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.preparation import lifted, toggled

_INPUTS = Limit(17, "inputs")
_MOST_ENTRIES = 2**19
# The least that one gate costs on one column, in the sparse engine's units of work.
_LEAST_WORK = 0.5


def by_exact_matrix(remainder: Remainder, budget: float, deadline: float) -> Finding:
    """Equality up to a phase, or an input that shows any difference at all, however small."""
    works = [
        _LEAST_WORK * part.pair.size * 2 ** min(part.pair.inputs, 64) for part in remainder.parts
    ]
    if sum(works) > budget:
        raise LimitError("exact amplitudes would take too long")
    factor = remainder.factor
    for (wires, pair), work in zip(remainder.parts, works, strict=True):
        result = _multiple_of_identity(pair, budget * work / sum(works), deadline)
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


def _multiple_of_identity(pair: Pair, budget: float, deadline: float) -> Scalar | str:
    """The multiple, or an input whose output is no multiple of it."""
    inputs, fresh = pair.inputs, pair.first.fresh
    _INPUTS.enforce(inputs, "an exact matrix")
    # Idle wires at the end keep the number of the column, so that one run computes them all.
    miter = replace(pair.miter, width=pair.width + inputs, fresh=0)
    diagonal = [column << fresh + inputs | column for column in range(1 << inputs)]
    start: dict[int, Scalar] = dict.fromkeys(diagonal, ONE)
    run = partial(sparse.run_exact, miter, most=_MOST_ENTRIES, deadline=deadline)
    # One column shows early whether all of them would be past the budget.
    run({diagonal[-1]: ONE}, budget=2 * budget / len(diagonal))
    entries = run(start, budget=budget)
    if not is_exact(entries):
        raise LimitError("the amplitudes grew too long to keep exact")
    if stray := entries.keys() - start.keys():
        return bit_string(min(index % len(diagonal) for index in stray), inputs)
    for column, index in enumerate(diagonal):
        if entries[index] != entries[0]:
            # Without its highest bit this column is an earlier one, whose entry is the first's.
            return toggled(bit_string(column, inputs), inputs - column.bit_length())
    return entries[0]
