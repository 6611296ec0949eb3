"""From a flat circuit to a λ_Q definition that a person can read: one `let` for each gate."""

from collections import Counter

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import Gate, Matrix
from lamq.lambda_q import checking, terms, types
from lamq.lambda_q.error_analysis import gate_error
from lamq.lambda_q.registers import wire_tuple

# More controls than this go into a definition of their own, to stay within the limit on nesting.
_MOST_NESTED_CONTROLS = 200


def definition_of(circuit: Circuit, name: str = "main") -> terms.Definition:
    """The term is written only when something asks for it; the circuit serves for all else."""
    return _Writer().definition(name, circuit)


def gate_of(circuit: Circuit) -> terms.Term | None:
    """The circuit as a single gate, if it is just that."""
    if len(circuit.operations) != 1 or circuit.phase or circuit.fresh or circuit.order:
        return None
    [operation] = circuit.operations
    return _Writer().gate(operation) if operation.wires == circuit.outputs else None


def type_of(circuit: Circuit) -> types.Circ | types.QuantumType:
    outputs = types.register(circuit.width)
    return types.Circ(types.register(circuit.inputs), outputs) if circuit.inputs else outputs


def _checked(term: terms.Term, declared: types.Type) -> terms.Term:
    return checking.check(term, declared)[0]


def _error(circuit: Circuit, known: dict[Circuit, float]) -> float:
    """The errors of its matrices, added up."""
    if circuit not in known:
        known[circuit] = sum(
            _error(gate.body, known) if isinstance(gate, Block) else gate_error(gate, in_core=False)
            for gate in circuit.stated_gates
        )
    return known[circuit]


def _gate_definition(name: str, width: int, term: terms.Term) -> terms.Term:
    wires = types.register(width)
    return terms.Reference(terms.Definition(name, types.Circ(wires, wires), lambda: term, _checked))


class _Writer:
    def __init__(self) -> None:
        self.named: dict[Circuit | Matrix, terms.Term] = {}

    def definition(self, name: str, circuit: Circuit) -> terms.Definition:
        return terms.Definition(
            name,
            type_of(circuit),
            lambda: self.term(circuit),
            _checked,
            circuit=circuit,
            find_error=lambda: _error(circuit, {}),
        )

    def term(self, circuit: Circuit) -> terms.Term:
        names = _wire_names(circuit)
        zero = terms.New(terms.Boolean(0))
        links: list[terms.Binding | terms.InPlace]
        links = [(terms.Binder(name), zero) for name in names[circuit.inputs :]]
        # Lines that share a gate share its term, which is then checked and printed once.
        gates: dict[tuple[int, ...], terms.Term] = {}
        for operation in circuit.operations:
            key = id(operation.gate), *[value for _, value in operation.controls]
            gate = gates.get(key) or gates.setdefault(key, self.gate(operation))
            links.append(terms.InPlace(gate, tuple([names[wire] for wire in operation.wires])))
        if circuit.phase and not circuit.inputs:
            shift = terms.Phase(circuit.phase, terms.Primitive(Gate("I")))
            links.append(terms.InPlace(shift, (names[0],)))
        result = wire_tuple(types.register(circuit.width), [names[k] for k in circuit.outputs])
        body = terms.Let(tuple(links), result) if links else result
        if not circuit.inputs:
            return body
        inputs = tuple(map(terms.Binder, names[: circuit.inputs]))
        closure = terms.Closure(terms.TuplePattern(inputs) if inputs[1:] else inputs[0], body)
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
