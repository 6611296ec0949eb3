"""The reduction rules of λ_Q, in the order that its applicative contexts give them.

A rule is a generator. It yields each term whose value it needs, with the context around that term,
and the name of the rule if a step has just been taken. So nothing recurses once per gate, and the
whole term can be put together after any step.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from lamq.core.expressions import GENERATED, Definition
from lamq.core.trampoline import questions, recurse
from lamq.lambda_q import terms, types
from lamq.lambda_q.actions import Action, Column, core_action, gate_action
from lamq.lambda_q.machine.memory import Memory, Operation, swaps
from lamq.lambda_q.machine.values import (
    Function,
    Suspended,
    Value,
    closed,
    joined,
    matched,
    qubit_name,
    qubits_of,
    read_back,
    register_of,
    split,
)
from lamq.lambda_q.registers import wire_pattern, wire_tuple
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import CircuitApplication, Term
from lamq.lambda_q.traversal import circuit_type
from lamq.limits import OPERATIONS
from lamq.scalars import MINUS_ONE, ONE

_WORK_OF_APPLICATION = 4
_WAITING = terms.Lambda | terms.Closure | terms.Primitive | terms.Combinator
_HOLE = terms.Variable(GENERATED + "hole")
# Stands for the value that a rule hands on.
_HELD = terms.Variable(GENERATED + "held")


class _Need(NamedTuple):
    rule: str | None
    term: Term
    scope: Scope[Value]
    context: Callable[[], Term] = lambda: _HOLE


_Rule = Generator[_Need, Value, Value]


def _result(rule: str, value: Value) -> _Need:
    return _Need(rule, _HELD, Scope[Value]().nested([(_HELD.name, value)]))


def _application(
    rule: str | None,
    circuit: Term,
    scope: Scope[Value],
    argument: Value,
    context: Callable[[], Term] = lambda: _HOLE,
) -> _Need:
    scope = scope.nested([(_HELD.name, argument)])
    return _Need(rule, CircuitApplication(circuit, _HELD), scope, context)


@dataclass
class _Shared:
    """What a machine has in common with those that it starts."""

    applications: int = 0
    core_actions: dict[Definition, Action] = field(default_factory=dict)


class Machine:
    """Evaluates one term. With a `tape`, operations are written on it and Q stays as it is."""

    def __init__(
        self, memory: Memory, tape: list[Operation] | None = None, shared: _Shared | None = None
    ) -> None:
        self.memory = memory
        self._perform = memory.apply if tape is None else tape.append
        self._shared = shared or _Shared()
        self._needs: list[_Need] = []

    def steps(self, term: Term, scope: Scope[Value]) -> Iterator[str]:
        """Pauses with a rule's name after each step."""
        needs = questions(self._started, _Need(None, term, scope))
        return (need.rule for need in needs if need.rule)

    def value(self, term: Term, scope: Scope[Value]) -> Value:
        return recurse(self._started, _Need(None, term, scope))

    def _started(self, need: _Need) -> _Rule:
        self._needs.append(need)
        return self._met(need)

    def _met(self, need: _Need) -> _Rule:
        value = yield from self._evaluate(need.term, need.scope)
        self._needs.pop()
        return value

    def term(self) -> Term:
        """The t of the program, during a pause."""
        term = closed(self._needs[-1].term, self._needs[-1].scope)
        for need in reversed(self._needs):
            term = closed(need.context(), need.scope, **{_HOLE.name: term})
        return term

    def _evaluate(self, term: Term, scope: Scope[Value]) -> _Rule:
        def part(inner: Term, name: str) -> _Need:
            return _Need(None, inner, scope, lambda: replace(term, **{name: _HOLE}))  # type: ignore[arg-type]

        if isinstance(term, _WAITING):
            return Suspended(term, scope)
        match term:
            case terms.Variable():
                return scope[term.name]
            case terms.Void() | terms.Boolean():
                return term
            case CircuitApplication(function, operand) | terms.Application(function, operand):
                argument = yield part(operand, "argument")
                head = yield _Need(
                    None, function, scope, lambda: type(term)(_HOLE, read_back(argument))
                )
                assert isinstance(head, Suspended)
                return (yield from self._apply(head.term, head.scope, argument))
            case terms.Tuple(parts):
                return (yield from _components(parts, scope))
            case terms.Let():
                return (yield from _bindings(term, scope))
            case terms.Reference(definition):
                return (yield _Need("unfold", definition.body, Scope()))
            case terms.If(test, on_tt, on_ff):
                side = _side((yield part(test, "test")))
                return (yield _Need("if-ff" if side else "if-tt", on_ff if side else on_tt, scope))
            case terms.Projection(side, pair):
                component = split((yield part(pair, "pair")), 2)[side]
                return (yield _result("snd" if side else "fst", component))
            case terms.New(bit):
                side = _side((yield part(bit, "bit")))
                return (yield _result("new-ff" if side else "new-tt", self.memory.allocate(side)))
            case terms.Regroup(inner, _, target):
                qubits = qubits_of((yield part(inner, "inner")))
                return (yield _result("regroup", register_of(target, qubits)))
            case terms.CoreTerm(_, shape):
                if isinstance(shape, types.Circ):
                    return Suspended(term, scope)
                return (yield _result("core", self._core(term, [])))
            case terms.Box() | terms.Ket() | terms.Ascription():
                raise ValueError("the machine runs only checked terms")
        assert_never(term)

    def _apply(self, function: Function, scope: Scope[Value], argument: Value) -> _Rule:
        self._shared.applications += 1
        OPERATIONS.enforce(self._shared.applications, "this program")
        self.memory.spend(_WORK_OF_APPLICATION)
        match function:
            case terms.Lambda(pattern, body) | terms.Closure(pattern, body):
                rule = "beta" if isinstance(function, terms.Lambda) else "beta-Q"
                return (yield _Need(rule, body, scope.nested(matched(pattern, argument))))
            case terms.Primitive(gate):
                self._perform(Operation(gate_action(gate), qubits_of(argument)))
                return (yield _result("gate", argument))
            case terms.Chain():
                return (yield from _chain(function, scope, argument))
            case terms.On():
                return (yield from _placed(function, scope, argument))
            case terms.Repeat():
                return (yield from _repeated(function, scope, argument))
            case terms.Parallel(circuits):
                names = [f"{_HELD.name}{k}" for k in range(len(circuits))]
                held = scope.nested(zip(names, split(argument, len(names)), strict=True))
                parts = map(CircuitApplication, circuits, map(terms.Variable, names))
                return (yield _Need("par", terms.Tuple(tuple(parts)), held))
            case terms.Phase(angle, circuit):
                self._perform(Operation(Action(0, lambda _: [(0, angle.factor)]), ()))
                return (yield _application("phase", circuit, scope, argument))
            case terms.Control(circuit, on_one):
                control, rest = split(argument, 2)
                condition = (qubits_of(control)[0], int(on_one))
                for action, targets, controls in self._box(circuit, scope, rest):
                    self._perform(Operation(action, targets, (condition, *controls)))
                return (yield _result("ctl" if on_one else "nctl", argument))
            case terms.Adjoint(circuit):
                result = register_of(circuit_type(function).codomain, qubits_of(argument))
                for action, targets, controls in reversed(self._box(circuit, scope, result)):
                    self._perform(Operation(action.inverse, targets, controls))
                return (yield _result("adj", result))
            case terms.Oracle():
                self._perform(Operation(self._oracle(function, scope), qubits_of(argument)))
                return (yield _result("oracle", argument))
            case terms.CoreTerm():
                return (yield _result("core", self._core(function, qubits_of(argument))))
        assert_never(function)

    def _box(self, circuit: Term, scope: Scope[Value], argument: Value) -> list[Operation]:
        """The operations of a circuit that adds no qubits, ending on the wires it began on."""
        tape: list[Operation] = []
        _, term, scope, _ = _application(None, circuit, scope, argument)
        result = Machine(self.memory, tape, self._shared).value(term, scope)
        return [*tape, *swaps(qubits_of(result), qubits_of(argument))]

    def _core(self, term: terms.CoreTerm, qubits: list[int]) -> Value:
        actions = self._shared.core_actions
        if term.definition not in actions:
            actions[term.definition] = core_action(term)
        shape = term.type.codomain if isinstance(term.type, types.Circ) else term.type
        qubits += [self.memory.allocate(0) for _ in range(shape.width - len(qubits))]
        self._perform(Operation(actions[term.definition], qubits))
        return register_of(shape, qubits)

    def _oracle(self, oracle: terms.Oracle, scope: Scope[Value]) -> Action:
        width = circuit_type(oracle).domain.width
        outputs = width - oracle.inputs

        def column(index: int) -> Column:
            digits = f"{index >> outputs:0{oracle.inputs}b}"
            held = scope.nested([(_HELD.name, joined(tuple(map(terms.Boolean, map(int, digits)))))])
            answer = Machine(self.memory).value(terms.Application(oracle.function, _HELD), held)
            bits = answer if isinstance(answer, tuple) else (answer,)
            number = sum(_side(bit) << place for place, bit in enumerate(reversed(bits)))
            if oracle.as_phase:
                return [(index, MINUS_ONE if number else ONE)]
            return [(index ^ number, ONE)]

        return Action(width, column, involution=True)


