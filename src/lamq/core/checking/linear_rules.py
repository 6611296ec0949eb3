"""Rules for sums, for matches on kets and for shared variables, which follow from linearity."""

from collections.abc import Callable, Iterator
from itertools import product

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.checking.goals import (
    Goal,
    Obstacle,
    Proving,
    Step,
    Tools,
    named,
    quoted,
    require_sharp,
    scoped,
)
from lamq.core.checking.guessing import spanned
from lamq.core.checking.overlaps import UNIT_NORM, Overlap, weighted_sum
from lamq.core.checking.rewriting import combination, distributed, summands, unwrapped
from lamq.core.checking.rules import not_orthogonal
from lamq.core.checking.vectors import Unknown, Vector, unknowns
from lamq.core.derivation import Derivation, ZeroProduct, derive
from lamq.core.expressions import Expression
from lamq.core.printing.names import scopes
from lamq.core.subtyping import absorbs_phases, exposed, flat, is_pure, subtype
from lamq.core.types import BIT, Product, Sharp, Sum, Type, UnitaryArrow
from lamq.scalars import ONE, ZERO, Scalar
from lamq.scalars.printing import show_scalar

# A variable with at most this many basis values may be given each of them in turn.
_MOST_VALUES = 64
# With floats, larger weights would magnify the tolerance of the summands' own norms.
_MOST_FLOAT_WEIGHT = 16


def superposition(tools: Tools, goal: Goal) -> Proving[Step]:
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
        return Step("Distribute", (premise,), goal.type)


def _sum(tools: Tools, goal: Goal, parts: list[tuple[Scalar, Expression]]) -> Proving[Step]:
    weight = sum((scalar.squared_modulus() for scalar, _ in parts), start=ZERO)
    if len(parts) == 1 and weight.is_close(ONE) and absorbs_phases(goal.type):
        premise = yield goal._replace(expression=parts[0][1])
        return Step("Phase", (premise,), goal.type, weight.exact)
    if isinstance(exposed(goal.type), UnitaryArrow):
        return (yield from _functions(tools, goal, parts))
    require_sharp(goal)
    typings = []
    for _, part in parts:
        typings.append((yield goal._replace(expression=part)))
    values = unknowns(goal.context)
    family: list[Vector] = [tools.geometry.instance(typing, values) for typing in typings]
    reasons, cross_terms, first_overlapping = [], [(weight, UNIT_NORM)], None
    for j, k, overlap in tools.geometry.overlaps(family):
        if overlap.reason:
            reasons.append(overlap.reason)
            continue
        first_overlapping = first_overlapping or (parts[j][1], parts[k][1])
        factor = parts[j][0].conjugate() * parts[k][0]
        mirrored = tools.geometry.inner(family[k], family[j])
        cross_terms += (factor, overlap), (factor.conjugate(), mirrored)
    norm = weighted_sum(cross_terms)
    exact = norm.exact and all(typing.exact for typing in typings)
    if _is_one(norm) and (exact or complex(weight).real <= _MOST_FLOAT_WEIGHT):
        return Step("Norm" if first_overlapping else "Sum", (*typings, *reasons), goal.type, exact)
    if first_overlapping:
        raise not_orthogonal("summand", *first_overlapping)
    text = f"the squared moduli of the coefficients add up to {show_scalar(weight)}, not 1"
    raise Obstacle((goal.expression.span, text))


def _is_one(overlap: Overlap) -> bool:
    return (overlap.constant or ZERO).is_close(ONE)


def _functions(tools: Tools, goal: Goal, parts: list[tuple[Scalar, Expression]]) -> Proving[Step]:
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
    norm = tools.geometry.squared_norm(goal.expression)
    if norm is None or not _is_one(norm):
        raise Obstacle((goal.expression.span, "this sum of functions must have norm 1"))
    merged = core.Lambda(name, combination(bodies, goal.expression), span=goal.expression.span)
    return Step("SumLam", ((yield goal._replace(expression=merged)),), goal.type, norm.exact)


def share(tools: Tools, goal: Goal, name: str) -> Proving[Step]:
    """A term that is typed for each basis value of a variable, and keeps different ones apart."""
    require_sharp(goal)
    pure = flat(goal.context[name])
    premise = yield goal._replace(context={**goal.context, name: pure})
    values, group, size = unknowns(goal.context), object(), basis_size(pure)

    def at(value: Vector) -> Vector:
        return tools.geometry.instance(premise, values | {name: value})

    if size == 1:
        return Step("Share", (premise,), goal.type)
    one, other = (at(Unknown(shown, pure, group=group)) for shown in (name, name + "'"))
    if reason := tools.geometry.inner(one, other).reason:
        return Step("Share", (premise, reason), goal.type)
    text = f"different basis values of {named(name)} must give orthogonal results"
    obstacle = Obstacle((goal.expression.span, text))
    if size is None or size > _MOST_VALUES:
        raise obstacle
    family = yield from _at_each(tools, at, list(_literals(pure)), pure)
    return Step("Share", (premise, *_orthogonal(tools, family, lambda *_: obstacle)), goal.type)


def _literals(type: Type) -> Iterator[Expression]:
    match type:
        case Sum(left, right):
            for side, inner in enumerate((left, right)):
                yield from (core.Injection(side, value) for value in _literals(inner))
        case Product(left, right):
            yield from (core.Pair(*sides) for sides in product(_literals(left), _literals(right)))
        case _:
            yield core.Void()


def _at_each(
    tools: Tools, at: Callable[[Vector], Vector], literals: list[Expression], type: Type
) -> Proving[list[Vector]]:
    family = []
    for literal in literals:
        family.append(at(tools.geometry.instance((yield Goal({}, literal, type)), {})))
    return family


