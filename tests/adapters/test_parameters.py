"""Parameters through each SDK, judged by that SDK's own binding and matrix."""

import io

import cirq
import numpy as np
import pytest
import sympy
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Gate, Parameter, ParameterVector, library
from qiskit.quantum_info import Operator, SparsePauliOp

import lamq_cirq.reading
import lamq_cirq.writing
import lamq_qasm.writing
from lamq import angles
from lamq.circuit.flat import Circuit, Operation, alone
from lamq.circuit.passes.binding import bind, substituted
from lamq.engines.evaluation import matrix
from lamq.errors import LamqWarning, UnsupportedCircuitError
from lamq.gates import KINDS
from lamq.gates import Gate as FlatGate
from lamq.importing.expressions import from_sympy
from lamq_cirq import json_files
from lamq_qiskit.reading import read
from lamq_qiskit.writing import write
from strategies.circuits import random_symbolic_circuit, reference_matrix

a, b = Parameter("a"), Parameter("b")
s, t = sympy.symbols("s t")


def in_qiskit(circuit, values):
    return Operator(circuit.assign_parameters(values)).reverse_qargs().data


def in_cirq(circuit, values):
    return cirq.unitary(cirq.resolve_parameters(circuit, values))


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-9, rtol=0)


@pytest.mark.parametrize("seed", range(6))
def test_a_symbolic_circuit_goes_to_qiskit_and_back(seed):
    circuit, values = random_symbolic_circuit(seed, 4, 12)
    expected, written = reference_matrix(substituted(circuit, values)), write(circuit)
    assert [each.name for each in written.parameters] == [
        p.name for p in sorted(circuit.parameters)
    ]
    assert_same(in_qiskit(written, values), expected)
    assert_same(matrix(bind(read(written), values)), expected)


@pytest.mark.parametrize("seed", range(6))
def test_a_symbolic_circuit_goes_to_cirq_and_its_json_and_back(seed):
    circuit, values = random_symbolic_circuit(seed, 4, 12, functions=seed % 2)
    expected = reference_matrix(substituted(circuit, values))
    written = lamq_cirq.writing.write(circuit)
    assert_same(in_cirq(written, values), expected)
    assert_same(matrix(bind(lamq_cirq.reading.read(written), values)), expected)
    if seed % 2:
        cosine = angles.Angle.call("cos", angles.Angle.of(angles.Parameter("a")))
        with pytest.raises(UnsupportedCircuitError, match="sums, products and powers"):
            json_files.dumps(alone(FlatGate("RX", (cosine,))))
    else:
        assert_same(
            matrix(bind(json_files.loads(json_files.dumps(circuit), "c"), values)), expected
        )


@pytest.mark.parametrize("seed", range(6))
def test_qiskit_reads_the_inputs_of_openqasm_3(seed):
    circuit, values = random_symbolic_circuit(seed, 4, 12, functions=False)
    loaded = qasm3.loads(lamq_qasm.writing.write(circuit, 3))
    in_order = [values[parameter.name] for parameter in sorted(circuit.parameters)]
    assert_same(in_qiskit(loaded, in_order), reference_matrix(substituted(circuit, values)))


@pytest.mark.parametrize("name", ["P", "RZ", "U", "RXX"])
def test_a_symbolic_gate_under_many_mixed_controls_is_exported(name):
    x, y = (angles.Angle.of(angles.Parameter(letter)) for letter in "ab")
    gate = FlatGate(name, (x * y - x / 3, y, x)[: KINDS[name].angles])
    controls, values = ((0, True), (1, False), (2, True)), {"a": 9.1, "b": -2.2}
    circuit = Circuit(3 + gate.width, (Operation(gate, (3, 4)[: gate.width], controls),))
    expected = reference_matrix(substituted(circuit, values))
    assert_same(in_qiskit(write(circuit), values), expected)
    assert_same(in_qiskit(qasm3.loads(lamq_qasm.writing.write(circuit, 3)), values), expected)
    assert_same(in_cirq(lamq_cirq.writing.write(circuit), values), expected)


def test_a_parameters_name_stays_text_in_openqasm():
    names = "t", "a; x q[0]", "t_"
    gates = [FlatGate("RX", (angles.Angle.of(angles.Parameter(name)),)) for name in names]
    circuit = Circuit(1, tuple(Operation(gate, (0,)) for gate in gates))
    with pytest.warns(LamqWarning, match="`t` is `t__`"):
        loaded = qasm3.loads(lamq_qasm.writing.write(circuit, 3))
    assert (loaded.num_parameters, dict(loaded.count_ops())) == (3, {"rx": 3})
    with pytest.raises(UnsupportedCircuitError, match="`t` is unbound"):
        lamq_qasm.writing.write(alone(gates[0]), 2)


def _custom():
    inner = QuantumCircuit(2, global_phase=a / 3, name="layer")
    inner.ry(a * b, 0)
    inner.cp(b.sin() - 1, 0, 1)
    return inner.to_gate()


class Turn(Gate):
    """A user's gate whose definition lacks the phase `lost` of its matrix."""

    def __init__(self, angle, lost):
        super().__init__("turn", 1, [angle])
        self.lost = lost

    def _define(self):
        self.definition = QuantumCircuit(1)
        self.definition.p(self.params[0], 0)

    def __array__(self, dtype=None, copy=None):
        return np.exp(1j * self.lost) * np.diag([1, np.exp(1j * float(self.params[0]))])


