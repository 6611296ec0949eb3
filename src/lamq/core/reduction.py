"""Normal forms, at a cost that follows the size of distributions and not the number of paths.

By confluence and linearity the order of steps is free. So a part is evaluated to the end, and its
summands merged, before the term around it goes on; and summands that wait in the same context are
evaluated as one distribution.
"""

from collections.abc import Generator
from functools import partial
from typing import assert_never

from lamq.core.distribution import Distribution, Summands, accumulate
from lamq.core.printing import show_term
from lamq.core.steps import StepBudget, contract, focus, innermost, plug
from lamq.core.terms import Application, LetPair, Match, Sequence, Term, Value, Variable
from lamq.core.trampoline import recurse
from lamq.errors import EvaluationError
from lamq.scalars import ONE, ZERO, Float, Scalar

# Yields the distributions whose normal forms it needs, so that depth costs no Python stack.
_Evaluation = Generator[Summands, Summands, Summands]

_HOLE = Variable(0)
_ZEROS = (ZERO, Float(0))
# Up to this many summands are evaluated one by one and remembered, which makes repeated squaring
# of a narrow gate cheap. With more, that would cost a whole column for each summand.
_FEW = 8
_MOST_REMEMBERED = 2**18
_MANY_ROUNDS = 32


class _Worklist:
    """Terms to evaluate, handed out in rounds.

    A lower term has probably got further through the same program, so it
    waits for the others to catch up and merge with it. While any term waits the floor only falls,
    so terms that grow advance side by side, and no path runs ahead alone.
    """

    __slots__ = ("_floor", "_ready", "normal", "waiting")

    def __init__(self) -> None:
        self.normal: Summands = {}
        self._ready: Summands = {}
        self.waiting: dict[int, Summands] = {}
        self._floor: int | None = None

    def add(self, term: Term, coefficient: Scalar) -> None:
        if isinstance(term, Value):
            accumulate(self.normal, term, coefficient)
        elif self._floor is not None and term.height >= self._floor:
            accumulate(self._ready, term, coefficient)
        else:
            accumulate(self.waiting.setdefault(term.height, {}), term, coefficient)

    def next_round(self) -> Summands:
        terms, self._ready = self._ready, {}
        if terms or not self.waiting:
            return terms
        height = max(self.waiting)
        terms = self.waiting.pop(height)
        self._floor = height if self.waiting else None
        return terms


class Reducer:
    """Evaluates closed distributions. `max_steps` bounds each call; results outlive the call.

    Where only the vector matters and the term is known to end, as for a circuit, `keep_zeros=False`
    saves the work on summands with coefficient 0, which the gate X alone doubles.
    """

    def __init__(self, max_steps: int | None = None, *, keep_zeros: bool = True) -> None:
        self._max_steps = max_steps
        self._keep_zeros = keep_zeros
        self._known: dict[tuple[bool, Term], Summands] = {}

    def normal_form(
        self, distribution: Distribution, budget: StepBudget | None = None
    ) -> Distribution:
        """Stuck summands stay as they are. Calls that are given one `budget` share its steps."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        evaluate = partial(self._evaluate, budget=budget or StepBudget(self._max_steps))
        return Distribution(recurse(evaluate, dict(distribution.items())).items())

    def value(self, distribution: Distribution) -> Distribution:
        """The normal form, which must be a value distribution."""
        return require_value(self.normal_form(distribution))

    def apply(self, function: Distribution, argument: Distribution) -> Distribution:
        return self.value(function.applied_to(argument))

    def _evaluate(self, start: Summands, budget: StepBudget) -> _Evaluation:
        worklist = _Worklist()
        for term, coefficient in start.items():
            worklist.add(term, coefficient)
        rounds, earlier = 0, set[Term]()
        while terms := worklist.next_round():
            # Brent's search for a cycle. Zero summands stay, so the coefficients do not matter.
            if (rounds := rounds + 1) >= _MANY_ROUNDS and not worklist.waiting:
                if terms.keys() == earlier:
                    budget.exhaust()
                earlier = earlier if rounds & rounds - 1 else set(terms)
            for outer, parts in _advance(self._kept(terms), worklist, budget):
                if len(parts) > _FEW:
                    budget.spend(2)
                    results = yield parts
                else:
                    results = yield from self._one_by_one(parts, budget)
                for part, coefficient in results.items():
                    if isinstance(part, Value):
                        worklist.add(plug(outer, part), coefficient)
                    else:
                        accumulate(worklist.normal, plug(outer, part), coefficient)
        return self._kept(worklist.normal)

    def _one_by_one(self, parts: Summands, budget: StepBudget) -> _Evaluation:
        results: Summands = {}
        for part, factor in parts.items():
            key = part.exact, part
            if (normal := self._known.get(key)) is None:
                if part in budget.unfinished:
                    budget.exhaust()
                budget.unfinished.add(part)
                budget.spend(2)
                normal = self._known[key] = yield {part: ONE}
                budget.unfinished.remove(part)
            for term, coefficient in normal.items():
                accumulate(results, term, budget.multiply(factor, coefficient))
        return results

    def _kept(self, summands: Summands) -> Summands:
        if self._keep_zeros:
            return summands
        return {term: scalar for term, scalar in summands.items() if scalar not in _ZEROS}


def _advance(
    terms: Summands, worklist: _Worklist, budget: StepBudget
) -> list[tuple[Term, Summands]]:
    """Contract the redexes. Of the other terms, give one for each context, with all its foci."""
    contexts: dict[tuple[bool, Term] | None, tuple[Term, Summands]] = {}
    for term, factor in terms.items():
        if (part := focus(term)) is not None:
            budget.spend(1)
            key = None
            if len(terms) > 1:
                context = plug(term, _HOLE)
                key = context.exact, context
            accumulate(contexts.setdefault(key, (term, {}))[1], part, factor)
        elif (contraction := contract(term)) is None:
            accumulate(worklist.normal, term, factor)
        else:
            budget.spend(len(contraction.summands) or 1, contraction.work)
            for result, coefficient in contraction.summands.items():
                worklist.add(result, budget.multiply(factor, coefficient))
    return list(contexts.values())


def require_value(normal_form: Distribution) -> Distribution:
    """The same normal form, or an error that shows where a summand of it is stuck."""
    for term in normal_form.domain:
        if not isinstance(term, Value):
            context, stuck = innermost(term)
            assert not isinstance(stuck, Value)
            notes = [f"no rule applies to `{show_term(stuck)}`: {_reason(stuck)}"]
            notes += [f"it is part of the summand `{show_term(term)}`"] if context else []
            raise EvaluationError("evaluation is stuck", notes=notes)
    return normal_form


def _reason(stuck: Application | LetPair | Match | Sequence) -> str:
    match stuck:
        case Application():
            return "only an abstraction can be applied"
        case LetPair():
            return "only a pair can be taken apart"
        case Match():
            return "only `inl` and `inr` can be matched"
        case Sequence():
            return "only `()` can stand before `;`"
    assert_never(stuck)
