"""Runs closed, checked terms as programs. Basis states are ints, qubit 1 most significant."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lamq.lambda_q import terms, types
from lamq.lambda_q.machine.memory import Memory
from lamq.lambda_q.machine.rules import Machine
from lamq.lambda_q.machine.values import Value, qubit_name, qubits_of, read_back, register_of
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.traversal import type_of
from lamq.limits import OPERATIONS, Limit
from lamq.scalars import Scalar


class Transition(NamedTuple):
    """The program [Q, L, t] that a rule led to. L numbers the qubits from 1, as in the paper."""

    rule: str
    state: Mapping[int, Scalar]
    links: Mapping[str, int]
    term: terms.Term


def _least_applications(term: terms.Term, known: dict[terms.Definition, int]) -> int:
    """For a circuit. A program that is far past the limit is then refused without being run."""
    if isinstance(term, terms.Reference):
        if term.definition not in known:
            known[term.definition] = _least_applications(term.definition.body, known)
        return known[term.definition]
    parts: list[terms.Term] = []
    if isinstance(term, terms.Chain | terms.Parallel):
        parts += term.parts
    elif isinstance(term, terms.Repeat):
        total = 1 + term.count * _least_applications(term.circuit, known)
        OPERATIONS.enforce(total, "this repetition, on the machine,", term.span)
        return total
    elif isinstance(term, terms.On | terms.Control | terms.Adjoint | terms.Phase):
        parts.append(term.circuit)
    elif isinstance(term, terms.Closure):
        parts += _applied(term.body)
    return 1 + sum([_least_applications(part, known) for part in parts])


def _applied(term: terms.Term) -> Iterator[terms.Term]:
    """Circuits that evaluating the term is sure to apply."""
    if isinstance(term, terms.CircuitApplication):
        yield term.circuit
        yield from _applied(term.argument)
    elif isinstance(term, terms.Let):
        for part in *(value for _, value in term.bindings), term.body:
            yield from _applied(part)


def _load(
    term: terms.Term, amplitudes: Mapping[int, Scalar], budget: Limit | None = None
) -> tuple[Machine, terms.Term, Scope[Value]]:
    found = type_of(term)
    known: dict[terms.Definition, int] = {}
    circuits = [term] if isinstance(found, types.Circ) else _applied(term)
    OPERATIONS.enforce(sum(_least_applications(each, known) for each in circuits), "this program")
    if not isinstance(found, types.Circ):
        return Machine(Memory(0, amplitudes, budget)), term, Scope()
    width = found.domain.width
    argument = read_back(register_of(found.domain, range(width)))
    scope = Scope[Value]().nested((qubit_name(qubit), qubit) for qubit in range(width))
    machine = Machine(Memory(width, amplitudes, budget))
    return machine, terms.CircuitApplication(term, argument), scope


def run(
    term: terms.Term, amplitudes: Mapping[int, Scalar], budget: Limit | None = None
) -> dict[int, Scalar]:
    """The output of a circuit on this input, or a state for `{0: ONE}`, in its type's order."""
    machine, program, scope = _load(term, amplitudes, budget)
    result = machine.value(program, scope)
    return machine.memory.read(qubits_of(result))


def trace(term: terms.Term, amplitudes: Mapping[int, Scalar]) -> Iterator[Transition]:
    """The first program, under the name `start`, and the one after each step."""
    machine, program, scope = _load(term, amplitudes)
    steps = machine.steps(program, scope)
    rule: str | None = "start"
    while rule:
        links = {qubit_name(qubit): qubit + 1 for qubit in range(machine.memory.width)}
        yield Transition(rule, dict(machine.memory.amplitudes), links, program)
        rule = next(steps, None)
        program = machine.term() if rule else program


def classical_value(term: terms.Term) -> terms.Term:
    """The value of a term of a classical type."""
    return read_back(Machine(Memory(0, {})).value(term, Scope()))
