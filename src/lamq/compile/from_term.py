"""The paper's `box`: runs a checked term once on symbolic wires, which gives its flat circuit.

A circuit's body can mention no qubit from outside, so a value of type A ⊸ B is simply a circuit.
"""

from dataclasses import dataclass, field
from typing import Any, assert_never
from weakref import WeakKeyDictionary

from lamq.circuit.builder import Builder
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.circuit.passes.control import control
from lamq.circuit.passes.powers import repeated
from lamq.core import expressions as core
from lamq.errors import LimitError
from lamq.gates import Gate
from lamq.lambda_q import terms, types
from lamq.limits import CALLS
from lamq.notation import valid_name

Definition = terms.Definition | core.Definition
# None, a bit as 0 or 1, a pair, a `_Function`, a `Circuit`, or qubits as a list of wires. The
# checker has made sure that each place gets the kind that it expects.
Value = Any
Environment = dict[str, Value]
_CircuitForm = terms.Primitive | terms.Closure | terms.Combinator

_WIRES_PER_CALL = 32

_circuits: WeakKeyDictionary[Definition, Circuit] = WeakKeyDictionary()
_calls: WeakKeyDictionary[Definition, Circuit] = WeakKeyDictionary()


def circuit_of(definition: Definition) -> Circuit:
    """The circuit of a circuit, gate or state. A state has no inputs."""
    if definition not in _circuits:
        _circuits[definition] = _compiled(definition)
    return _circuits[definition]


def _compiled(definition: Definition) -> Circuit:
    if isinstance(definition, core.Definition):
        if isinstance(definition.origin, terms.Definition):
            return circuit_of(definition.origin)
        from lamq.compile.core_gates import compile_core

        return compile_core(definition, circuit_of)
    if isinstance(definition.circuit, Circuit):
        return definition.circuit
    if isinstance(definition.type, types.Circ):
        return _Evaluator().opened(definition.body)
    builder = Builder(0)
    return builder.finish(_Evaluator().value(definition.body, {}, builder))


def _call(definition: Definition) -> Circuit:
    """The definition as a part of another circuit: a named block, where it can be one."""
    if definition not in _calls:
        body = circuit_of(definition)
        in_prelude = isinstance(definition, terms.Definition) and definition.in_prelude
        if not (body.fresh or body.order or (in_prelude and len(body.operations) <= 1)):
            body = alone(Block(valid_name(definition.name), body))
        _calls[definition] = body
    return _calls[definition]


@dataclass(frozen=True, eq=False)
class _Function:
    abstraction: terms.Lambda
    environment: Environment
    # For each argument so far, the result and the calls that it took.
    results: dict[Value, tuple[Value, int]] = field(default_factory=dict)


