"""Carries the errors of gates that are given in floats through a checked term.

The term is evaluated with its data forgotten, so that an error counts as often as its gate is
applied. Bounds are those of the term's translation, in which a circuit is a thunk.
"""

import math
import sys
from collections.abc import Iterable
from typing import assert_never
from weakref import WeakKeyDictionary

import numpy as np

from lamq.core import bounds
from lamq.core.bounds import NO_ERROR, Bound, Functions, Memo, applied, call, either, scaled
from lamq.diagnostics import Span
from lamq.errors import UndecidedError
from lamq.gates import Array, Gate, Matrix
from lamq.lambda_q import terms, types
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import Pattern, Term
from lamq.lambda_q.traversal import pattern_type

# A named gate is unitary at any angle. This is its error once the core writes it in doubles.
ROUNDING = 1e-15

_known: dict[bool, WeakKeyDictionary[terms.Definition, Bound]] = {
    in_core: WeakKeyDictionary() for in_core in (False, True)
}


def array_error(array: Array) -> float:
    """That of a square matrix, by the Frobenius norm of M†M − 1 and what rounding may hide."""
    size = len(array)
    measured = float(np.linalg.norm(array.conj().T @ array - np.eye(size)))
    return bounds.error_from_gram(measured + (size + 4) * size * sys.float_info.epsilon / 2)


def gate_error(gate: Gate | Matrix, *, in_core: bool) -> float:
    if isinstance(gate, Matrix):
        return 0.0 if gate.exact else array_error(gate.array)
    return ROUNDING if in_core and not gate.exact else 0.0


def bound_of(definition: terms.Definition, *, in_core: bool) -> Bound:
    """`in_core` counts the rounding of named gates too."""
    known = _known[in_core]
    if definition not in known:
        if definition.find_error and not in_core:
            error = definition.find_error()
            is_circuit = isinstance(definition.type, types.Circ)
            known[definition] = _circuit(error) if is_circuit else Bound(error)
        else:
            known[definition] = _Analysis(Memo(), in_core).bound(definition.body, Scope())
    return known[definition]


def circuit_error(definition: terms.Definition) -> float:
    return bounds.total_error(bound_of(definition, in_core=False), Memo())


def require_bounded(term: Term, mentioned: Iterable[terms.Definition], *, has_floats: bool) -> None:
    """Refuse a closed term whose error is too large, once it is given arguments that have none."""
    memo = Memo()
    try:
        if has_floats or any(bound_of(each, in_core=False) != NO_ERROR for each in mentioned):
            bound = _Analysis(memo, in_core=False).bound(term, Scope())
            require_small(bounds.total_error(bound, memo), term.span)
    except bounds.Unbounded:
        require_small(math.inf, term.span)


def require_small(error: float, span: Span | None) -> None:
    if error > bounds.MOST_ERROR:
        title = f"this may be too far from unitary: {bounds.too_large(error)}"
        raise UndecidedError(title, (span, ""), hint=bounds.PRECISION_HINT) from None


def opened_bound(thunk: Bound) -> Bound:
    """From the bound of a thunk to that of the function in it."""
    error, functions = applied(thunk.functions, None, Memo())
    return Bound(thunk.error + error, functions)


def _circuit(error: float) -> Bound:
    return Bound(0.0, call(Bound(0.0, call(Bound(error)))))


