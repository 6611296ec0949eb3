"""Carries the errors of floats through a derivation, from its leaves to its conclusion.

This is an evaluation of the term in which data is forgotten and only errors are kept, so that a
function's error counts as often as the function is called.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import assert_never

from lamq.core import bounds
from lamq.core import expressions as core
from lamq.core.basis import basis_size
from lamq.core.bounds import (
    NO_DEVIATION,
    NO_ERROR,
    Bound,
    Deviation,
    Environment,
    Functions,
    Memo,
    Unbounded,
    either,
    error_from_gram,
    gram_error,
)
from lamq.core.checking.orthogonality.symbolic import TRANSPARENT, Unknown, Vector, typings
from lamq.core.declared import arrow_parts
from lamq.core.derivation import Derivation
from lamq.core.trampoline import recurse
from lamq.core.traversal import scopes
from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow

# Deviations are worked out as if every part had norm 1. This covers what the parts have beyond it.
_MARGIN = 1.001

_Task = tuple[Derivation, Environment]
_Analysis = Generator[_Task, Bound, Bound]


def bound_of(derivation: Derivation, environment: Environment, memo: Memo) -> Bound:
    """The bound of a typing, given the errors of the functions in its context."""
    return recurse(lambda task: _remembered(*task, memo), (derivation, environment))


@dataclass(frozen=True, eq=False)
class _Closure:
    """A function that takes functions."""

    name: str
    body: Derivation
    environment: Environment

    def given(self, argument: Functions) -> _Task:
        return self.body, {**self.environment, self.name: argument}

    def __call__(self, argument: Functions, memo: Memo) -> Bound:
        return bound_of(*self.given(argument), memo)


def takes_functions(type: Type) -> bool:
    match type:
        case Flat(inner) | Sharp(inner):
            return takes_functions(inner)
        case Sum(left, right) | Product(left, right):
            return takes_functions(left) or takes_functions(right)
        case PureArrow(domain, codomain) | UnitaryArrow(domain, codomain):
            return basis_size(domain) is None or takes_functions(codomain)
        case Unit():
            return False
    assert_never(type)


def _remembered(derivation: Derivation, outer: Environment, memo: Memo) -> _Analysis:
    if derivation.bound:
        return derivation.bound
    context = derivation.typing.context if outer else ()
    environment = {name: functions for name, _ in context if (functions := outer.get(name))}
    key = derivation, *environment.items()
    if key not in memo.known:
        memo.visit(derivation)
        if derivation.exact and not environment and not takes_functions(derivation.type):
            memo.known[key] = NO_ERROR
        else:
            memo.known[key] = yield from _by_rule(derivation, environment, memo)
    return memo.known[key]


def _by_rule(derivation: Derivation, environment: Environment, memo: Memo) -> _Analysis:
    premises, term = typings(derivation), derivation.typing.expression

    def deviation() -> float:
        exact = derivation.exact and not environment
        return 0.0 if exact else derivation.deviation.at(environment, memo) * _MARGIN

    match derivation.rule, term:
        case "Axiom", core.Variable(name):
            return Bound(0.0, environment.get(name))
        case "Const", core.Constant(definition):
            return definition.bound
        case "Void" | "Summand", _:
            # No rule applies a summand of a function.
            return NO_ERROR
        case "PureLam" | "UnitLam", core.Lambda(name):
            closure = _Closure(name, premises[0], environment)
            return Bound(0.0, (yield from _function(closure, derivation.type)))

    first = yield premises[0], environment
    match derivation.rule, term:
        case "Eta", _:
            (name,) = dict(premises[1].typing.context).keys() - dict(derivation.typing.context)
            closure = _Closure(name, premises[1], environment)
            return Bound(first.error, (yield from _function(closure, derivation.type)))
        case "Pair", _:
            second = yield premises[1], environment
            return Bound(first.error + second.error, bounds.pair(first.functions, second.functions))
        case "InL", _:
            return Bound(first.error, bounds.pair(first.functions, None))
        case "InR", _:
            return Bound(first.error, bounds.pair(None, first.functions))
        case "App", _:
            argument = yield premises[1], environment
            if isinstance(first.functions, _Closure):
                result = yield first.functions.given(argument.functions)
            else:
                result = bounds.applied(first.functions, argument.functions, memo)
            return Bound(first.error + argument.error + result.error, result.functions)
        case "Sum" | "Norm" | "Phase", _:
            summands = [first]
            for premise in premises[1:]:
                summands.append((yield premise, environment))
            # The deviation has the summands' own errors in it, each with its weight.
            return either([*summands, Bound(error_from_gram(deviation()))])
        case "SumLam", _:
            return Bound(first.error + error_from_gram(deviation()), first.functions)
        case "Share", _:
            return _orthogonal(first, deviation())
        case _, core.Sequence() | core.LetPair() | core.Match() | core.KetMatch() if premises[1:]:
            parts = iter(bounds.sides(first.functions))
            branches = []
            for (names, _), premise in zip(scopes(term)[1:], premises[1:], strict=True):
                inside = {**environment, **{name: next(parts) for name in names}}
                branches.append((yield premise, inside))
            error, functions = _orthogonal(either(branches), deviation())
            return Bound(first.error + error, functions)
    assert derivation.rule in TRANSPARENT, f"no error is known for the rule {derivation.rule}"
    return first


def _function(closure: _Closure, type: Type) -> Generator[_Task, Bound, Functions]:
    domain = arrow_parts(type)[0]
    if domain is None or basis_size(domain) is None:
        return closure
    return bounds.call((yield closure.given(None)))


def _orthogonal(branches: Bound, deviation: float) -> Bound:
    """Branches side by side, whose inner products with one another are within `deviation` of 0."""
    if not deviation:
        return branches
    return Bound(error_from_gram(gram_error(branches.error) + deviation), branches.functions)


@dataclass(frozen=True)
class _GramError:
    """Of a vector or, with arguments, of the map that a function is on their span."""

    vector: Vector
    arguments: tuple[Vector, ...]

    def __call__(self, environment: Environment, memo: Memo) -> float:
        error, functions = _vector_bound(self.vector, environment, memo)
        if self.arguments:
            given = either(_vector_bound(each, environment, memo) for each in self.arguments)
            error += bounds.applied(functions, given.functions, memo).error
        return gram_error(error)


def _vector_bound(vector: Vector, environment: Environment, memo: Memo) -> Bound:
    if isinstance(vector, Unknown):
        if vector.variable:
            return Bound(0.0, environment.get(vector.variable))
        return Bound(0.0, bounds.uniform(vector.type, math.inf))
    key = vector, *environment.items()
    if key not in memo.known:
        parts = {n: _vector_bound(v, environment, memo) for n, v in vector.environment.items()}
        inside = {name: part.functions for name, part in parts.items()}
        error, functions = bound_of(vector.derivation, inside, memo)
        memo.known[key] = Bound(error + sum(part.error for part in parts.values()), functions)
    return memo.known[key]


class Deviations:
    """How far well-typed terms are from unit vectors, and functions from isometries."""

    def __init__(self, memo: Memo) -> None:
        self._memo = memo
        self._kinds: dict[Vector, tuple[bool, bool]] = {}

    def of(self, vector: Vector, *arguments: Vector) -> Deviation:
        """That of ⟨v|v⟩ from 1 or, given a and b, that of ⟨v a|v b⟩ from ⟨a|b⟩."""
        floats, unknown_functions = self._kind([vector, *arguments])
        if not (floats or unknown_functions):
            return NO_DEVIATION
        source = _GramError(vector, arguments)
        if unknown_functions:
            return Deviation(0.0, {source: 1.0})
        try:
            return Deviation(source({}, self._memo))
        except Unbounded:
            return Deviation(math.inf)

    def _kind(self, vectors: list[Vector]) -> tuple[bool, bool]:
        """Whether floats take part in them, and whether functions from the context do."""
        floats = functions = False
        for vector in vectors:
            if vector not in self._kinds:
                if isinstance(vector, Unknown):
                    self._kinds[vector] = False, basis_size(vector.type) is None
                else:
                    inside = self._kind(list(vector.environment.values()))
                    self._kinds[vector] = inside[0] or not vector.derivation.exact, inside[1]
            floats, functions = (
                floats or self._kinds[vector][0],
                functions or self._kinds[vector][1],
            )
        return floats, functions