def _side(bit: Value) -> int:
    assert isinstance(bit, terms.Boolean)
    return bit.side


def _components(parts: tuple[Term, ...], scope: Scope[Value]) -> _Rule:
    done: list[Value] = []

    def context() -> Term:
        return terms.Tuple((*map(read_back, done), _HOLE, *parts[len(done) + 1 :]))

    for part in parts:
        done.append((yield _Need(None, part, scope, context)))
    return joined(tuple(done))


def _bindings(let: terms.Let, scope: Scope[Value]) -> _Rule:
    def context() -> Term:
        return terms.Let(((pattern, _HOLE), *let.bindings[position + 1 :]), let.body)

    scope = scope.nested()
    for position, (pattern, bound) in enumerate(let.bindings):
        value = yield _Need("let" if position else None, bound, scope, context)
        scope = scope.followed_by(matched(pattern, value))
    return (yield _Need("let" if let.bindings else None, let.body, scope))


def _chain(chain: terms.Chain, scope: Scope[Value], argument: Value) -> _Rule:
    """(f >> g >> …) @ u → (g >> …) @ f @ u"""

    def context() -> Term:
        rest = chain.parts[position + 1 :]
        if len(rest) == 1:
            return CircuitApplication(rest[0], _HOLE)
        if not rest:
            return _HOLE
        middle = circuit_type(closed(part, scope)).codomain
        shape = types.Circ(middle, circuit_type(chain).codomain)
        return CircuitApplication(terms.Chain(rest, shape), _HOLE)

    if not chain.parts:
        return (yield _result("chain", argument))
    for position, part in enumerate(chain.parts):
        rule = None if 0 < position == len(chain.parts) - 1 else "chain"
        argument = yield _application(rule, part, scope, argument, context)
    return argument