class _Evaluator:
    def __init__(self) -> None:
        self.calls = self.calls_for_constants = 0
        self.constants: dict[terms.Definition, Value] = {}

    def opened(self, term: terms.Term) -> Circuit:
        """A closed circuit, with the gates of `f` or `ctl(f)` in view rather than in one block."""
        match term:
            case terms.Reference(definition) | terms.CoreTerm(definition):
                return circuit_of(definition)
            case terms.Control():
                inner, values = _controls(term)
                return control(self.opened(inner), values)
            case terms.Adjoint(inner):
                return self.opened(inner).inverse
        return self.circuit(term, {})

    def circuit(self, term: terms.Term, environment: Environment) -> Circuit:
        result: Circuit = self.value(term, environment, Builder(0))
        return result

    def value(self, term: terms.Term, environment: Environment, builder: Builder) -> Value:
        match term:
            case terms.Variable(name):
                return environment[name]
            case terms.CircuitApplication(circuit, argument):
                wires = list(self.value(argument, environment, builder))
                return self.run(circuit, wires, environment, builder)
            case terms.Tuple(parts):
                return _joined([self.value(part, environment, builder) for part in parts])
            case terms.Let():
                return self.let(term, dict(environment), builder)
            case terms.If(test, on_tt, on_ff):
                branch = on_ff if self.value(test, environment, builder) else on_tt
                return self.value(branch, environment, builder)
            case terms.Application(function, argument):
                given = self.value(argument, environment, builder)
                return self.apply(self.value(function, environment, builder), given)
            case terms.Lambda():
                return _Function(term, dict(environment))
            case terms.Boolean(side):
                return side
            case terms.Void():
                return None
            case terms.Projection(side, pair):
                return self.value(pair, environment, builder)[side]
            case terms.Regroup(inner):
                return self.value(inner, environment, builder)
            case terms.New(bit):
                wires = builder.new_wires(1)
                if self.value(bit, environment, builder):
                    builder.add(Operation(Gate("X"), tuple(wires)))
                return wires
            case terms.Reference(definition):
                return self.defined(definition, definition.type, builder)
            case terms.CoreTerm(gate, declared):
                return self.defined(gate, declared, builder)
            case _ if isinstance(term, _CircuitForm):
                try:
                    return self.built(term, environment)
                except LimitError as error:
                    raise error.at(term.span) from None
            case terms.Ascription() | terms.Box() | terms.Ket():
                raise AssertionError("checking removes this form")
        assert_never(term)

    def let(self, term: terms.Let, environment: Environment, builder: Builder) -> Value:
        for link in term.links:
            if isinstance(link, terms.InPlace):
                wires = [environment[name][0] for name in link.names]
                outputs = self.run(link.gate, wires.copy(), environment, builder)
                if outputs != wires:
                    environment.update(zip(link.names, [[wire] for wire in outputs], strict=True))
            else:
                _bind(link[0], self.value(link[1], environment, builder), environment)
        return self.value(term.body, environment, builder)

    def defined(self, definition: Definition, declared: types.Type, builder: Builder) -> Value:
        if isinstance(declared, types.Circ):
            return _call(definition)
        if isinstance(declared, types.QuantumType):
            return builder.append(circuit_of(definition), [])
        assert isinstance(definition, terms.Definition)
        if definition not in self.constants:
            before = self.calls
            self.constants[definition] = self.value(definition.body, {}, builder)
            self.calls_for_constants += self.calls - before
        return self.constants[definition]

    def spend(self, calls: int, term: terms.Term) -> None:
        self.calls += calls
        CALLS.enforce(self.calls, "this term", term.span)

    def apply(self, function: _Function, argument: Value) -> Value:
        """A call that is made again counts again, but takes no time."""
        if known := function.results.get(argument):
            self.spend(known[1], function.abstraction)
            return known[0]
        before = self.calls - self.calls_for_constants
        self.spend(1, function.abstraction)
        environment = dict(function.environment)
        _bind(function.abstraction.pattern, argument, environment)
        result = self.value(function.abstraction.body, environment, Builder(0))
        function.results[argument] = result, max(1, self.calls - self.calls_for_constants - before)
        return result

    def built(self, term: _CircuitForm, environment: Environment) -> Circuit:
        match term:
            case terms.Control():
                inner, values = _controls(term)
                return control(self.circuit(inner, environment), values)
            case terms.Adjoint(inner):
                return self.circuit(inner, environment).inverse
            case terms.Repeat(count, inner):
                return repeated(self.circuit(inner, environment), count)
            case terms.Oracle():
                return self.oracle(term, environment)
            case terms.Primitive(gate):
                width = gate.width
            case terms.Closure(pattern):
                width = _width(pattern)
            case terms.Phase() | terms.Chain() | terms.Parallel() | terms.On():
                assert term.type
                width = term.type.domain.width
            case _:
                assert_never(term)
        builder = Builder(width)
        return builder.finish(self.run(term, list(range(width)), environment, builder))

    def oracle(self, term: terms.Oracle, environment: Environment) -> Circuit:
        from lamq.circuit import synthesis

        function, inputs = self.value(term.function, environment, Builder(0)), term.inputs
        table = [
            _packed(self.apply(function, _joined([int(bit) for bit in f"{row:0{inputs}b}"])))
            for row in range(2**inputs)
        ]
        if term.as_phase:
            return synthesis.phase_oracle(table, inputs)
        assert term.type
        return synthesis.oracle(table, inputs, term.type.domain.width - inputs)

    def run(
        self, term: terms.Term, wires: list[int], environment: Environment, builder: Builder
    ) -> list[int]:
        """Append a circuit on the wires. The list may be reused for those of the outputs."""
        match term:
            case terms.Primitive():
                builder.add(Operation(term.gate, tuple(wires)))
                return wires
            case terms.Control() if isinstance((found := _controls(term))[0], terms.Primitive):
                count = len(found[1])
                controls = tuple(zip(wires, found[1], strict=False))
                builder.add(Operation(found[0].gate, tuple(wires[count:]), controls))
                return wires
            case terms.On(inner, places):
                moved = self.run(inner, [wires[place] for place in places], environment, builder)
                for place, wire in zip(places, moved, strict=True):
                    wires[place] = wire
                return wires
            case terms.Chain(parts):
                for part in parts:
                    wires = self.run(part, wires, environment, builder)
                return wires
        # What follows goes through all the wires.
        self.spend(len(wires) // _WIRES_PER_CALL, term)
        match term:
            case terms.Closure(pattern, body):
                environment = dict(environment)
                _bind(pattern, wires, environment)
                return list(self.value(body, environment, builder))
            case terms.Phase(angle, inner):
                builder.add_phase(angle)
                return self.run(inner, wires, environment, builder)
            case terms.Parallel(parts):
                outputs, start = [], 0
                for circuit in [self.circuit(part, environment) for part in parts]:
                    outputs += builder.append(circuit, wires[start : start + circuit.inputs])
                    start += circuit.inputs
                return outputs
        return builder.append(self.circuit(term, environment), wires)


def _controls(term: terms.Term) -> tuple[terms.Term, list[bool]]:
    values = []
    while isinstance(term, terms.Control):
        values.append(term.on_one)
        term = term.circuit
    return term, values


def _joined(parts: list[Value]) -> Value:
    if isinstance(parts[0], list):
        return [wire for part in parts for wire in part]
    result = parts[-1]
    for part in reversed(parts[:-1]):
        result = part, result
    return result


def _packed(bits: Value) -> int:
    """A tuple of bits as a number, the first most significant."""
    number = 0
    while isinstance(bits, tuple):
        number, bits = 2 * (number + bits[0]), bits[1]
    return int(number + bits)


def _width(pattern: terms.Pattern) -> int:
    if isinstance(pattern, terms.TuplePattern):
        return sum([_width(part) for part in pattern.parts])
    assert isinstance(pattern.type, types.QuantumType)
    return pattern.type.width


def _bind(pattern: terms.Pattern, value: Value, environment: Environment) -> None:
    if isinstance(pattern, terms.Binder):
        environment[pattern.name] = value
    elif isinstance(value, list):
        start = 0
        for part in pattern.parts:
            stop = start + _width(part)
            _bind(part, value[start:stop], environment)
            start = stop
    else:
        for part in pattern.parts[:-1]:
            _bind(part, value[0], environment)
            value = value[1]
        _bind(pattern.parts[-1], value, environment)
