"""Atomic and one-step evaluation of closed terms, rule by rule (Table III, Definition III.1)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, assert_never

from lamq.core.distribution import Distribution, Summands, canonical
from lamq.core.substitution import Substitution
from lamq.core.terms import (
    Abstraction,
    Application,
    Injection,
    LetPair,
    Match,
    Pair,
    Sequence,
    Term,
    Value,
    Variable,
    Void,
)
from lamq.limits import STEPS
from lamq.scalars import ONE, Exact, Scalar

# Building parts of terms and scalars counts too, so that the limit on steps bounds the time.
_PARTS_PER_STEP = 4
# In a trace, only a step on a large term counts as more than one.
_PARTS_PER_TRACED_STEP = 32


class Step(NamedTuple):
    """`rule` is the axiom that fired: beta, sequence, let, match-inl or match-inr."""

    rule: str
    result: Distribution


class Contraction(NamedTuple):
    """An atomic step, and the number of parts that it built."""

    rule: str
    summands: Summands
    work: int


class StepBudget:
    """The steps that one evaluation has left."""

    def __init__(self, max_steps: int | None) -> None:
        self._limit = STEPS if max_steps is None else replace(STEPS, most=max_steps)
        self._left = self._limit.most * _PARTS_PER_STEP
        self.unfinished: set[Term] = set()

    def spend(self, steps: int, parts: int = 0) -> None:
        self._left -= steps * _PARTS_PER_STEP + parts
        if self._left < 0:
            raise self._limit.exceeded("evaluation")

    def exhaust(self) -> None:
        """The evaluation has come back to where it was, so it would take all the steps."""
        self.spend(self._limit.most + 1)

    def multiply(self, first: Scalar, second: Scalar) -> Scalar:
        """The product, paid for: exact scalars can be long sums of roots of unity."""
        if first is not ONE and second is not ONE:
            lengths = [len(s.coefficients) for s in (first, second) if isinstance(s, Exact)]
            self.spend(1, 2 * math.prod(lengths))
        return first * second


def focus(term: Term) -> Term | None:
    """The part that must be evaluated first, unless all such parts are values."""
    match term:
        case Application():
            part = term.function if isinstance(term.argument, Value) else term.argument
        case LetPair():
            part = term.value
        case Match():
            part = term.scrutinee
        case Sequence():
            part = term.first
        case Variable() | Void() | Abstraction() | Pair() | Injection():
            return None
        case _:
            assert_never(term)
    return None if isinstance(part, Value) else part


def plug(term: Term, part: Term) -> Term:
    """The term with `part` in the place of its focus."""
    match term:
        case Application() if isinstance(term.argument, Value):
            return Application(part, term.argument)
        case Application():
            return Application(term.function, part)
        case LetPair():
            return LetPair(part, term.body, term.names)
        case Match():
            return Match(part, term.left, term.right, term.names)
        case Sequence():
            return Sequence(part, term.rest)
        case Variable() | Void() | Abstraction() | Pair() | Injection():
            raise ValueError("a value has no focus")
    assert_never(term)


def contract(term: Term) -> Contraction | None:
    """The five axioms, for a term with no focus. None fits a value or a stuck term."""
    match term:
        case Application(Abstraction(body), argument) if isinstance(argument, Value):
            rule, substitution = "beta", Substitution(argument)
        case LetPair(Pair(left, right), body):
            rule, substitution = "let", Substitution(right, left)
        case Match(Injection(side, inner), left_arm, right_arm):
            rule, body = ("match-inr", right_arm) if side else ("match-inl", left_arm)
            substitution = Substitution(inner)
        case Sequence(Void(), body):
            rule, substitution = "sequence", Substitution()
        case _:
            return None
    return Contraction(rule, canonical(substitution.apply(body)), substitution.work)


def innermost(term: Term) -> tuple[list[Term], Term]:
    """The terms that wait for their focus, from the outside in, and the part that they wait for."""
    context = []
    while (part := focus(term)) is not None:
        context.append(term)
        term = part
    return context, term


def atomic_step(term: Term) -> Contraction | None:
    """t ▷ t⃗′, unless the term is normal."""
    context, redex = innermost(term)
    if (contraction := contract(redex)) is None:
        return None
    rule, summands, work = contraction
    for outer in reversed(context):
        summands = {plug(outer, part): coefficient for part, coefficient in summands.items()}
    return Contraction(rule, summands, work + len(context) * len(summands))


def trace(
    distribution: Distribution,
    *,
    max_steps: int | None = None,
    choose: Callable[[list[Term]], Term] = lambda terms: terms[0],
) -> Iterator[Step]:
    """The steps to the normal form. Each rewrites the summand that `choose` picks.

    By default that is the one that has waited longest, so summands advance together and merge.
    """
    budget = StepBudget(max_steps)
    normal: set[Term] = set()
    while candidates := [term for term in distribution.domain if term not in normal]:
        chosen = choose(candidates)
        contraction = atomic_step(chosen)
        if contraction is None:
            normal.add(chosen)
            continue
        budget.spend(1 + (contraction.work + len(distribution)) // _PARTS_PER_TRACED_STEP)
        factor = distribution.coefficient(chosen)
        summands = [item for item in distribution.items() if item[0] is not chosen]
        summands += [(term, factor * scalar) for term, scalar in contraction.summands.items()]
        distribution = Distribution(summands)
        yield Step(contraction.rule, distribution)