def _repeated(repeat: terms.Repeat, scope: Scope[Value], argument: Value) -> _Rule:
    """repeat[k](f) @ u → repeat[k-1](f) @ f @ u"""

    def context() -> Term:
        return CircuitApplication(replace(repeat, count=left), _HOLE)

    OPERATIONS.enforce(repeat.count, "this repetition, on the machine,", repeat.span)
    left = repeat.count
    while left:
        left -= 1
        argument = yield _application("repeat", repeat.circuit, scope, argument, context)
    return (yield _result("repeat", argument))


def _placed(on: terms.On, scope: Scope[Value], argument: Value) -> _Rule:
    """(f on [1]) @ (u, v) → let x = f @ v in (u, x)"""
    qubits, whole = qubits_of(argument), circuit_type(on).domain
    shape = types.register(len(on.wires))

    def context() -> Term:
        fresh = {wire: f"x#{wire}" for wire in on.wires}
        names = (fresh.get(wire, qubit_name(qubit)) for wire, qubit in enumerate(qubits))
        return terms.Let(((wire_pattern(shape, fresh.values()), _HOLE),), wire_tuple(whole, names))

    chosen = register_of(shape, [qubits[wire] for wire in on.wires])
    result = yield _application("on", on.circuit, scope, chosen, context)
    if result != chosen:
        for wire, qubit in zip(on.wires, qubits_of(result), strict=True):
            qubits[wire] = qubit
        argument = register_of(whole, qubits)
    return (yield _result("let", argument))
