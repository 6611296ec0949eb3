"""The paper's typing rules (Table VI and UnitaryMatch), each read from its conclusion upwards.

Sub, Weak and Contr apply to every construct, so the search adds them.
"""

from contextlib import suppress

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.checking.orthogonality.symbolic import Unknown, unknowns
from lamq.core.checking.rules.goals import (
    Goal,
    Obstacle,
    Proving,
    RuleInstance,
    Tools,
    mismatch,
    named,
    require_sharp,
    scoped,
)
from lamq.core.derivation import Orthogonality, Purity, Typing, derive
from lamq.core.printing.types import quoted_type
from lamq.core.subtyping import exposed, flat, is_pure, sharp, subtype, unsharpened
from lamq.core.traversal import scopes
from lamq.core.types import UNIT, Flat, Product, PureArrow, Sharp, Sum, Type, UnitaryArrow


def _sides(type: Type, former: type[Sum | Product]) -> tuple[Type, Type] | None:
    """A and B from A × B or A + B; ♯A and ♯B from A ⊗ B or A ⊕ B."""
    if not isinstance(inner := unsharpened(type), former):
        return None
    if isinstance(exposed(type), Sharp):
        return sharp(inner.left), sharp(inner.right)
    return inner.left, inner.right


def pair(tools: Tools, goal: Goal, term: core.Pair) -> Proving[RuleInstance]:
    if (sides := _sides(goal.type, Product)) is None:
        raise mismatch(goal, "is a pair")
    left = yield tools.part(goal, term.left, sides[0])
    right = yield tools.part(goal, term.right, sides[1])
    return RuleInstance("Pair", (left, right), Product(*sides))


def injection(goal: Goal, term: core.Injection) -> Proving[RuleInstance]:
    if (sides := _sides(goal.type, Sum)) is None:
        raise mismatch(
            goal, "is a Boolean" if isinstance(term.inner, core.Void) else "is an injection"
        )
    if isinstance(term.inner, core.Void) and isinstance(plain := unsharpened(goal.type), Sum):
        # `tt` is a 𝔹 first, as in the paper.
        sides = plain.left, plain.right
    inner = yield Goal(goal.context, term.inner, sides[term.side])
    return RuleInstance(("InL", "InR")[term.side], (inner,), Sum(*sides))


def abstraction(tools: Tools, goal: Goal, term: core.Lambda) -> Proving[RuleInstance]:
    arrow = unsharpened(goal.type)
    if isinstance(arrow, Flat) and isinstance(arrow.inner, UnitaryArrow):
        arrow = PureArrow(arrow.inner.domain, arrow.inner.codomain)
    if not isinstance(arrow, PureArrow | UnitaryArrow):
        raise mismatch(goal, "is a function")
    for name, type in goal.context.items() if isinstance(arrow, PureArrow) else ():
        if not is_pure(type):
            raise Obstacle(
                (
                    tools.summaries.occurrence(name, scopes(term)).span,
                    f"a pure function cannot hold {named(name)}, of type {quoted_type(type)}",
                ),
                hint="a function of type `A => B` can",
            )
    body = yield scoped(goal.context, term.body, arrow.codomain, (term.name, arrow.domain))
    if isinstance(arrow, UnitaryArrow):
        return RuleInstance("UnitLam", (body,), arrow)
    purities = [derive("Pure", Purity(type)) for type in goal.context.values()]
    return RuleInstance("PureLam", (body, *purities), arrow)


def application(tools: Tools, goal: Goal, term: core.Application) -> Proving[RuleInstance]:
    """The argument is taken at the function's domain, and failing that at a type of its own."""
    codomain = None
    if isinstance(term.function, core.Lambda):
        domain = term.function.annotation
    elif isinstance(
        arrow := tools.inference.type_of(term.function, goal.context), PureArrow | UnitaryArrow
    ):
        domain, codomain = arrow.domain, arrow.codomain
    else:
        domain = None
    if domain is None:
        return (yield from _applied(tools, goal, term, tools.infer(goal, term.argument)))
    try:
        return (yield from _applied(tools, goal, term, domain))
    except Obstacle:
        own = tools.inference.type_of(term.argument, goal.context)
        if own and own != domain:
            with suppress(Obstacle):
                return (yield from _applied(tools, goal, term, own))
        if codomain and not subtype(codomain, goal.type):
            raise mismatch(goal, f"has type {quoted_type(codomain)}") from None
        raise


