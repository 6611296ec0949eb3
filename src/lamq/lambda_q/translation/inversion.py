"""The inverse of a closed circuit, as another circuit. `adj` itself is no term of the core."""

from dataclasses import replace
from typing import assert_never
from weakref import WeakKeyDictionary

from lamq.lambda_q import terms, types
from lamq.lambda_q.actions import core_action
from lamq.lambda_q.registers import wire_pattern, wire_tuple
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import Binding, CircuitApplication, Term
from lamq.lambda_q.translation.derived import wire_names
from lamq.lambda_q.translation.normalising import named, normalise
from lamq.lambda_q.translation.operators import tabulated
from lamq.lambda_q.traversal import circuit_type, pattern_type

_inverses: WeakKeyDictionary[object, Term] = WeakKeyDictionary()


def inverse(circuit: Term) -> Term:
    return _inverse(normalise(circuit))


def _inverse(circuit: Term) -> Term:
    """For a circuit with no classical redex."""
    shape = circuit_type(circuit)
    backwards = types.Circ(shape.codomain, shape.domain)
    match circuit:
        case terms.Primitive(gate):
            return terms.Primitive(gate.inverse())
        case terms.Reference(definition) | terms.CoreTerm(definition):
            if definition not in _inverses:
                name = f"adj({definition.name})"
                _inverses[definition] = named(name, backwards, _inverse_body(circuit, name))
            return _inverses[definition]
        case terms.Adjoint(inner):
            return inner
        case terms.Oracle():
            return circuit
        case terms.Chain(parts):
            return terms.Chain(tuple([_inverse(part) for part in reversed(parts)]), backwards)
        case terms.Parallel(parts):
            return terms.Parallel(tuple([_inverse(part) for part in parts]), backwards)
        case terms.Phase(angle, inner):
            return terms.Phase(-angle, _inverse(inner), backwards)
        case terms.Control() | terms.Repeat() | terms.On():
            return replace(circuit, circuit=_inverse(circuit.circuit))
        case terms.Closure():
            return _reversed(circuit, shape)
    if isinstance(
        circuit, terms.Atom | terms.Scoping | terms.Redex | terms.Unchecked | terms.Tuple
    ):
        raise ValueError("only a closed circuit in normal form is inverted")
    assert_never(circuit)


def _inverse_body(circuit: terms.Reference | terms.CoreTerm, name: str) -> Term:
    if isinstance(circuit, terms.Reference):
        return inverse(circuit.definition.body)
    shape = circuit_type(circuit)
    register = types.register(shape.domain.width)
    table = tabulated(name, core_action(circuit).inverse, exact=circuit.definition.exact)
    gate = terms.CoreTerm(table, types.Circ(register, register))
    if shape.domain == shape.codomain == register:
        return gate
    names = wire_names(register.width)
    result = CircuitApplication(gate, wire_tuple(register, names))
    pattern = wire_pattern(shape.codomain, names)
    return terms.Closure(pattern, terms.Regroup(result, register, shape.domain))


def _reversed(closure: terms.Closure, shape: types.Circ) -> Term:
    """Follow the wires through the body, and undo each application on them, last first.

    With as many outputs as inputs, and no way to discard a qubit, the body makes no fresh one.
    """
    undone: list[Binding] = []

    def follow(term: Term, scope: Scope[list[str]]) -> list[str]:
        match term:
            case terms.Variable(name):
                return scope[name]
            case terms.Tuple(parts):
                return [wire for part in parts for wire in follow(part, scope)]
            case terms.Regroup(inner):
                return follow(inner, scope)
            case terms.Let(bindings, body):
                scope = scope.nested()
                for pattern, value in bindings:
                    scope = scope.followed_by(_shares(pattern, follow(value, scope)))
                return follow(body, scope)
        assert isinstance(term, CircuitApplication)
        wires, step = follow(term.argument, scope), circuit_type(term.circuit)
        undoing = CircuitApplication(_inverse(term.circuit), wire_tuple(step.codomain, wires))
        undone.append((wire_pattern(step.domain, wires), undoing))
        return wires

    inputs = wire_names(shape.domain.width)
    outputs = follow(closure.body, Scope[list[str]]().nested(_shares(closure.pattern, inputs)))
    body = terms.Let(tuple(reversed(undone)), wire_tuple(shape.domain, inputs))
    return terms.Closure(wire_pattern(shape.codomain, outputs), body)


def _shares(pattern: terms.Pattern, wires: list[str]) -> list[tuple[str, list[str]]]:
    shares, start = [], 0
    for binder in terms.binders(pattern):
        shape = pattern_type(binder)
        assert isinstance(shape, types.QuantumType)
        shares.append((binder.name, wires[start : start + shape.width]))
        start += shape.width
    return shares
