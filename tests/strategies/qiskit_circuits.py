"""Random Qiskit circuits that `Operator.from_circuit` can evaluate."""

import math

from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    PowerModifier,
    QuantumRegister,
    library,
)
from qiskit.quantum_info import random_unitary

STANDARD_GATES = {
    name: gate
    for name, gate in library.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and gate.num_qubits
}
# Some are keywords of `.lq` or OpenQASM, or names of standard gates.
NAMES = ["oracle", "MAJ", "h", "swap", "unitary", "let", "gate", "θ step", "x_dg"]

angles = st.one_of(
    st.integers(-24, 24).map(lambda k: k * math.pi / 12),
    st.integers(-1300, 1300).map(lambda k: k / 100),
)


@st.composite
def standard_gates(draw, most_qubits):
    fitting = [gate for gate in STANDARD_GATES.values() if gate.num_qubits <= most_qubits]
    model = draw(st.sampled_from(fitting))
    return model.base_class(*(draw(angles) for _ in model.params))


@st.composite
def library_gates(draw, most_qubits):
    width = draw(st.integers(1, min(most_qubits, 3)))
    match draw(st.sampled_from(["matrix", "fourier", "permutation", "pauli"])):
        case "matrix":
            return library.UnitaryGate(random_unitary(2 ** min(width, 2), draw(st.integers(0, 99))))
        case "fourier":
            return library.QFTGate(width)
        case "permutation":
            return library.PermutationGate(draw(st.permutations(range(width))))
    return library.PauliGate(draw(st.text("IXYZ", min_size=width, max_size=width)))


@st.composite
def custom_gates(draw, most_qubits, depth):
    body = draw(qiskit_circuits(most_qubits=most_qubits, most_gates=3, depth=depth - 1))
    gate = Gate(draw(st.sampled_from(NAMES)), body.num_qubits, [])
    gate.definition = body
    return gate


@st.composite
def modified_gates(draw, most_qubits, depth):
    count = draw(st.integers(0, min(most_qubits - 1, 2)))
    base = draw(gates(most_qubits - count, depth - 1))
    state = draw(st.integers(0, 2**count - 1))
    if count and type(base) is not Gate and base.name in STANDARD_GATES and draw(st.booleans()):
        return base.control(count, ctrl_state=state, annotated=False)
    others = st.sampled_from([InverseModifier(), PowerModifier(2), PowerModifier(-3)])
    modifiers = draw(st.lists(others, max_size=2))
    return AnnotatedOperation(base, modifiers + [ControlModifier(count, state)] * bool(count))


def gates(most_qubits, depth):
    plain = [standard_gates(most_qubits)] * 2 + [library_gates(most_qubits)]
    nested = [custom_gates(most_qubits, depth), modified_gates(most_qubits, depth)]
    return st.one_of(plain + nested if depth else plain)


@st.composite
def qiskit_circuits(draw, most_qubits=4, most_gates=6, depth=2):
    """Standard, library, custom and modified gates, on one or two registers, with a phase."""
    width = draw(st.integers(1, most_qubits))
    first = draw(st.integers(1, width))
    sizes = {"out": first, "anc": width - first}
    registers = [QuantumRegister(size, name) for name, size in sizes.items() if size]
    circuit = QuantumCircuit(*registers, global_phase=draw(angles))
    for gate in draw(st.lists(gates(width, depth), max_size=most_gates)):
        circuit.append(gate, draw(st.permutations(range(width)))[: gate.num_qubits])
    return circuit