def _applied(
    tools: Tools, goal: Goal, term: core.Application, domain: Type
) -> Proving[RuleInstance]:
    argument = yield tools.part(goal, term.argument, domain)
    function = yield tools.part(goal, term.function, UnitaryArrow(domain, goal.type))
    return RuleInstance("App", (function, argument), goal.type)


def sequence(tools: Tools, goal: Goal, term: core.Sequence) -> Proving[RuleInstance]:
    pure = is_pure(tools.infer(goal, term.first))
    first = yield tools.part(goal, term.first, UNIT if pure else Sharp(UNIT))
    if not pure:
        require_sharp(goal)
    rest = yield tools.part(goal, term.rest, goal.type)
    return RuleInstance("Seq" if pure else "SeqSharp", (first, rest), goal.type)


def let_pair(tools: Tools, goal: Goal, term: core.LetPair) -> Proving[RuleInstance]:
    found = tools.infer(goal, term.value)
    if (sides := _sides(found, Product)) is None:
        raise Obstacle(
            (term.value.span, f"expected a pair, but this has type {quoted_type(found)}")
        )
    value = yield tools.part(goal, term.value, found)
    if entangled := isinstance(found, Sharp):
        require_sharp(goal)
    rest = tools.restricted(goal.context, scopes(term)[1:])
    binders = zip((term.left_name, term.right_name), sides, strict=True)
    body = yield scoped(rest, term.body, goal.type, *binders)
    return RuleInstance("LetTens" if entangled else "LetPair", (value, body), goal.type)


def match(tools: Tools, goal: Goal, term: core.Match) -> Proving[RuleInstance]:
    found = tools.infer(goal, term.scrutinee)
    if (sides := _sides(found, Sum)) is None:
        text = f"expected a Boolean or an injection, but this has type {quoted_type(found)}"
        raise Obstacle((term.scrutinee.span, text))
    scrutinee = yield tools.part(goal, term.scrutinee, found)
    if superposed := isinstance(found, Sharp):
        require_sharp(goal)
    shared = tools.restricted(goal.context, scopes(term)[1:])
    rule, binders, arms = "UnitaryMatch", [], []
    for ((name,), arm), type in zip(scopes(term)[1:], sides, strict=True):
        if superposed and name not in tools.summaries[arm].free and basis_size(type) == 1:
            # The arm ignores a value that can only be a phase, and linearity passes that on.
            rule, type = "PhaseMatch", flat(type)
        binders.append((name, type))
        arms.append((yield scoped(shared, arm, goal.type, (name, type))))
    if not superposed:
        return RuleInstance("PureMatch", (scrutinee, *arms), goal.type)

    values = unknowns(shared)
    left, right = (
        tools.products.instance(arm, values | {name: Unknown(name, type)})
        for arm, (name, type) in zip(arms, binders, strict=True)
    )
    if (reason := tools.products.inner(left, right).reason) is None:
        raise not_orthogonal("branch", term.left, term.right)
    first, second = (
        Typing((binder,), arm.typing.expression, goal.type)
        for arm, binder in zip(arms, binders, strict=True)
    )
    orthogonal = derive(
        "Orth", Orthogonality(tuple(shared.items()), first, second), (*arms, reason)
    )
    return RuleInstance(rule, (scrutinee, orthogonal), goal.type, deviation=reason.deviation)


def not_orthogonal(kind: str, first: core.Expression, second: core.Expression) -> Obstacle:
    return Obstacle((second.span, f"this {kind} must be orthogonal"), (first.span, "to this one"))
