"""Deferred circuits against runs that follow each outcome, and against Cirq's simulator."""

import io
from collections import Counter

import cirq
import numpy as np
import pytest
import sympy
from qiskit import QuantumCircuit, qasm3, qpy, transpile
from qiskit.quantum_info import random_statevector

import lamq
from strategies.dynamic import random_dynamic


def chances(term, qubits, bits, state=None):
    found = Counter()
    for value, amplitude in lamq.normal_form(term, state).items():
        found[value[qubits : qubits + bits], value[:qubits]] += abs(amplitude) ** 2
    return found


def assert_same(found, expected, tolerance=1e-10):
    assert max(abs(found[key] - expected[key]) for key in {*found, *expected}) < tolerance


@pytest.mark.parametrize("seed", range(12))
def test_bits_and_qubits_end_as_in_a_run_of_the_dynamic_circuit(seed, tmp_path):
    circuit, expected = random_dynamic(seed, size=7)
    state = random_statevector(8, seed).data
    qpy.dump(circuit, stream := io.BytesIO())
    (tmp_path / "c.qpy").write_bytes(stream.getvalue())
    terms = [
        lamq.loads(lamq.from_qiskit(circuit, defer=True).source())["main"],
        lamq.from_qasm(qasm3.dumps(circuit), defer=True),
        lamq.load(tmp_path / "c.qpy", defer=True)["main"],
    ]
    for term in terms:
        assert_same(chances(term, 3, 2, state), expected(state))


@pytest.mark.parametrize("seed", range(4))
def test_a_routed_dynamic_circuit_is_read_through_its_layout(seed):
    circuit, expected = random_dynamic(seed, size=7, expressions=False)
    options = {"initial_layout": [2, 0, 1], "optimization_level": 0, "seed_transpiler": 1}
    routed = transpile(circuit, coupling_map=[[0, 1], [1, 0], [1, 2], [2, 1]], **options)
    state = random_statevector(8, seed).data
    assert_same(chances(lamq.from_qiskit(routed, defer=True), 3, 2, state), expected(state))


def test_the_outputs_are_the_qubits_then_the_bits_then_what_was_overwritten():
    text = """OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; creg c[2];
    x q[0]; measure q[0] -> c[1]; reset q[0]; measure q[0] -> c[1]; qreg r[1]; x r[0];"""
    assert lamq.normal_form(lamq.from_qasm(text, defer=True)).items() == [("010011", 1)]


a, b, c = cirq.LineQubit.range(3)
_BODY = cirq.FrozenCircuit(cirq.ry(1)(a), cirq.measure(a, key="m"), cirq.reset(a))
CIRQ = {
    "any bit": [cirq.measure(a, b, key="m"), cirq.X(c).with_classical_controls("m")],
    "inverted": [cirq.measure(a, key="m", invert_mask=(True,)), cirq.CX(a, c)],
    "mask": [
        cirq.measure(a, b, key="m"),
        cirq.X(c).with_classical_controls(cirq.BitMaskKeyCondition("m", -1, 2, equal_target=True)),
    ],
    "sympy": [
        cirq.measure(a, b, key="m"),
        cirq.X(c).with_classical_controls(sympy.Symbol("m") < 2),
    ],
    "observable": [
        cirq.measure_single_paulistring(-cirq.X(a) * cirq.Z(b), key="m"),
        cirq.CX(a, c),
    ],
    "subcircuit": [
        cirq.CircuitOperation(_BODY, repetitions=2, use_repetition_ids=False),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(c).with_classical_controls("m"))),
    ],
}


@pytest.mark.parametrize("name", CIRQ)
def test_a_cirq_program_has_the_bits_that_cirq_samples(name):
    circuit = cirq.Circuit(cirq.ry(1)(a), cirq.ry(2)(b), CIRQ[name], cirq.measure(c, key="end"))
    records = cirq.Simulator(seed=1).run(circuit, repetitions=300).records
    rows = np.hstack([records["m"][:, -1], records["end"][:, -1]])
    sampled = Counter({k: n / 300 for k, n in Counter("".join(map(str, r)) for r in rows).items()})
    found = Counter()
    for (bits, _), chance in chances(lamq.from_cirq(circuit, defer=True), 3, rows.shape[1]).items():
        found[bits] += chance
    assert all(found[outcome] > 1e-9 for outcome in sampled)
    assert_same(found, sampled, 0.09)


def test_every_refusal_of_a_dynamic_circuit_points_to_defer():
    circuits = [QuantumCircuit(1, 1) for _ in range(4)]
    for circuit in circuits:
        circuit.h(0)
        circuit.measure(0, 0)
    circuits[0].x(0)
    circuits[1].reset(0)
    with circuits[2].if_test((0, 1)):
        circuits[2].x(0)
    with circuits[3].while_loop((0, 1)):
        circuits[3].measure(0, 0)
    for circuit in circuits:
        for read in lamq.from_qiskit, lambda given: lamq.from_qasm(qasm3.dumps(given)):
            with pytest.raises(lamq.UnsupportedCircuitError, match="defer"):
                read(circuit)
    with pytest.raises(lamq.UnsupportedCircuitError, match="loop"):
        lamq.from_qiskit(circuits[3], defer=True)
