"""The search for a derivation: a rule for the construct, and the definition where rules give out.

A failure travels outwards, and each enclosing subterm gets its own try. So the definition is used
on the smallest subterm for which it holds.
"""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import assert_never

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.bounds import MOST_ERROR, Memo, Unbounded, total_error
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.membership import MembershipTest
from lamq.core.checking.by_evaluation.witnesses import Witness
from lamq.core.checking.error_analysis import Deviations, bound_of
from lamq.core.checking.inference import Context, Inference
from lamq.core.checking.orthogonality.inner_products import InnerProducts
from lamq.core.checking.rewriting import Rewriter, is_branching, unwrapped
from lamq.core.checking.rules import kets, paper, sharing, sums
from lamq.core.checking.rules.goals import (
    Goal,
    Obstacle,
    Proving,
    RuleInstance,
    Tools,
    imprecise,
    mismatch,
    named,
    unused,
)
from lamq.core.checking.summaries import Summaries
from lamq.core.derivation import Derivation, Purity, Typing, derive
from lamq.core.printing.types import quoted_type
from lamq.core.subtyping import exposed, is_pure, subtype
from lamq.core.trampoline import recurse
from lamq.core.traversal import scopes
from lamq.core.types import UNIT, Sharp, Type

# For the evaluation of subterms, all together.
_STEPS = 150_000
_MOST_INPUTS = 1024
# Once a rule has failed, the search may take this many goals, and some for each node of the term.
_GOALS, _GOALS_PER_NODE = 30_000, 4


class _Exhausted(Exception):
    pass


class Search:
    def __init__(self) -> None:
        self.summaries = summaries = Summaries()
        rewriter = Rewriter(summaries)
        self._reducer = BoundedReducer(summaries, _STEPS)
        self._memo = Memo()
        products = InnerProducts(summaries, self._reducer, self._unfolded, Deviations(self._memo))
        self.inference = Inference(summaries, rewriter)
        self._tools = Tools(summaries, rewriter, self.inference, products)
        self._known: dict[Hashable, Derivation | Obstacle] = {}
        self._goals_left: int | None = None

    def prove(
        self, expression: core.Expression, type: Type, context: Context | None = None
    ) -> Derivation | Obstacle:
        """Look for a derivation of the judgment, which without a context is closed."""
        goal = Goal(context or {}, expression, type)
        try:
            found = recurse(self._weakened, goal, Obstacle)
            return found if found.exact or found.bound else self._bounded(goal, found)
        except Obstacle as obstacle:
            return obstacle
        except _Exhausted:
            return Obstacle((expression.span, "the search for a derivation gave up"))

    def _bounded(self, goal: Goal, found: Derivation) -> Derivation:
        """The derivation with its error. Where that may be too large, evaluation measures it."""
        error = math.inf
        with suppress(Unbounded):
            bound = bound_of(found, {}, self._memo)
            if (error := total_error(bound, self._memo)) <= MOST_ERROR:
                return replace(found, bound=bound, error=error)
        return self._by_definition(goal, imprecise(goal.expression, error))

    def _by_definition(self, goal: Goal, obstacle: Obstacle) -> Derivation:
        with suppress(Inconclusive, Witness):
            return MembershipTest(self._reducer, _MOST_INPUTS).judge(*goal)
        raise obstacle from None

    def _unfolded(self, definition: core.Definition) -> Derivation | None:
        found = definition.type and self.prove(definition.body, definition.type)
        return found if isinstance(found, Derivation) else None

    def _weakened(self, goal: Goal) -> Proving[Derivation]:
        """The rule Weak. What is left of the context is exactly the term's free variables."""
        context, expression, type = goal
        used = {name: context[name] for name in self.summaries[expression].free}
        dropped = [name for name in context if name not in used] if len(used) < len(context) else []
        for name in dropped:
            if not is_pure(context[name]):
                raise unused(name, context[name], expression)
        key = self.summaries.key(expression, used), self.summaries.type_number(type)
        if key not in self._known:
            # A term that reduces to itself finds this entry.
            self._known[key] = Obstacle((expression.span, "this may diverge"))
            try:
                self._known[key] = yield from self._solved(Goal(used, expression, type))
            except Obstacle as obstacle:
                self._known[key] = obstacle
        if isinstance(found := self._known[key], Obstacle):
            raise found
        if not dropped:
            return found
        purities = [derive("Pure", Purity(context[name])) for name in dropped]
        return derive("Weak", Typing(tuple(context.items()), expression, type), (found, *purities))

    def _solved(self, goal: Goal) -> Proving[Derivation]:
        if self._goals_left is not None:
            self._goals_left -= 1
            if self._goals_left < 0:
                raise _Exhausted
        try:
            return (yield from self._by_rule(goal))
        except Obstacle as obstacle:
            if self._goals_left is None:
                self._goals_left = _GOALS + _GOALS_PER_NODE * len(self.summaries)
            for alternative in self._alternatives(goal):
                with suppress(Obstacle):
                    return _concluded(goal, (yield from alternative))
            return self._by_definition(goal, obstacle)

    def _alternatives(self, goal: Goal) -> Iterator[Proving[RuleInstance]]:
        if self._is_worth_reducing(goal) and (
            reduct := self._tools.rewriter.contracted(goal.expression)
        ):
            yield _equal_to(goal, "Reduce", reduct)
        if is_branching(goal.expression):
            yield sums.eta(self._tools, goal)
        if isinstance(goal.expression, core.Lambda) and not goal.context:
            yield sums.summand(goal)
        for name, type in goal.context.items():
            if not is_pure(type) and basis_size(type) == 1:
                yield sharing.share(self._tools, goal, name)
                break

    def _is_worth_reducing(self, goal: Goal) -> bool:
        """Whether a step may bring a function to its arguments, or discard a branch."""
        match goal.expression:
            case core.Match(scrutinee):
                return isinstance(unwrapped(scrutinee), core.Injection)
            case core.Application(function) if is_branching(function):
                return True
            case core.Application(_, subject) | core.LetPair(_, _, subject):
                inferred = self.inference.type_of(subject, goal.context)
                return inferred is None or basis_size(inferred) is None
        return False

    def _by_rule(self, goal: Goal) -> Proving[Derivation]:
        """The rule Contr, for the variables that both halves of a construct use."""
        repeated = self.summaries.repeated(goal.expression)
        for name in repeated:
            if not is_pure(goal.context[name]):
                return _concluded(goal, (yield from self._shared(goal, name)))
        return _concluded(goal, (yield from self._step(goal)), repeated)

    def _shared(self, goal: Goal, name: str) -> Proving[RuleInstance]:
        try:
            match goal.expression:
                case core.KetMatch(core.Variable()) as term:
                    return (yield from kets.known_ket(self._tools, goal, term, name))
            return (yield from sharing.share(self._tools, goal, name))
        except Obstacle:
            if isinstance(exposed(goal.type), Sharp) and basis_size(goal.context[name]):
                raise
            first, *others = scopes(goal.expression)
            uses = [self.summaries.occurrence(name, parts).span for parts in (others, [first])]
            text = f"{named(name)}, of type {quoted_type(goal.context[name])}, is used again here"
            hint = "only a variable of a pure type is copied; any other is shared by linearity"
            raise Obstacle((uses[0], text), (uses[1], "first used here"), hint=hint) from None

    def _step(self, goal: Goal) -> Proving[RuleInstance]:
        tools = self._tools
        match term := goal.expression:
            case core.Variable(name):
                return RuleInstance("Axiom", (), goal.context[name])
            case core.Void():
                return RuleInstance("Void", (), UNIT)
            case core.Constant(definition):
                return (yield from _constant(goal, definition))
            case core.Ascription():
                return (yield from _ascription(goal, term))
            case core.Pair():
                return (yield from paper.pair(tools, goal, term))
            case core.Injection():
                return (yield from paper.injection(goal, term))
            case core.Lambda():
                return (yield from paper.abstraction(tools, goal, term))
            case core.Application():
                return (yield from paper.application(tools, goal, term))
            case core.Sequence():
                return (yield from paper.sequence(tools, goal, term))
            case core.LetPair():
                return (yield from paper.let_pair(tools, goal, term))
            case core.Match():
                return (yield from paper.match(tools, goal, term))
            case core.KetMatch():
                return (yield from kets.ket_match(tools, goal, term))
            case core.Addition() | core.Scaling():
                return (yield from sums.superposition(tools, goal))
        assert_never(term)


