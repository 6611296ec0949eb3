"""The paper's semantics of types (Table V), written apart from the checker to test it against.

Arrows are tested on random members of their domains, so `is_member` may miss a fault but never
invents one.
"""

import cmath
import math
from functools import cache

import numpy as np

import lamq
from lamq.api.loading import Loader
from lamq.core import terms
from lamq.core.distribution import Distribution
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.core.types import (
    BIT,
    QBIT,
    UNIT,
    Flat,
    Product,
    PureArrow,
    Sharp,
    Sum,
    Unit,
    UnitaryArrow,
)
from lamq.scalars import ONE, ZERO, Float

_UNITARIES = [r"\x. x", r"\x. i * x", r"\x. if x { |+> | |-> }", r"\x. if x { ff | i * tt }"]
FUNCTIONS = {
    PureArrow(QBIT, QBIT): _UNITARIES,
    UnitaryArrow(QBIT, QBIT): [
        *_UNITARIES,
        r"3/5 * (\x. 5/6 * x) + 4/5 * (\x. 5/8 * x)",
        r"-(\x. x) + 0 * (\x. tt)",
        r"((\x. if x { sqrt(2) * tt | 0 * ff }) + (\x. if x { 0 * tt | sqrt(2) * ff })) / sqrt(2)",
    ],
    PureArrow(BIT, BIT): [r"\x. x", r"\x. tt", r"\x. if x { ff | tt }"],
    PureArrow(BIT, QBIT): [*_UNITARIES, r"\x. |+>", r"\x. if x { tt | |-> }"],
    PureArrow(UNIT, QBIT): [r"\x. tt", r"\x. |->"],
}


_module = cache(lamq.loads)


def expression(text, prelude=""):
    """A core term, unchecked."""
    module = Loader().program(f"term main = {text}", "main.lq", parent=_module(prelude))
    return module["main"]._definition.body


@cache
def parsed_type(text):
    return expression(f"(() : {text})").type


@cache
def _function(text):
    return lower(expression(text))


def applied(function, argument):
    """The normal form of the application, stuck summands included."""
    summands = [
        (terms.Application(f, v), a * b) for f, a in function.items() for v, b in argument.items()
    ]
    return Reducer(max_steps=50_000).normal_form(Distribution(summands))


def random_member(type, rng):
    match type:
        case Unit():
            return Distribution.of(terms.VOID)
        case Flat(inner):
            return Distribution.of(rng.choice(list(random_member(inner, rng).domain)))
        case Sum(left, right):
            side = rng.randrange(2)
            inner = random_member((left, right)[side], rng)
            return Distribution((terms.Injection(side, v), a) for v, a in inner.items())
        case Product(left, right):
            first, second = random_member(left, rng), random_member(right, rng)
            return Distribution(
                (terms.Pair(v, w), a * b) for v, a in first.items() for w, b in second.items()
            )
        case Sharp(inner):
            total = random_member(inner, rng).scaled(_amplitude(rng))
            for _ in range(rng.choice([0, 1, 3, 3])):
                factor = ZERO if rng.random() < 0.15 else _amplitude(rng)
                total += random_member(inner, rng).scaled(factor)
            return total.scaled(Float(1 / _norm(total)))
    return _function(rng.choice(FUNCTIONS[type]))


def _amplitude(rng):
    return Float(cmath.rect(rng.uniform(0.3, 1), rng.uniform(0, 2 * math.pi)))


def _norm(vector):
    return math.hypot(*(abs(complex(a)) for _, a in vector.items()))


def is_member(vector, type, rng, trials=6):
    """Whether the normal form is in ⟦type⟧."""
    if abs(_norm(vector) - 1) > 1e-7:
        return False
    phase = _phase_needed(vector, type, rng, trials)
    return phase is not None and (phase == "any" or abs(phase - 1) < 1e-7)


def _phase_needed(vector, type, rng, trials):
    """For a unit vector: the α with vector = α·member, or "any", or None if there is no such α."""
    summands = list(vector.items())
    match type:
        case Sum(left, right):
            sides = {getattr(value, "side", None) for value in vector.domain}
            if sides not in ({0}, {1}):
                return None
            inner = Distribution((value.inner, a) for value, a in summands)
            return _phase_needed(inner, right if sides == {1} else left, rng, trials)
        case Product(left, right):
            if (factors := _factors(vector)) is None:
                return None
            phases = [
                _phase_needed(*side, rng, trials)
                for side in zip(factors, (left, right), strict=True)
            ]
            return None if None in phases else "any" if "any" in phases else phases[0] * phases[1]
        case Sharp(inner):
            return "any" if all(_in_basis(v, inner, rng, trials) for v in vector.domain) else None
        case UnitaryArrow():
            # Only met where the arrow's own phase is already fixed, or its codomain is a ♯.
            works = _maps(vector, type, rng, trials)
            return None if not works else "any" if isinstance(type.codomain, Sharp) else 1
    if len(summands) == 1 and _in_basis(summands[0][0], type, rng, trials):
        return complex(summands[0][1])
    return None


def _in_basis(value, type, rng, trials):
    match value, type:
        case _, Flat(inner) | Sharp(inner):
            return _in_basis(value, inner, rng, trials)
        case terms.Void(), Unit():
            return True
        case terms.Injection(side, inner), Sum(left, right):
            return _in_basis(inner, right if side else left, rng, trials)
        case terms.Pair(first, second), Product(left, right):
            return _in_basis(first, left, rng, trials) and _in_basis(second, right, rng, trials)
        case terms.Abstraction(), PureArrow():
            return _maps(Distribution([(value, ONE)]), type, rng, trials)
    # Any abstraction may be a summand of a member of ⇒, for all that this oracle can tell.
    return isinstance(value, terms.Abstraction) and isinstance(type, UnitaryArrow)


def _maps(function, arrow, rng, trials):
    if not all(isinstance(value, terms.Abstraction) for value in function.domain):
        return False
    return all(
        is_member(applied(function, random_member(arrow.domain, rng)), arrow.codomain, rng, 3)
        for _ in range(trials)
    )


def _factors(vector):
    """Unit vectors v and w with vector = (v, w), zero summands included."""
    if not all(isinstance(value, terms.Pair) for value in vector.domain):
        return None
    lefts = list(dict.fromkeys(value.left for value in vector.domain))
    rights = list(dict.fromkeys(value.right for value in vector.domain))
    if len(lefts) * len(rights) != len(vector):
        return None
    matrix = [[complex(vector.coefficient(terms.Pair(v, w))) for w in rights] for v in lefts]
    columns, singular, rows = np.linalg.svd(np.array(matrix))
    if singular[1:].sum() > 1e-7:
        return None
    sides = (lefts, columns[:, 0]), (rights, rows[0])
    return [Distribution(zip(values, map(Float, a), strict=True)) for values, a in sides]