QISKIT_GATES = {
    "custom": _custom,
    "controlled custom": lambda: _custom().control(2, ctrl_state=1, annotated=False),
    "annotated": lambda: _custom().inverse(annotated=True).control(1, annotated=True),
    "cu": lambda: library.CUGate(a, b, 2 * a, -b),
    "u2": lambda: library.U2Gate(a, abs(b) ** 0.5),
    "many controls": lambda: library.MCPhaseGate(a / b, 3, ctrl_state=5),
    "phase": lambda: library.GlobalPhaseGate(a.exp()),
    "evolution": lambda: library.PauliEvolutionGate(SparsePauliOp(["XX", "ZZ"], [0.3, 1.1]), a),
    "own matrix": lambda: Turn(a + b, 0),
    "idle parameter": lambda: library.RXGate(a - a + b),
}


@pytest.mark.parametrize("name", QISKIT_GATES)
def test_a_qiskit_gate_keeps_its_meaning_and_its_own_parameter_objects(name):
    gate, circuit = QISKIT_GATES[name](), QuantumCircuit(4)
    circuit.append(gate, range(gate.num_qubits))
    values = dict(zip(circuit.parameters, (0.7, -8.3), strict=False))
    expected, flat = in_qiskit(circuit, values), read(circuit)
    assert_same(matrix(bind(flat, {key.name: value for key, value in values.items()})), expected)
    assert_same(in_qiskit(write(flat), values), expected)


def test_vectors_keep_their_order_through_qpy_and_loop_variables_are_no_parameters():
    vector, circuit = ParameterVector("v", 12), QuantumCircuit(1)
    for element in vector:
        circuit.rx(element, 0)
    with circuit.for_loop(range(3)) as k:
        circuit.rz(k * a, 0)
    qpy.dump(write(read(circuit)), stream := io.BytesIO())
    (loaded,) = qpy.load(io.BytesIO(stream.getvalue()))
    assert list(loaded.parameters) == [a, *vector]


@pytest.mark.parametrize(
    "gate",
    [
        Turn(a, 0.1),
        library.RVGate(a, 1, 2),
        library.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), a),
        library.RXGate(a.sign()),
        library.RXGate(a * 1j),
        _custom().power(0.5, annotated=True),
    ],
)
def test_a_parameter_that_is_no_plain_angle_is_refused(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    with pytest.raises(UnsupportedCircuitError, match=r"unbound|`sign`|real number"):
        read(circuit)


@pytest.mark.parametrize(
    "gate",
    [
        *(base**t for base in (cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CX, cirq.CCX)),
        *(base ** (s * t) for base in (cirq.SWAP, cirq.ISWAP, cirq.XX, cirq.ZZ)),
        cirq.rx(t),
        cirq.rz(t / 3 + sympy.pi),
        cirq.XPowGate(exponent=t, global_shift=0.3),
        cirq.FSimGate(s, t),
        cirq.PhasedFSimGate(s, t, 1, s + t, 2),
        cirq.PhasedXPowGate(exponent=s, phase_exponent=t),
        cirq.PhasedXZGate(x_exponent=s, z_exponent=t, axis_phase_exponent=sympy.sin(s)),
        cirq.PhasedISwapPowGate(exponent=s, phase_exponent=t),
        cirq.TwoQubitDiagonalGate([s, t, 1, 2 * s]),
        cirq.DiagonalGate([s, *range(14), t]),
        cirq.PhaseGradientGate(num_qubits=3, exponent=t),
        cirq.PauliInteractionGate(cirq.X, True, cirq.Y, True, exponent=t),
        cirq.PauliStringPhasorGate(cirq.DensePauliString("XZ"), exponent_neg=s, exponent_pos=t),
        cirq.ControlledGate(cirq.GlobalPhaseGate(sympy.exp(sympy.I * t))),
        (cirq.Y**t).controlled(control_values=[0, 1]),
    ],
    ids=str,
)
def test_a_cirq_gate_keeps_its_meaning_in_and_out(gate):
    circuit, values = cirq.Circuit(gate(*cirq.LineQid.for_gate(gate))), {"s": 5.3, "t": -0.7}
    expected, flat = in_cirq(circuit, values), lamq_cirq.reading.read(circuit)
    assert_same(matrix(bind(flat, values)), expected)
    assert_same(in_cirq(lamq_cirq.writing.write(flat), values), expected)


def test_a_symbolic_power_comes_back_to_cirq_as_itself():
    x, y = cirq.LineQubit.range(2)
    circuit = cirq.Circuit(cirq.X(x) ** t, cirq.CZ(x, y) ** (2 * t), cirq.ZZ(x, y) ** s)
    assert lamq_cirq.writing.write(lamq_cirq.reading.read(circuit)) == circuit


def test_a_parameter_that_cancels_is_not_taken_for_the_one_that_stays():
    for k in range(12):
        gone, kept, circuit = Parameter(f"gone{k}"), Parameter(f"kept{k}"), QuantumCircuit(1)
        circuit.rx(gone - gone + kept, 0)
        found = matrix(bind(read(circuit), {gone.name: 1, kept.name: 2}))
        assert_same(found, library.RXGate(2).to_matrix())


def test_an_expression_that_qiskit_converts_wrongly_is_refused(monkeypatch):
    monkeypatch.setattr("lamq_qiskit.angles.from_sympy", lambda e, names: from_sympy(-e, names))
    circuit = QuantumCircuit(1)
    circuit.rx(b - a.cos(), 0)
    with pytest.raises(UnsupportedCircuitError, match="wrongly"):
        read(circuit)