def _equal_to(goal: Goal, rule: str, expression: core.Expression) -> Proving[RuleInstance]:
    return RuleInstance(rule, ((yield goal._replace(expression=expression)),), goal.type)


def _constant(goal: Goal, definition: core.Definition) -> Proving[RuleInstance]:
    if definition.type and subtype(definition.type, goal.type):
        return RuleInstance("Const", (), definition.type, definition.exact)
    try:
        return (yield from _equal_to(goal, "Unfold", definition.body))
    except Obstacle:
        if definition.type is None:
            raise
        raise mismatch(goal, f"has type {quoted_type(definition.type)}") from None


def _ascription(goal: Goal, term: core.Ascription) -> Proving[RuleInstance]:
    """It only guides: where it is of no help, the term is taken without it."""
    if subtype(term.type, goal.type):
        with suppress(Obstacle):
            return RuleInstance(
                "Ascription", ((yield Goal(goal.context, term.inner, term.type)),), term.type
            )
    return (yield from _equal_to(goal, "Ascription", term.inner))


def _concluded(goal: Goal, step: RuleInstance, repeated: list[str] | None = None) -> Derivation:
    """The step, under the rules Contr and Sub where it needs them."""
    context, expression = tuple(goal.context.items()), goal.expression
    copies = tuple((name, goal.context[name]) for name in repeated or ())
    judgment = Typing(context + copies, expression, step.type)
    derivation = derive(
        step.rule, judgment, step.premises, exact=step.exact, deviation=step.deviation
    )
    if copies:
        purities = [derive("Pure", Purity(type)) for _, type in copies]
        derivation = derive(
            "Contr", Typing(context, expression, step.type), (derivation, *purities)
        )
    if step.type is goal.type or step.type == goal.type:
        return derivation
    if (inclusion := subtype(step.type, goal.type)) is None:
        raise mismatch(goal, f"has type {quoted_type(step.type)}")
    return derive("Sub", Typing(context, expression, goal.type), (derivation, inclusion))
