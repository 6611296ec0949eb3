"""The rules for sums and multiples, which the paper leaves untyped."""

from lamq.core import expressions as core
from lamq.core.bounds import MOST_ERROR, Deviation, error_from_gram, summed
from lamq.core.checking.orthogonality.overlaps import Overlap, unit_norm, weighted_sum
from lamq.core.checking.orthogonality.symbolic import Vector, unknowns
from lamq.core.checking.rewriting import combination, distributed, summands, unwrapped
from lamq.core.checking.rules.goals import (
    Goal,
    Obstacle,
    Proving,
    RuleInstance,
    Tools,
    imprecise,
    mismatch,
    require_sharp,
)
from lamq.core.checking.rules.paper import not_orthogonal
from lamq.core.expressions import Expression
from lamq.core.subtyping import absorbs_phases, exposed
from lamq.core.types import Flat, Sharp, UnitaryArrow
from lamq.scalars import MINUS_ONE, ONE, ZERO, Scalar
from lamq.scalars.balls import magnitude, times, total
from lamq.scalars.printing import show_scalar


def superposition(tools: Tools, goal: Goal) -> Proving[RuleInstance]:
    """Σ α·t, as written or else with sums taken out of pairs, injections and arguments."""
    parts = summands(goal.expression)
    try:
        return (yield from _sum(tools, goal, parts))
    except Obstacle as obstacle:
        pieces = distributed(goal.expression)
        if [piece for _, piece in pieces] == [part for _, part in parts]:
            raise
        try:
            premise = yield goal._replace(expression=combination(pieces, goal.expression))
        except Obstacle:
            raise obstacle from None
        return RuleInstance("Distribute", (premise,), goal.type)


def _sum(tools: Tools, goal: Goal, parts: list[tuple[Scalar, Expression]]) -> Proving[RuleInstance]:
    weights = [times(scalar.conjugate(), scalar) for scalar, _ in parts]
    weight = total(weights)
    phase = len(parts) == 1 and weight.is_close(ONE) and absorbs_phases(goal.type)
    if not phase:
        if isinstance(exposed(goal.type), UnitaryArrow):
            return (yield from _functions(tools, goal, parts))
        require_sharp(goal)
    typings = []
    for _, part in parts:
        typings.append((yield goal._replace(expression=part)))
    values = unknowns(goal.context)
    family: list[Vector] = [tools.products.instance(typing, values) for typing in typings]
    norms = [unit_norm(tools.products.deviation(vector)) for vector in family]
    terms, reasons, first_overlapping = list(zip(weights, norms, strict=True)), [], None
    for j, k, overlap in tools.products.overlaps(family):
        if overlap.reason:
            reasons.append(overlap.reason)
            if overlap.deviation.is_zero:
                continue
            mirrored = overlap
        else:
            first_overlapping = first_overlapping or (parts[j][1], parts[k][1])
            mirrored = tools.products.inner(family[k], family[j])
        factor = times(parts[j][0].conjugate(), parts[k][0])
        terms += (factor, overlap), (factor.conjugate(), mirrored)
    norm = weighted_sum(terms)
    if (deviation := _from_one(norm)) is not None:
        if error_from_gram(deviation.fixed) > MOST_ERROR:
            raise imprecise(goal.expression, error_from_gram(deviation.fixed))
        rule = "Phase" if phase else "Norm" if first_overlapping else "Sum"
        return RuleInstance(rule, (*typings, *reasons), goal.type, norm.exact, deviation)
    if first_overlapping:
        raise not_orthogonal("summand", *first_overlapping)
    # With six digits, a float just past the tolerance would be shown as 1.
    shown = show_scalar(weight) if weight.exact else f"{complex(weight).real:.12g}"
    text = f"the squared moduli of the coefficients add up to {shown}, not 1"
    raise Obstacle((goal.expression.span, text))


def _from_one(norm: Overlap) -> Deviation | None:
    """How far a squared norm is from 1, unless it is not that."""
    if norm.constant is None or not norm.constant.is_close(ONE):
        return None
    return summed([norm.deviation, Deviation(magnitude(norm.constant + MINUS_ONE))])


def _functions(
    tools: Tools, goal: Goal, parts: list[tuple[Scalar, Expression]]
) -> Proving[RuleInstance]:
    """A closed Σ α·λx.t of norm 1 is in A ⇒ B just if λx. Σ α·t is (Proposition IV.8)."""
    functions = [(scalar, unwrapped(part)) for scalar, part in parts]
    name, bodies = tools.rewriter.fresh_name("x"), []
    for scalar, function in functions:
        if goal.context or not isinstance(function, core.Lambda):
            raise Obstacle((goal.expression.span, "no rule types this sum of functions"))
        variable = core.Variable(name, span=function.span)
        bodies.append(
            (scalar, tools.rewriter.substituted(function.body, {function.name: variable}))
        )
    norm = tools.products.squared_norm(goal.expression)
    if norm is None or (deviation := _from_one(norm)) is None:
        raise Obstacle((goal.expression.span, "this sum of functions must have norm 1"))
    merged = core.Lambda(name, combination(bodies, goal.expression), span=goal.expression.span)
    return RuleInstance(
        "SumLam", ((yield goal._replace(expression=merged)),), goal.type, norm.exact, deviation
    )


def eta(tools: Tools, goal: Goal) -> Proving[RuleInstance]:
    """A unit vector of abstractions is in A ⇒ B if applying it takes A to B."""
    if not isinstance(arrow := exposed(goal.type), UnitaryArrow):
        raise mismatch(goal, "may be a superposition")
    vector = yield goal._replace(type=Sharp(arrow))
    name, span = tools.rewriter.fresh_name("x"), goal.expression.span
    call = core.Application(goal.expression, core.Variable(name, span=span), span=span)
    applied = yield Goal({**goal.context, name: arrow.domain}, call, arrow.codomain)
    return RuleInstance("Eta", (vector, applied), goal.type)


def summand(goal: Goal) -> Proving[RuleInstance]:
    """A closed abstraction is in ♭A if it is a summand of a member of A (Remarks IV.6)."""
    if not isinstance(basis := exposed(goal.type), Flat):
        raise mismatch(goal, "is a function")
    identity = core.Lambda("x", core.Variable("x"))
    member = core.Addition((identity, core.Scaling(ZERO, goal.expression)))
    return RuleInstance("Summand", ((yield Goal({}, member, basis.inner)),), goal.type)
