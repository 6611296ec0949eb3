"""From a flat circuit to a λ_Q definition that a person can read: one `let` for each gate."""

from collections import Counter

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import Gate, Matrix
from lamq.lambda_q import checking, terms, types

# More controls than this go into a definition of their own, to stay within the limit on nesting.
_MOST_NESTED_CONTROLS = 200


def definition_of(circuit: Circuit, name: str = "main") -> terms.Definition:
    """The term is written only when something asks for it; the circuit serves for all else."""
    return _Writer().definition(name, circuit)


def type_of(circuit: Circuit) -> types.Circ | types.QuantumType:
    outputs = types.register(circuit.width)
    return types.Circ(types.register(circuit.inputs), outputs) if circuit.inputs else outputs


def _checked(term: terms.Term, declared: types.Type) -> terms.Term:
    return checking.check(term, declared)[0]


def _gate_definition(name: str, width: int, term: terms.Term) -> terms.Term:
    wires = types.register(width)
    return terms.Reference(terms.Definition(name, types.Circ(wires, wires), lambda: term, _checked))


class _Writer:
    def __init__(self) -> None:
        self.named: dict[Circuit | Matrix, terms.Term] = {}

    def definition(self, name: str, circuit: Circuit) -> terms.Definition:
        return terms.Definition(
            name, type_of(circuit), lambda: self.term(circuit), _checked, circuit=circuit
        )

    def term(self, circuit: Circuit) -> terms.Term:
        names = _wire_names(circuit)
        binders = [terms.Binder(name) for name in names]
        variables = [terms.Variable(name) for name in names]

        def pattern(wires: tuple[int, ...] | range) -> terms.Pattern:
            parts = tuple([binders[wire] for wire in wires])
            return terms.TuplePattern(parts) if parts[1:] else parts[0]

        def qubits(wires: tuple[int, ...]) -> terms.Term:
            parts = tuple([variables[wire] for wire in wires])
            return terms.Tuple(parts) if parts[1:] else parts[0]

        zero = terms.New(terms.Boolean(0))
        bindings: list[tuple[terms.Pattern, terms.Term]]
        bindings = [(binder, zero) for binder in binders[circuit.inputs :]]
        for operation in circuit.operations:
            wires = operation.wires
            applied = terms.CircuitApplication(self.gate(operation), qubits(wires))
            bindings.append((pattern(wires), applied))
        if circuit.phase and not circuit.inputs:
            shift = terms.Phase(circuit.phase, terms.Primitive(Gate("I")))
            bindings.append((binders[0], terms.CircuitApplication(shift, variables[0])))
        result = qubits(circuit.outputs)
        body = terms.Let(tuple(bindings), result) if bindings else result
        if not circuit.inputs:
            return body
        closure = terms.Closure(pattern(range(circuit.inputs)), body)
        return terms.Phase(circuit.phase, closure) if circuit.phase else closure

    def gate(self, operation: Operation) -> terms.Term:
        gate = operation.gate
        if isinstance(gate, Gate):
            term: terms.Term = terms.Primitive(gate)
        elif isinstance(gate, Block):
            if gate.body not in self.named:
                self.named[gate.body] = terms.Reference(self.definition(gate.name, gate.body))
            term = terms.Adjoint(self.named[gate.body]) if gate.adjoint else self.named[gate.body]
        else:
            if gate not in self.named:
                self.named[gate] = _gate_definition("unitary", gate.width, terms.Primitive(gate))
            term = self.named[gate]
        for count, (_, on_one) in enumerate(reversed(operation.controls), 1):
            term = terms.Control(term, on_one)
            if count % _MOST_NESTED_CONTROLS == 0:
                term = _gate_definition("controlled", gate.width + count, term)
        return term


def _wire_names(circuit: Circuit) -> list[str]:
    if len(circuit.labels) != circuit.width:
        return [f"q{wire}" for wire in range(circuit.width)]
    # The printer makes names valid; here they need only be distinct.
    counts = Counter(circuit.labels)
    return [
        label if counts[label] == 1 and "#" not in label else f"{label}#{wire}"
        for wire, label in enumerate(circuit.labels)
    ]