def _orthogonal(
    tools: Tools, family: list[Vector], failure: Callable[[int, int], Obstacle]
) -> list[Derivation]:
    reasons = []
    for first, second, overlap in tools.geometry.overlaps(family):
        if overlap.reason is None:
            raise failure(first, second)
        reasons.append(overlap.reason)
    return reasons


def _bits(width: int) -> Type:
    type: Type = BIT
    for _ in range(width - 1):
        type = Product(BIT, type)
    return type


def ket_match(tools: Tools, goal: Goal, term: core.KetMatch) -> Proving[Step]:
    """The arms are pairwise orthogonal, the last for every vector that has no listed ket."""
    bits = _bits(len(term.arms[0][0]))
    found = tools.guess(goal, term.scrutinee)
    register = bits if is_pure(found) else spanned(bits)
    if not subtype(found, register):
        text = f"the arms take {quoted(register)}, but this has type {quoted(found)}"
        raise Obstacle((term.scrutinee.span, text))
    scrutinee = yield tools.part(goal, term.scrutinee, register)
    if isinstance(register, Sharp):
        require_sharp(goal)
    shared = tools.restricted(goal.context, scopes(term)[1:])
    arms = []
    for _, arm in term.arms:
        arms.append((yield Goal(shared, arm, goal.type)))
    if not isinstance(register, Sharp):
        if term.default:
            arms.append((yield scoped(shared, term.default[1], goal.type, (term.default[0], bits))))
        return Step("PureKetMatch", (scrutinee, *arms), goal.type)

    values = unknowns(shared)
    family: list[Vector] = [tools.geometry.instance(arm, values) for arm in arms]
    listed = [arm for _, arm in term.arms]
    reasons = _orthogonal(tools, family, lambda j, k: not_orthogonal("arm", listed[j], listed[k]))
    if term.default:
        catch_all = _CatchAll(tools, goal._replace(context=shared), term, values, family)
        try:
            rest = yield from catch_all.on_the_whole(register, bits)
        except Obstacle:
            if 2 ** len(term.arms[0][0]) - len(arms) > _MOST_VALUES:
                raise
            rest = yield from catch_all.ket_by_ket(bits)
        arms, reasons = [*arms, rest[0]], reasons + rest[1:]
    return Step("KetMatch", (scrutinee, *arms, *reasons), goal.type)


class _CatchAll:
    """Two ways to the typing of a last arm, followed by why the other arms are orthogonal to it."""

    def __init__(
        self,
        tools: Tools,
        goal: Goal,
        term: core.KetMatch,
        values: dict[str, Vector],
        arms: list[Vector],
    ) -> None:
        assert term.default
        self._tools, self._goal, self._values, self._arms = tools, goal, values, arms
        self._name, self._body = term.default
        self._kets, self._listed = zip(*term.arms, strict=True)

    def on_the_whole(self, register: Type, bits: Type) -> Proving[list[Derivation]]:
        """It is an isometry on the whole register, and so fills no room that the others take."""
        typing, at = yield from self._typed(register)
        geometry, reasons = self._tools.geometry, []
        rest = at(Unknown(self._name, register, frozenset(self._kets)))
        images: list[Vector] = []
        for arm, written in zip(self._arms, self._listed, strict=True):
            if (reason := geometry.inner(arm, rest).reason) is None:
                literals = [core.ket(ket) for ket in self._kets]
                images = images or (yield from _at_each(self._tools, at, literals, bits))
                if not self._in_span(arm, images):
                    raise not_orthogonal("arm", written, self._body)
                reason = derive("OrthSpan", ZeroProduct(written, self._body))
            reasons.append(reason)
        return [typing, *reasons]

    def ket_by_ket(self, bits: Type) -> Proving[list[Derivation]]:
        typing, at = yield from self._typed(bits)
        width, listed = len(self._kets[0]), set(self._kets)
        kets = (ket for k in range(2**width) if (ket := f"{k:0{width}b}") not in listed)
        images = yield from _at_each(self._tools, at, [core.ket(ket) for ket in kets], bits)
        written = [*self._listed, *[self._body] * len(images)]

        def failure(first: int, second: int) -> Obstacle:
            if first >= len(listed):
                return Obstacle((self._body.span, "this must keep different kets orthogonal"))
            return not_orthogonal("arm", written[first], written[second])

        return [typing, *_orthogonal(self._tools, self._arms + images, failure)]

    def _typed(self, type: Type) -> Proving[tuple[Derivation, Callable[[Vector], Vector]]]:
        typing = yield scoped(self._goal.context, self._body, self._goal.type, (self._name, type))
        instance = self._tools.geometry.instance
        return typing, lambda value: instance(typing, self._values | {self._name: value})

    def _in_span(self, vector: Vector, orthonormal: list[Vector]) -> bool:
        """Parseval's identity. In floats it would bound the remainder by √tolerance only."""
        total: Scalar = ZERO
        for member in orthonormal:
            overlap = self._tools.geometry.inner(member, vector)
            if overlap.constant is None or not overlap.exact:
                return False
            total += overlap.constant.squared_modulus()
        return total == ONE


def known_ket(tools: Tools, goal: Goal, term: core.KetMatch, name: str) -> Proving[Step]:
    """In the arms of a match on a variable, that variable is the ket that was matched."""
    substituted = tools.rewriter.substituted
    arms = tuple(
        (bits, substituted(arm, {name: core.ket(bits, arm.span)})) for bits, arm in term.arms
    )
    default = term.default
    if default:
        default = (
            default[0],
            substituted(default[1], {name: core.Variable(default[0], span=term.span)}),
        )
    rewritten = core.KetMatch(term.scrutinee, arms, default, span=term.span)
    return Step("KnownKet", ((yield goal._replace(expression=rewritten)),), goal.type)
