"""The machine's values. Substitution is delayed: a function is kept with its environment, and
written out only when a trace asks for the term."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias, assert_never

from lamq.lambda_q import terms
from lamq.lambda_q.registers import grouped
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.traversal import substitute
from lamq.lambda_q.types import QuantumType

Function = terms.Lambda | terms.Closure | terms.Primitive | terms.CoreTerm | terms.Combinator


@dataclass(frozen=True, eq=False, slots=True)
class Suspended:
    """An abstraction or a circuit. Like closures, combinators wait until they are applied."""

    term: Function
    scope: "Scope[Value]"


# An int is a qubit, numbered from 0. Tuples nest to the right, so the last part is no tuple.
Value: TypeAlias = "int | terms.Void | terms.Boolean | Suspended | tuple[Value, ...]"


def qubit_name(qubit: int) -> str:
    """No program has a `#` in a name."""
    return f"q#{qubit + 1}"


def joined(parts: tuple[Value, ...]) -> Value:
    if len(parts) == 1:
        return parts[0]
    return parts[:-1] + parts[-1] if isinstance(parts[-1], tuple) else parts


def split(value: Value, count: int) -> tuple[Value, ...]:
    assert isinstance(value, tuple)
    return (*value[: count - 1], joined(value[count - 1 :]))


def matched(pattern: terms.Pattern, value: Value) -> list[tuple[str, Value]]:
    if isinstance(pattern, terms.Binder):
        return [(pattern.name, value)]
    shares = zip(pattern.parts, split(value, len(pattern.parts)), strict=True)
    return [binding for part, share in shares for binding in matched(part, share)]


def qubits_of(value: Value) -> list[int]:
    if isinstance(value, int):
        return [value]
    assert isinstance(value, tuple)
    qubits = []
    for part in value:
        qubits += [part] if isinstance(part, int) else qubits_of(part)
    return qubits


def register_of(shape: QuantumType, qubits: Iterable[int]) -> Value:
    leaves: Iterable[Value] = qubits
    return grouped(shape, iter(leaves), joined)


def read_back(value: Value) -> terms.Term:
    match value:
        case int():
            return terms.Variable(qubit_name(value))
        case tuple():
            return terms.Tuple(tuple([read_back(part) for part in value]))
        case Suspended(term, scope):
            return closed(term, scope)
        case terms.Void() | terms.Boolean():
            return value
    assert_never(value)


def closed(term: terms.Term, scope: Scope[Value], **holes: terms.Term) -> terms.Term:
    """The term once the delayed substitutions are made, and its holes filled."""

    def replacement(variable: terms.Variable) -> terms.Term:
        value = scope.get(variable.name)
        return holes.get(variable.name, variable) if value is None else read_back(value)

    return substitute(term, replacement)
