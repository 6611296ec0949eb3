"""Members of types that are too wide to list, or hold functions. They serve only to refute."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, cycle, islice, repeat, zip_longest
from typing import assert_never

from lamq.core import expressions as core
from lamq.core import terms
from lamq.core.checking.by_evaluation.membership import Inputs, inputs_among
from lamq.core.distribution import Distribution
from lamq.core.expressions import Expression
from lamq.core.lowering import lower
from lamq.core.subtyping import exposed
from lamq.core.terms import Value
from lamq.core.traversal import scopes
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow
from lamq.scalars import IMAGINARY_UNIT, MINUS_ONE, rational

_MOST_KETS = 256
_MOST_VALUES = 256


class Samples:
    """`holds` says whether a closed term is known to have a type."""

    def __init__(self, subject: Expression, holds: Callable[[Expression, Type], bool]) -> None:
        self._kets = list(islice(dict.fromkeys(_mentioned_kets(subject)), _MOST_KETS))
        self._holds = holds
        self._functions: dict[Type, list[Distribution]] = {}

    def __call__(self, type: Type, most: int) -> list[Inputs]:
        type = exposed(type)
        if isinstance(type, PureArrow | UnitaryArrow):
            return [{(): function} for function in self._members(type)]
        type, most = _with_pure_arrows(type), min(most, _MOST_VALUES)
        values: dict[Value, None] = {}
        for bits in islice(self._streams(_choices(type)), 2 * most):
            if len(values) < most and (value := self._value(type, bits)) is not None:
                values[value] = None
        return inputs_among(type, list(values))

    def _streams(self, width: int) -> Iterator[Iterator[int]]:
        """Choices of `inl` or `inr`: constant, from the term's own kets, single flips, random."""

        def placed(ket: str, start: int, background: int) -> Iterator[int]:
            return chain(repeat(background, start), map(int, ket), repeat(background))

        def at_random() -> Iterator[Iterator[int]]:
            generator = random.Random(0)
            while True:
                yield iter(lambda: generator.getrandbits(1), None)

        yield from (repeat(0), repeat(1))
        ends = (placed(k, start, 0) for k in self._kets for start in {0, max(width - len(k), 0)})
        inside = (placed(k, start, 0) for start in range(1, width) for k in self._kets)
        outside_in = [p for k in range((width + 1) // 2) for p in (k, width - 1 - k)]
        flips = (placed("10"[base], p, base) for p in outside_in for base in (0, 1))
        for group in zip_longest(ends, flips, inside, at_random()):
            yield from filter(None, group)

    def _value(self, type: Type, bits: Iterator[int]) -> Value | None:
        match type:
            case Sharp(inner) | Flat(inner):
                return self._value(inner, bits)
            case Sum(left, right):
                inside = self._value(right if (side := next(bits)) else left, bits)
                return inside and terms.Injection(side, inside)
            case Product(left, right):
                first, second = self._value(left, bits), self._value(right, bits)
                return first and second and terms.Pair(first, second)
            case PureArrow():
                functions = [
                    value for member in self._members(type) for value, _ in member.values()
                ]
                skipped = sum(next(bits) << k for k in range(3))
                return next(islice(cycle(functions), skipped, None), None)
            case Unit() | UnitaryArrow():
                return terms.VOID
        assert_never(type)

    def _members(self, arrow: PureArrow | UnitaryArrow) -> list[Distribution]:
        if arrow not in self._functions:
            proved = [each for each in _candidates(arrow) if self._holds(each, arrow)]
            self._functions[arrow] = [lower(function) for function in proved]
        return self._functions[arrow]


def _candidates(arrow: PureArrow | UnitaryArrow) -> Iterator[Expression]:
    x, y = core.Variable("x"), core.Variable("y")
    yield core.Lambda("x", x)
    # The paper's F, whose summands are no functions of its type.
    halves = ((3, 5, 5, 6), (4, 5, 5, 8))
    yield core.Addition(
        tuple(
            core.Scaling(rational(a, b), core.Lambda("x", core.Scaling(rational(c, d), x)))
            for a, b, c, d in halves
        )
    )
    for on_tt, on_ff in "10", "+-":
        gate = core.conditional(x, core.ket(on_tt), core.ket(on_ff))
        yield core.Lambda("x", gate)
        yield core.Lambda("p", core.LetPair("x", "y", core.Variable("p"), core.Pair(gate, y)))
    for phase in IMAGINARY_UNIT, MINUS_ONE:
        yield core.Lambda("x", core.Scaling(phase, x))
    yield core.Lambda("x", core.Pair(x, x))
    first, last = (_constant(arrow.codomain, side) for side in (0, 1))
    mixed = core.Scaling(rational(3, 5), first), core.Scaling(rational(4, 5), last)
    for result in first, last, core.Addition(mixed):
        yield core.Lambda("x", result)


def _constant(type: Type, side: int) -> Expression:
    match type:
        case Sharp(inner) | Flat(inner):
            return _constant(inner, side)
        case Sum(left, right):
            return core.Injection(side, _constant(right if side else left, side))
        case Product(left, right):
            return core.Pair(_constant(left, side), _constant(right, side))
        case PureArrow(domain, codomain) | UnitaryArrow(domain, codomain):
            return core.Lambda(
                "x", core.Variable("x") if domain == codomain else _constant(codomain, side)
            )
        case Unit():
            return core.Void()
    assert_never(type)


def _with_pure_arrows(type: Type) -> Type:
    """A subtype in which every basis value is a member."""
    match type:
        case Sharp(inner) | Flat(inner):
            return type.__class__(_with_pure_arrows(inner))
        case Sum(left, right) | Product(left, right):
            return type.__class__(_with_pure_arrows(left), _with_pure_arrows(right))
        case UnitaryArrow(domain, codomain):
            return PureArrow(domain, codomain)
        case Unit() | PureArrow():
            return type
    assert_never(type)


def _choices(type: Type) -> int:
    match type:
        case Sharp(inner) | Flat(inner):
            return _choices(inner)
        case Sum(left, right):
            return 1 + max(_choices(left), _choices(right))
        case Product(left, right):
            return _choices(left) + _choices(right)
        case Unit() | PureArrow() | UnitaryArrow():
            return 0
    assert_never(type)


def _mentioned_kets(subject: Expression) -> Iterator[str]:
    """The kets of arms, and the Booleans that tuples hold, with 0 for their other parts."""
    pending, seen = [subject], set()
    while pending:
        if (expression := pending.pop()) in seen:
            continue
        seen.add(expression)
        if isinstance(expression, core.KetMatch):
            yield from (bits for bits, _ in expression.arms)
        parts = [part for _, part in scopes(expression)]
        if isinstance(expression, core.Pair):
            while isinstance(last := parts[-1], core.Pair):
                parts[-1:] = last.left, last.right
            yield "".join(str(p.side) if isinstance(p, core.Injection) else "0" for p in parts)
        pending += reversed(parts)
