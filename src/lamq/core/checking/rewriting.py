"""Rewritings that keep an expression's normal form, whatever pure values its variables have."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from itertools import count

from lamq.core import expressions as core
from lamq.core.checking.summaries import Summaries
from lamq.core.expressions import Expression
from lamq.core.trampoline import recurse
from lamq.core.traversal import Scoped, rebuilt, scopes
from lamq.scalars import ONE, Scalar
from lamq.scalars.balls import enclosed, times

_MOST_CONTRACTIONS = 2000
_MOST_NODES = 60_000
_MOST_DISTRIBUTED = 64

_Substitution = tuple[Expression, Mapping[str, Expression]]


def summands(expression: Expression, factor: Scalar = ONE) -> list[tuple[Scalar, Expression]]:
    """The expression as Σ α·t, with no t a sum or a multiple, and with balls for floats."""
    match expression:
        case core.Addition(parts):
            return [summand for part in parts for summand in summands(part, factor)]
        case core.Scaling(scalar, inner):
            return summands(inner, times(factor, enclosed(scalar)))
    return [(factor, expression)]


def combination(parts: list[tuple[Scalar, Expression]], like: Expression) -> Expression:
    scaled = (core.Scaling(scalar, part, span=part.span) for scalar, part in parts)
    return core.Addition(tuple(scaled), span=like.span)


def distributed(expression: Expression) -> list[tuple[Scalar, Expression]]:
    """As `summands`, but also through pairs, injections and arguments, while they stay few."""
    result: list[tuple[Scalar, Expression]] = []
    for factor, part in summands(expression):
        pieces: list[tuple[Scalar, Expression]] = [(ONE, part)]
        match part:
            case core.Injection(_, inner):
                pieces = [(a, replace(part, inner=t)) for a, t in distributed(inner)]
            case core.Application(_, argument):
                pieces = [(a, replace(part, argument=t)) for a, t in distributed(argument)]
            case core.Pair(left, right):
                lefts, rights = distributed(left), distributed(right)
                if len(lefts) * len(rights) <= _MOST_DISTRIBUTED:
                    pieces = [
                        (times(a, b), replace(part, left=s, right=t))
                        for a, s in lefts
                        for b, t in rights
                    ]
        # An empty part may or may not hide a stuck neighbour, so it is left as it is.
        result += [(times(factor, scalar), piece) for scalar, piece in pieces or [(ONE, part)]]
    return result


def unwrapped(expression: Expression) -> Expression:
    """Without an ascription, and with the body in place of a definition that has no type."""
    while True:
        match expression:
            case core.Ascription(inner):
                expression = inner
            case core.Constant(definition) if definition.type is None:
                expression = definition.body
            case _:
                return expression


def is_value(expression: Expression) -> bool:
    match unwrapped(expression):
        case core.Pair(left, right):
            return is_value(left) and is_value(right)
        case core.Injection(_, inner):
            return is_value(inner)
        case core.Variable() | core.Void() | core.Lambda():
            return True
    return False


def is_branching(expression: Expression) -> bool:
    """Whether it is a `let`, `;` or `match`, whose value is made of those of its branches."""
    if isinstance(expression := unwrapped(expression), core.Application):
        return isinstance(unwrapped(expression.function), core.Lambda)
    return isinstance(expression, core.Destructor)


class Rewriter:
    """Contracts redexes, a bounded number in all, so that a diverging term ends the search."""

    def __init__(self, summaries: Summaries) -> None:
        self._summaries = summaries
        self._fresh = count()
        self._contracted: dict[Expression, Expression | None] = {}
        self._contractions = self._nodes = 0

    def contracted(self, expression: Expression) -> Expression | None:
        """The expression after one step on pure values, at its head or where that waits."""
        if expression not in self._contracted:
            spent = self._contractions > _MOST_CONTRACTIONS or self._nodes > _MOST_NODES
            self._contracted[expression] = None if spent else self._step(unwrapped(expression))
        return self._contracted[expression]

    def _step(self, expression: Expression) -> Expression | None:
        self._nodes += 1
        match expression:
            case core.Application(function, argument):
                if isinstance(head := unwrapped(function), core.Lambda) and is_value(argument):
                    return self.substituted(head.body, {head.name: argument})
                if stepped := self.contracted(argument):
                    return replace(expression, argument=stepped)
                if stepped := self.contracted(function):
                    return replace(expression, function=stepped)
                return self._commuted(expression)
            case core.LetPair(left_name, right_name, value, body):
                if isinstance(pair := unwrapped(value), core.Pair) and is_value(pair):
                    return self.substituted(body, {left_name: pair.left, right_name: pair.right})
                if stepped := self.contracted(value):
                    return replace(expression, value=stepped)
            case core.Match(scrutinee):
                if isinstance(chosen := unwrapped(scrutinee), core.Injection) and is_value(chosen):
                    (name,), arm = scopes(expression)[1 + chosen.side]
                    return self.substituted(arm, {name: chosen.inner})
                if stepped := self.contracted(scrutinee):
                    return replace(expression, scrutinee=stepped)
            case core.Sequence(core.Void(), rest):
                return rest
        return None

    def _commuted(self, call: core.Application) -> Expression | None:
        """The call moved into the branches of its function or argument, by linearity."""
        function, argument = unwrapped(call.function), unwrapped(call.argument)
        if is_branching(function):
            return self._within(function, lambda branch: replace(call, function=branch))
        if is_branching(argument):
            return self._within(argument, lambda branch: replace(call, argument=branch))
        return None

    def _within(self, term: Expression, around: Callable[[Expression], Expression]) -> Expression:
        def wrapped(bound: tuple[str, ...], branch: Expression) -> Scoped:
            fresh = {name: core.Variable(self.fresh_name(name), span=branch.span) for name in bound}
            names = tuple(fresh[name].name for name in bound)
            branch = self.substituted(branch, fresh)
            nested = isinstance(branch, core.Sequence | core.Match | core.KetMatch)
            return names, self._within(branch, around) if nested else around(branch)

        if isinstance(term, core.Application):
            binding = unwrapped(term.function)
            return replace(term, function=rebuilt(binding, [wrapped(*scopes(binding)[0])]))
        subject, *branches = scopes(term)
        return rebuilt(term, [subject, *(wrapped(*branch) for branch in branches)])

    def fresh_name(self, name: str) -> str:
        return f"{core.GENERATED}{name.lstrip(core.GENERATED)}'{next(self._fresh)}"

    def substituted(self, expression: Expression, values: Mapping[str, Expression]) -> Expression:
        """Pure substitution, which renames binders rather than capture."""
        self._contractions += 1
        return recurse(self._substitute, (expression, values))

    def _substitute(self, task: _Substitution) -> Generator[_Substitution, Expression, Expression]:
        expression, values = task
        values = {name: values[name] for name in self._summaries[expression].free if name in values}
        if not values:
            return expression
        if isinstance(expression, core.Variable):
            return values[expression.name]
        self._nodes += 1
        incoming = self._summaries.free_in([((), value) for value in values.values()])
        parts: list[Scoped] = []
        for bound, part in scopes(expression):
            renamed = {name: self.fresh_name(name) for name in bound if name in incoming}
            inside = {name: value for name, value in values.items() if name not in bound}
            inside |= {name: core.Variable(new, span=part.span) for name, new in renamed.items()}
            parts.append((tuple(renamed.get(name, name) for name in bound), (yield part, inside)))
        return rebuilt(expression, parts)
