"""Walks over checked terms: their parts, their free variables and their types."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import assert_never

from lamq.gates import Gate
from lamq.lambda_q import terms, types
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import Pattern, Term, binders

_LEFT_WHOLE = terms.Atom | terms.Scoping | terms.Unchecked


def map_parts(term: Term, change: Callable[[Term], Term]) -> Term:
    """A term that binds nothing, with its immediate parts changed."""
    match term:
        case terms.Tuple(parts):
            return terms.Tuple(tuple([change(part) for part in parts]), span=term.span)
        case terms.Chain(parts) | terms.Parallel(parts):
            return replace(term, parts=tuple([change(part) for part in parts]))
        case terms.CircuitApplication(circuit, argument):
            return replace(term, circuit=change(circuit), argument=change(argument))
        case terms.Application(function, argument):
            return replace(term, function=change(function), argument=change(argument))
        case terms.Control() | terms.Adjoint() | terms.Repeat() | terms.Phase() | terms.On():
            return replace(term, circuit=change(term.circuit))
        case terms.If(test, on_tt, on_ff):
            return replace(term, test=change(test), on_tt=change(on_tt), on_ff=change(on_ff))
        case terms.Projection(_, pair):
            return replace(term, pair=change(pair))
        case terms.New(bit):
            return replace(term, bit=change(bit))
        case terms.Regroup(inner):
            return replace(term, inner=change(inner))
        case terms.Oracle(function):
            return replace(term, function=change(function))
    if isinstance(term, _LEFT_WHOLE):
        return term
    assert_never(term)


def substitute(term: Term, replacement: Callable[[terms.Variable], Term]) -> Term:
    """The term with each free variable replaced, by a term that its binders cannot capture."""
    bound: Counter[str] = Counter()

    def visit(part: Term) -> Term:
        names: list[str] = []
        match part:
            case terms.Variable(name):
                return part if bound[name] else replacement(part)
            case terms.Lambda(pattern) | terms.Closure(pattern):
                names += enter(pattern)
                result: Term = replace(part, body=visit(part.body))
            case terms.Let():
                bindings = []
                for pattern, value in part.bindings:
                    bindings.append((pattern, visit(value)))
                    names += enter(pattern)
                result = terms.Let(tuple(bindings), visit(part.body), span=part.span)
            case _:
                return map_parts(part, visit)
        bound.subtract(names)
        return result

    def enter(pattern: Pattern) -> list[str]:
        names = [binder.name for binder in binders(pattern)]
        bound.update(names)
        return names

    return visit(term)


def free_variables(term: Term) -> set[str]:
    found: dict[str, Term] = {}
    substitute(term, lambda variable: found.setdefault(variable.name, variable))
    return set(found)


def is_exact(term: Term) -> bool:
    """Whether no gate or phase has a float in it, in the term or a definition that it uses."""
    pending, seen = [term], set()

    def push(part: Term) -> Term:
        pending.append(part)
        return part

    while pending:
        match part := pending.pop():
            # A gate or a phase with parameters is unitary whatever their values are.
            case terms.Primitive(Gate(angles=angles)) if any(angle.terms for angle in angles):
                continue
            case terms.Primitive(known) | terms.CoreTerm(known) if not known.exact:
                return False
            case terms.Phase(angle) if not (angle.terms or angle.factor.exact):
                return False
            case terms.Reference(definition) if definition not in seen:
                seen.add(definition)
                push(definition.body)
            case terms.Lambda(_, body) | terms.Closure(_, body):
                push(body)
            case terms.Let(bindings, body):
                pending += [body, *(value for _, value in bindings)]
            case _:
                map_parts(part, push)
    return True


def assumptions(pattern: Pattern) -> list[tuple[str, types.Type]]:
    return [(binder.name, pattern_type(binder)) for binder in binders(pattern)]


def pattern_type(pattern: Pattern) -> types.Type:
    if isinstance(pattern, terms.TuplePattern):
        return _tuple_type([pattern_type(part) for part in pattern.parts])
    assert pattern.type is not None
    return pattern.type


def _tuple_type(parts: list[types.Type]) -> types.Type:
    quantum = [part for part in parts if isinstance(part, types.QuantumType)]
    classical = [part for part in parts if isinstance(part, types.ClassicalType)]
    return types.tensor(quantum) if quantum else types.product(classical)


def circuit_type(term: Term, context: Scope[types.Type] | None = None) -> types.Circ:
    found = type_of(term, context)
    assert isinstance(found, types.Circ)
    return found


def type_of(term: Term, context: Scope[types.Type] | None = None) -> types.Type:
    """The type of a checked term, read off its annotations. Nothing is checked again."""
    context = context or Scope()
    match term:
        case terms.Variable(name):
            return context[name]
        case terms.Reference(definition):
            return definition.type
        case terms.Primitive(gate):
            return types.Circ(types.register(gate.width), types.register(gate.width))
        case terms.Void():
            return types.UNIT
        case terms.Boolean():
            return types.BIT
        case terms.New():
            return types.QBIT
        case terms.Regroup(_, _, target):
            return target
        case terms.Tuple(parts):
            return _tuple_type([type_of(part, context) for part in parts])
        case terms.If(_, branch):
            return type_of(branch, context)
        case terms.Let(bindings, body):
            assumed = [item for pattern, _ in bindings for item in assumptions(pattern)]
            return type_of(body, context.nested(assumed))
        case terms.Lambda(pattern, body) | terms.Closure(pattern, body):
            result = type_of(body, context.nested(assumptions(pattern)))
            return _function_type(pattern_type(pattern), result)
        case terms.Application(function) | terms.CircuitApplication(function):
            arrow = type_of(function, context)
            assert isinstance(arrow, types.Arrow | types.Circ)
            return arrow.codomain
        case terms.Projection(side, pair):
            product = type_of(pair, context)
            assert isinstance(product, types.Product)
            return product.right if side else product.left
        case terms.Box() | terms.Ket() | terms.Ascription():
            raise ValueError("only a checked term shows its type")
    if isinstance(term, terms.Combinator | terms.CoreTerm):
        assert term.type is not None
        return term.type
    assert_never(term)


def _function_type(domain: types.Type, codomain: types.Type) -> types.Type:
    if isinstance(domain, types.QuantumType) and isinstance(codomain, types.QuantumType):
        return types.Circ(domain, codomain)
    assert isinstance(domain, types.ClassicalType) and isinstance(codomain, types.ClassicalType)
    return types.Arrow(domain, codomain)