class _Analysis:
    """Only a state has an error of its own. A classical value has those of its circuits."""

    def __init__(self, memo: Memo, in_core: bool) -> None:
        self._memo = memo
        self._in_core = in_core

    def bound(self, term: Term, scope: Scope[Bound]) -> Bound:
        match term:
            case terms.Variable(name):
                return scope.get(name) or NO_ERROR
            case terms.CircuitApplication(circuit, argument):
                return Bound(self._error([circuit], scope) + self.bound(argument, scope).error)
            case terms.Tuple(parts):
                error, functions = self.bound(parts[-1], scope)
                for part in reversed(parts[:-1]):
                    if (own := self.bound(part, scope)) is not NO_ERROR or functions:
                        error, functions = error + own.error, bounds.pair(own.functions, functions)
                return Bound(error, functions)
            case terms.Primitive(gate):
                return _circuit(gate_error(gate, in_core=self._in_core))
            case terms.Reference(definition):
                return bound_of(definition, in_core=self._in_core)
            case terms.CoreTerm(definition, shape):
                error = bounds.total_error(definition.bound, self._memo)
                return _circuit(error) if isinstance(shape, types.Circ) else Bound(error)
            case terms.Let():
                return self._let(term, scope.nested())
            case terms.Lambda():
                return Bound(0.0, self._function(term, scope))
            case terms.Application(function, argument):
                head, given = self.bound(function, scope), self.bound(argument, scope)
                return Bound(0.0, applied(head.functions, given.functions, self._memo).functions)
            case terms.If(_, on_tt, on_ff):
                return either([self.bound(on_tt, scope), self.bound(on_ff, scope)])
            case terms.Projection(side, pair):
                return Bound(0.0, bounds.sides(self.bound(pair, scope).functions)[side])
            case terms.Closure(pattern, body):
                return _circuit(self.bound(body, _binding(pattern, None, scope.nested())).error)
            case terms.Chain(parts) | terms.Parallel(parts):
                return _circuit(self._error(parts, scope))
            case terms.Repeat(count, inner):
                return _circuit(scaled(self._error([inner], scope), count))
            case terms.Phase(angle, inner):
                rounded = self._in_core and (bool(angle.terms) or not angle.factor.exact)
                return _circuit(self._error([inner], scope) + ROUNDING * rounded)
            case (
                terms.Control(inner)
                | terms.Adjoint(inner)
                | terms.On(inner)
                | terms.Regroup(inner)
                | terms.Box(inner)
                | terms.Ascription(inner)
            ):
                return self.bound(inner, scope)
            case terms.Void() | terms.Boolean() | terms.New() | terms.Ket() | terms.Oracle():
                return NO_ERROR
        assert_never(term)

    def _let(self, let: terms.Let, scope: Scope[Bound]) -> Bound:
        error = 0.0
        for link in let.links:
            if isinstance(link, terms.InPlace):
                error += self._error([link.gate], scope)
            else:
                value = self.bound(link[1], scope)
                scope, error = _binding(link[0], value.functions, scope), error + value.error
        body = self.bound(let.body, scope)
        return Bound(error + body.error, body.functions)

    def _error(self, circuits: Iterable[Term], scope: Scope[Bound]) -> float:
        """That of applying each circuit once."""
        return sum(bounds.total_error(self.bound(each, scope), self._memo) for each in circuits)

    def _function(self, abstraction: terms.Lambda, scope: Scope[Bound]) -> Functions:
        def called(argument: Functions, memo: Memo) -> Bound:
            if (key := (called, argument)) not in memo.known:
                memo.visit(abstraction)
                inside = _binding(abstraction.pattern, argument, scope.nested())
                memo.known[key] = _Analysis(memo, self._in_core).bound(abstraction.body, inside)
            return memo.known[key]

        takes_data = types.bit_count(pattern_type(abstraction.pattern))
        return call(called(None, self._memo)) if takes_data else called


def _binding(pattern: Pattern, functions: Functions, scope: Scope[Bound]) -> Scope[Bound]:
    """The scope with the pattern's variables in it."""
    if isinstance(pattern, terms.Binder):
        if functions is None and scope.get(pattern.name) is None:
            return scope
        return scope.followed_by([(pattern.name, Bound(0.0, functions))])
    for part in pattern.parts[:-1]:
        first, functions = bounds.sides(functions)
        scope = _binding(part, first, scope)
    return _binding(pattern.parts[-1], functions, scope)
