"""Contracts the classical redexes of a term, under binders too, so that the arguments of `adj` and
of oracles become closed wherever they can. Simple types make this end."""

from dataclasses import replace
from itertools import count
from typing import assert_never

from lamq.core.expressions import GENERATED
from lamq.lambda_q import terms, types
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import Pattern, Term
from lamq.lambda_q.traversal import free_variables, map_parts, pattern_type
from lamq.limits import EXPANSION

_Bindings = list[tuple[str, Term]]
_serials = count()


def named(name: str, shape: types.Type, body: Term) -> terms.Reference:
    """A closed, checked term as a definition, which is translated once however often it is used."""
    return terms.Reference(terms.Definition.checked(name, shape, body, body))


def normalise(term: Term) -> Term:
    """Definitions of circuits and states stay folded: they are closed, and take no arguments."""
    return _Normaliser().visit(term, Scope())


class _Normaliser:
    def __init__(self) -> None:
        self._visited = 0

    def visit(self, term: Term, scope: Scope[Term]) -> Term:
        self._visited += 1
        EXPANSION.enforce(self._visited, "this term, with its functions applied,")
        match term:
            case terms.Variable(name):
                return scope.get(name) or term
            case terms.Reference(definition):
                folded = isinstance(definition.type, types.Circ | types.QuantumType)
                return term if folded else self.visit(definition.body, Scope())
            case terms.Lambda(pattern, body) | terms.Closure(pattern, body):
                renamed, bindings = _renamed(pattern)
                return replace(term, pattern=renamed, body=self.visit(body, scope.nested(bindings)))
            case terms.Let():
                return self._let(term, scope.nested())
            case terms.Application(function, argument):
                return self._apply(self.visit(function, scope), self.visit(argument, scope))
            case terms.Projection(side, pair):
                return _component(self.visit(pair, scope), side)
            case terms.If(test, on_tt, on_ff):
                test = self.visit(test, scope)
                if isinstance(test, terms.Boolean):
                    return self.visit(on_ff if test.side else on_tt, scope)
                return terms.If(test, self.visit(on_tt, scope), self.visit(on_ff, scope))
        if isinstance(term, terms.NonBinding):
            return map_parts(term, lambda part: self.visit(part, scope))
        assert_never(term)

    def _apply(self, function: Term, argument: Term) -> Term:
        match function:
            case terms.Lambda(pattern, body):
                return self.visit(body, Scope[Term]().nested(self._matched(pattern, argument)))
            case terms.If(test, on_tt, on_ff):
                return terms.If(test, self._apply(on_tt, argument), self._apply(on_ff, argument))
        return terms.Application(function, argument)

    def _let(self, term: terms.Let, scope: Scope[Term]) -> Term:
        kept = []
        for pattern, bound in term.bindings:
            value = self.visit(bound, scope)
            if isinstance(pattern_type(pattern), types.QuantumType):
                renamed, bindings = _renamed(pattern)
                kept.append((renamed, value))
            else:
                bindings = self._matched(pattern, value)
            scope = scope.followed_by(bindings)
        body = self.visit(term.body, scope)
        return terms.Let(tuple(kept), body) if kept else body

    def _matched(self, pattern: Pattern, value: Term) -> _Bindings:
        if isinstance(pattern, terms.Binder):
            large = isinstance(value, terms.Closure | terms.Combinator)
            if large and not free_variables(value):
                value = named(
                    pattern.name.partition(GENERATED)[0] or "f", pattern_type(pattern), value
                )
            return [(pattern.name, value)]
        bindings = []
        for part in pattern.parts[:-1]:
            bindings += self._matched(part, _component(value, 0))
            value = _component(value, 1)
        return bindings + self._matched(pattern.parts[-1], value)


def _renamed(pattern: Pattern) -> tuple[Pattern, _Bindings]:
    """The pattern with names that nothing else has, so that it captures nothing."""
    if isinstance(pattern, terms.Binder):
        stem = pattern.name.rpartition(GENERATED)[0] or pattern.name
        name = f"{stem}{GENERATED}{next(_serials)}"
        return replace(pattern, name=name), [(pattern.name, terms.Variable(name))]
    parts = [_renamed(part) for part in pattern.parts]
    bindings = [binding for _, inner in parts for binding in inner]
    return terms.TuplePattern(tuple(part for part, _ in parts)), bindings


def _component(pair: Term, side: int) -> Term:
    match pair:
        case terms.Tuple((first, *rest)):
            return first if side == 0 else rest[0] if len(rest) == 1 else terms.Tuple(tuple(rest))
        case terms.If(test, on_tt, on_ff):
            return terms.If(test, _component(on_tt, side), _component(on_ff, side))
    return terms.Projection(side, pair)
