"""The constructs that λ_Q has beyond the paper's, written in the paper's own.

Long chains come out as balanced trees, so that the core never nests once per gate.
"""

from collections.abc import Sequence
from itertools import groupby

from lamq.core.expressions import GENERATED
from lamq.lambda_q import terms, types
from lamq.lambda_q.registers import tuple_of, wire_pattern, wire_tuple
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import (
    Binder,
    Binding,
    CircuitApplication,
    Closure,
    Let,
    Pattern,
    Term,
    Variable,
)
from lamq.lambda_q.traversal import circuit_type, free_variables, pattern_type

_LINKS = 16
# Circuits have no free quantum variables, so these names cannot capture.
_QUBITS = GENERATED + "x"


def wire_names(wires: int) -> list[str]:
    return [f"{GENERATED}w{wire}" for wire in range(wires)]


def regrouping(term: terms.Regroup) -> Term:
    names = wire_names(term.source.width)
    return Let(((wire_pattern(term.source, names), term.inner),), wire_tuple(term.target, names))


def chain(term: terms.Chain, context: Scope[types.Type]) -> Closure:
    """λ^Q x. … @ g @ f @ x"""
    parts = list(term.parts)
    while len(parts) > _LINKS:
        groups = [parts[start : start + _LINKS] for start in range(0, len(parts), _LINKS)]
        parts = [_subchain(group, context) for group in groups]
    body: Term = Variable(_QUBITS)
    for part in parts:
        body = CircuitApplication(part, body)
    return Closure(Binder(_QUBITS, circuit_type(term).domain), body)


def _subchain(parts: list[Term], context: Scope[types.Type]) -> Term:
    first, last = circuit_type(parts[0], context), circuit_type(parts[-1], context)
    return terms.Chain(tuple(parts), types.Circ(first.domain, last.codomain))


def repetition(term: terms.Repeat) -> Term:
    """By repeated squaring: one `let` for each binary digit of the count."""
    shape = circuit_type(term)
    if term.count < 2:
        return terms.Chain((term.circuit,) * term.count, shape)
    base, power = Variable(GENERATED + "f"), Variable(GENERATED + "power")
    bindings: list[Binding] = [(Binder(base.name, shape), term.circuit)]
    latest = base
    for digit in f"{term.count:b}"[1:]:
        parts = (latest, latest, base) if digit == "1" else (latest, latest)
        bindings.append((Binder(power.name, shape), terms.Chain(parts, shape)))
        latest = power
    return Let(tuple(bindings[:-1]), bindings[-1][1])


def side_by_side(term: terms.Parallel, context: Scope[types.Type]) -> Closure:
    """λ^Q (x, y, …). (f @ x, g @ y, …)"""
    names = wire_names(len(term.parts))
    domains = [circuit_type(part, context).domain for part in term.parts]
    pattern = terms.TuplePattern(tuple(map(Binder, names, domains)))
    results = map(CircuitApplication, term.parts, map(Variable, names))
    return Closure(pattern, terms.Tuple(tuple(results)))


def placement(term: terms.On) -> Closure:
    """λ^Q (x, y, rest). let (y, x) = f @ (y, x) in (x, y, rest)"""
    pattern = _exposing(circuit_type(term).domain, set(term.wires), 0)
    names = [f"{GENERATED}w{wire}" for wire in term.wires]
    chosen = wire_pattern(types.register(len(names)), names)
    binding = chosen, CircuitApplication(term.circuit, tuple_of(chosen))
    return Closure(pattern, Let((binding,), tuple_of(pattern)))


def _exposing(shape: types.QuantumType, wires: set[int], start: int) -> Pattern:
    """A pattern that names these wires, and leaves whole the parts that hold none of them."""
    inside = [wire for wire in wires if start <= wire < start + shape.width]
    if not inside or not isinstance(shape, types.Tensor):
        return Binder(f"{GENERATED}w{start}", shape)
    last, parts = max(inside), []
    for position, part in enumerate(shape.parts):
        if start > last:
            parts.append(_exposing(types.tensor(shape.parts[position:]), wires, start))
            break
        parts.append(_exposing(part, wires, start))
        start += part.width
    return terms.TuplePattern(tuple(parts))


def balanced(bindings: Sequence[Binding]) -> list[Binding]:
    """The same bindings, with long quantum runs nested in blocks that hand on their live qubits."""
    result: list[Binding] = []
    for quantum, group in groupby(bindings, _is_quantum):
        run = list(group)
        while quantum and len(run) > 2 * _LINKS:
            run = [_block(run[start : start + _LINKS]) for start in range(0, len(run), _LINKS)]
        result += run
    return result


def _is_quantum(binding: Binding) -> bool:
    return isinstance(pattern_type(binding[0]), types.QuantumType)


def _block(bindings: list[Binding]) -> Binding:
    live: dict[str, Binder] = {}
    for pattern, value in bindings:
        for name in free_variables(value):
            live.pop(name, None)
        live |= {binder.name: binder for binder in terms.binders(pattern)}
    outputs = tuple(live.values())
    whole: Pattern = outputs[0] if len(outputs) == 1 else terms.TuplePattern(outputs)
    return whole, Let(tuple(bindings), tuple_of(whole))
