"""The rules for a match on kets."""

import math
from collections.abc import Callable
from itertools import takewhile

from lamq.core import expressions as core
from lamq.core.bounds import Deviation, summed
from lamq.core.checking.inference import spanned
from lamq.core.checking.orthogonality.symbolic import Unknown, Vector, unknowns
from lamq.core.checking.rules.goals import (
    Goal,
    Obstacle,
    Proving,
    RuleInstance,
    Tools,
    require_sharp,
    scoped,
)
from lamq.core.checking.rules.paper import not_orthogonal
from lamq.core.checking.rules.sharing import MOST_VALUES, at_each, off_diagonal, orthogonal
from lamq.core.derivation import Derivation, ZeroProduct, derive
from lamq.core.printing.types import quoted_type
from lamq.core.subtyping import is_pure, subtype
from lamq.core.traversal import scopes
from lamq.core.types import BIT, Product, Sharp, Type
from lamq.scalars import ONE, ZERO, Scalar

_MOST_BLOCKS = 2000


def _bits(width: int) -> Type:
    type: Type = BIT
    for _ in range(width - 1):
        type = Product(BIT, type)
    return type


def ket_match(tools: Tools, goal: Goal, term: core.KetMatch) -> Proving[RuleInstance]:
    """The arms are pairwise orthogonal, the last for every vector that has no listed ket."""
    bits = _bits(len(term.arms[0][0]))
    found = tools.infer(goal, term.scrutinee)
    register = bits if is_pure(found) else spanned(bits)
    if not subtype(found, register):
        text = f"the arms take {quoted_type(register)}, but this has type {quoted_type(found)}"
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
        return RuleInstance("PureKetMatch", (scrutinee, *arms), goal.type)

    values = unknowns(shared)
    family: list[Vector] = [tools.products.instance(arm, values) for arm in arms]
    listed = [arm for _, arm in term.arms]
    reasons = orthogonal(tools, family, lambda j, k: not_orthogonal("arm", listed[j], listed[k]))
    if term.default:
        catch_all = _CatchAll(tools, goal._replace(context=shared), term, values, family)
        try:
            rest = yield from catch_all.on_the_whole(register, bits)
        except Obstacle:
            if 2 ** len(term.arms[0][0]) - len(arms) > MOST_VALUES:
                raise
            rest = yield from catch_all.ket_by_ket(bits)
        arms, reasons = [*arms, rest[0]], reasons + rest[1:]
    return RuleInstance(
        "KetMatch", (scrutinee, *arms, *reasons), goal.type, deviation=off_diagonal(reasons)
    )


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
        inner, reasons = self._tools.products.inner, []
        rest = at(Unknown(self._name, register, frozenset(self._kets)))
        blocks: list[Vector] = []
        images: list[Vector] = []
        for arm, written in zip(self._arms, self._listed, strict=True):
            judgment = ZeroProduct(written, self._body)
            if reason := inner(arm, rest).reason:
                reasons.append(reason)
                continue
            blocks = blocks or [at(block) for block in (yield from self._blocks(register))]
            tried = takewhile(bool, (inner(arm, block).reason for block in blocks))
            found = list(filter(None, tried))
            if blocks and len(found) == len(blocks):
                blockwise = summed((reason.deviation for reason in found), as_blocks=True)
                reasons.append(derive("OrthBlocks", judgment, found, deviation=blockwise))
                continue
            literals = [core.ket(ket) for ket in self._kets]
            images = images or (yield from at_each(self._tools, at, literals, bits))
            if (deviation := self._in_span(arm, images)) is None:
                raise not_orthogonal("arm", written, self._body)
            reasons.append(derive("OrthSpan", judgment, deviation=deviation))
        return [typing, *reasons]

    def _blocks(self, register: Type) -> Proving[list[Vector]]:
        """Vectors that span the unlisted kets: some leading bits, and then anything. Or none."""
        width = len(self._kets[0])
        begun = {ket[:length] for ket in self._kets for length in range(width + 1)}
        prefixes = {start + bit for start in begun if len(start) < width for bit in "01"} - begun
        blocks: list[Vector] = []
        for prefix in sorted(prefixes) if len(prefixes) <= _MOST_BLOCKS else ():
            parts = [core.boolean(int(bit)) for bit in prefix]
            context = {}
            if len(prefix) < width:
                context[self._name] = spanned(_bits(width - len(prefix)))
                parts.append(core.Variable(self._name))
            typing = yield Goal(context, core.nested_pairs(parts), register)
            blocks.append(self._tools.products.instance(typing, unknowns(context)))
        return blocks

    def ket_by_ket(self, bits: Type) -> Proving[list[Derivation]]:
        typing, at = yield from self._typed(bits)
        width, listed = len(self._kets[0]), set(self._kets)
        kets = (ket for k in range(2**width) if (ket := f"{k:0{width}b}") not in listed)
        images = yield from at_each(self._tools, at, [core.ket(ket) for ket in kets], bits)
        written = [*self._listed, *[self._body] * len(images)]

        def failure(first: int, second: int) -> Obstacle:
            if first >= len(listed):
                return Obstacle((self._body.span, "this must keep different kets orthogonal"))
            return not_orthogonal("arm", written[first], written[second])

        return [typing, *orthogonal(self._tools, self._arms + images, failure)]

    def _typed(self, type: Type) -> Proving[tuple[Derivation, Callable[[Vector], Vector]]]:
        typing = yield scoped(self._goal.context, self._body, self._goal.type, (self._name, type))
        instance = self._tools.products.instance
        return typing, lambda value: instance(typing, self._values | {self._name: value})

    def _in_span(self, vector: Vector, orthonormal: list[Vector]) -> Deviation | None:
        """Parseval's identity. An error would leave its square root, so none is allowed for."""
        total: Scalar = ZERO
        deviations = [self._tools.products.deviation(each) for each in (vector, *orthonormal)]
        for member in orthonormal:
            overlap = self._tools.products.inner(member, vector)
            if overlap.constant is None or not overlap.exact:
                return None
            deviations.append(overlap.deviation)
            total += overlap.constant.squared_modulus()
        deviation = summed(deviations).times(math.inf)
        return deviation if total == ONE and not deviation.fixed else None


def known_ket(tools: Tools, goal: Goal, term: core.KetMatch, name: str) -> Proving[RuleInstance]:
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
    return RuleInstance("KnownKet", ((yield goal._replace(expression=rewritten)),), goal.type)
