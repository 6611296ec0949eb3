"""The search for a derivation: a rule for the construct, and the definition where rules give out.

A failure travels outwards, and each enclosing subterm gets its own try. So the definition is used
on the smallest subterm for which it holds.
"""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace

from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.bounds import MOST_ERROR, Memo, Unbounded, total_error
from lamq.core.checking import ket_rules, rules, sharing, sum_rules
from lamq.core.checking.definition import Examiner
from lamq.core.checking.error_analysis import Deviations, bound_of
from lamq.core.checking.evaluator import Evaluator, Inconclusive
from lamq.core.checking.goals import (
    Goal,
    Obstacle,
    Proving,
    Step,
    Tools,
    imprecise,
    mismatch,
    named,
    quoted,
    unused,
)
from lamq.core.checking.guessing import Context, Guesser
from lamq.core.checking.orthogonality import Geometry
from lamq.core.checking.outlines import Outlines
from lamq.core.checking.rewriting import Rewriter, is_branching, unwrapped
from lamq.core.checking.trampoline import recurse
from lamq.core.checking.witnesses import Witness
from lamq.core.derivation import Derivation, Purity, Typing, derive
from lamq.core.subtyping import exposed, is_pure, subtype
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
        self.outlines = outlines = Outlines()
        rewriter = Rewriter(outlines)
        self._evaluator = Evaluator(outlines, _STEPS)
        self._memo = Memo()
        geometry = Geometry(outlines, self._evaluator, self._unfolded, Deviations(self._memo))
        self.guesser = Guesser(outlines, rewriter)
        self._tools = Tools(outlines, rewriter, self.guesser, geometry)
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
            return Examiner(self._evaluator, _MOST_INPUTS).judge(*goal)
        raise obstacle from None

    def _unfolded(self, definition: core.Definition) -> Derivation | None:
        found = definition.type and self.prove(definition.body, definition.type)
        return found if isinstance(found, Derivation) else None

    def _weakened(self, goal: Goal) -> Proving[Derivation]:
        """The rule Weak. What is left of the context is exactly the term's free variables."""
        context, expression, type = goal
        used = {name: context[name] for name in self.outlines[expression].free}
        dropped = [name for name in context if name not in used] if len(used) < len(context) else []
        for name in dropped:
            if not is_pure(context[name]):
                raise unused(name, context[name], expression)
        key = self.outlines.key(expression, used), self.outlines.type_number(type)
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
                self._goals_left = _GOALS + _GOALS_PER_NODE * len(self.outlines)
            for alternative in self._alternatives(goal):
                with suppress(Obstacle):
                    return _concluded(goal, (yield from alternative))
            return self._by_definition(goal, obstacle)

    def _alternatives(self, goal: Goal) -> Iterator[Proving[Step]]:
        if self._is_worth_reducing(goal) and (
            reduct := self._tools.rewriter.contracted(goal.expression)
        ):
            yield _equal_to(goal, "Reduce", reduct)
        if is_branching(goal.expression):
            yield sum_rules.eta(self._tools, goal)
        if isinstance(goal.expression, core.Lambda) and not goal.context:
            yield sum_rules.summand(goal)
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
                guess = self.guesser.type_of(subject, goal.context)
                return guess is None or basis_size(guess) is None
        return False

    def _by_rule(self, goal: Goal) -> Proving[Derivation]:
        """The rule Contr, for the variables that both halves of a construct use."""
        repeated = self.outlines.repeated(goal.expression)
        for name in repeated:
            if not is_pure(goal.context[name]):
                return _concluded(goal, (yield from self._shared(goal, name)))
        return _concluded(goal, (yield from self._step(goal)), repeated)

    def _shared(self, goal: Goal, name: str) -> Proving[Step]:
        try:
            match goal.expression:
                case core.KetMatch(core.Variable()) as term:
                    return (yield from ket_rules.known_ket(self._tools, goal, term, name))
            return (yield from sharing.share(self._tools, goal, name))
        except Obstacle:
            if isinstance(exposed(goal.type), Sharp) and basis_size(goal.context[name]):
                raise
            first, *others = scopes(goal.expression)
            uses = [self.outlines.occurrence(name, parts).span for parts in (others, [first])]
            text = f"{named(name)}, of type {quoted(goal.context[name])}, is used again here"
            hint = "only a variable of a pure type is copied; any other is shared by linearity"
            raise Obstacle((uses[0], text), (uses[1], "first used here"), hint=hint) from None

    def _step(self, goal: Goal) -> Proving[Step]:
        tools = self._tools
        match term := goal.expression:
            case core.Variable(name):
                return Step("Axiom", (), goal.context[name])
            case core.Void():
                return Step("Void", (), UNIT)
            case core.Constant(definition):
                return (yield from _constant(goal, definition))
            case core.Ascription():
                return (yield from _ascription(goal, term))
            case core.Pair():
                return (yield from rules.pair(tools, goal, term))
            case core.Injection():
                return (yield from rules.injection(goal, term))
            case core.Lambda():
                return (yield from rules.abstraction(tools, goal, term))
            case core.Application():
                return (yield from rules.application(tools, goal, term))
            case core.Sequence():
                return (yield from rules.sequence(tools, goal, term))
            case core.LetPair():
                return (yield from rules.let_pair(tools, goal, term))
            case core.Match():
                return (yield from rules.match(tools, goal, term))
            case core.KetMatch():
                return (yield from ket_rules.ket_match(tools, goal, term))
            case core.Addition() | core.Scaling():
                return (yield from sum_rules.superposition(tools, goal))


def _equal_to(goal: Goal, rule: str, expression: core.Expression) -> Proving[Step]:
    return Step(rule, ((yield goal._replace(expression=expression)),), goal.type)


def _constant(goal: Goal, definition: core.Definition) -> Proving[Step]:
    if definition.type and subtype(definition.type, goal.type):
        return Step("Const", (), definition.type, definition.exact)
    try:
        return (yield from _equal_to(goal, "Unfold", definition.body))
    except Obstacle:
        if definition.type is None:
            raise
        raise mismatch(goal, f"has type {quoted(definition.type)}") from None


def _ascription(goal: Goal, term: core.Ascription) -> Proving[Step]:
    """It only guides: where it is of no help, the term is taken without it."""
    if subtype(term.type, goal.type):
        with suppress(Obstacle):
            return Step(
                "Ascription", ((yield Goal(goal.context, term.inner, term.type)),), term.type
            )
    return (yield from _equal_to(goal, "Ascription", term.inner))


def _concluded(goal: Goal, step: Step, repeated: list[str] | None = None) -> Derivation:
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
        raise mismatch(goal, f"has type {quoted(step.type)}")
    return derive("Sub", Typing(context, expression, goal.type), (derivation, inclusion))
