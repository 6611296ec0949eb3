"""What has no unitary is refused, with the operation, its place and the way out."""

import cirq
import numpy as np
import pytest
import sympy

from lamq.errors import InputError, LimitError, UnsupportedCircuitError
from lamq_cirq.reading import read

a, b = cirq.LineQubit.range(2)
t = sympy.Symbol("t")


class Opaque(cirq.Gate):
    def __init__(self, width):
        self.width = width

    def _num_qubits_(self):
        return self.width


class Endless(Opaque):
    def _decompose_(self, qubits):
        return [Endless(self.width)(*qubits)]


class Increment(cirq.ArithmeticGate):
    def __init__(self, width, factor=1):
        self.width, self.factor = width, factor

    def registers(self):
        return [[2] * self.width]

    def with_registers(self, *registers):
        raise NotImplementedError

    def apply(self, value):
        return self.factor * value + 1


def call(*operations, **options):
    return cirq.CircuitOperation(cirq.FrozenCircuit(operations), **options)


@pytest.mark.parametrize(
    ("operations", "words"),
    [
        (
            [cirq.measure(a), cirq.H(a)],
            "`H` on q(0) in moment 1 acts on qubit q0 after it was measured",
        ),
        ([cirq.measure(a), cirq.CZ(a, b)], "`defer=True`"),
        ([call(cirq.measure(a)), cirq.H(a)], "after it was measured"),
        ([cirq.measure(a), call(cirq.H(a))], "after it was measured"),
        ([call(cirq.H(a), cirq.measure(a), repetitions=2)], "after it was measured"),
        (
            [cirq.measure(a, key="m"), cirq.X(b).with_classical_controls("m")],
            "`X` on q(1) in moment 1 is classical control",
        ),
        (
            [
                call(
                    cirq.measure(a, key="m"),
                    repeat_until=cirq.KeyCondition(cirq.MeasurementKey("m")),
                )
            ],
            "repeats until a measurement",
        ),
        ([cirq.measure_single_paulistring(-cirq.X(a))], "negated observable"),
        ([cirq.H(a), cirq.reset(a)], "in moment 1 resets qubit q0 after it has been used"),
        ([cirq.H(a), call(cirq.reset(a))], "resets qubit q0 after it has been used"),
        ([call(cirq.reset(a), cirq.H(a), repetitions=2)], "resets qubit q0"),
        ([cirq.depolarize(0.1)(a)], "`depolarize(p=0.1)` on q(0) in moment 0 is a channel"),
        ([cirq.X(a).with_probability(0.5)], "is a channel"),
        ([cirq.bit_flip(0.1)(a).controlled_by(b)], "is a channel"),
        ([cirq.StatePreparationChannel(np.array([0, 1]))(a)], "is a channel"),
        (
            [cirq.XPowGate(dimension=3)(cirq.LineQid(0, 3))],
            "in moment 0 uses a qudit of dimension 3",
        ),
        ([cirq.X(a).controlled_by(cirq.LineQid(1, 3))], "qudit"),
        ([cirq.X(a) ** sympy.floor(t)], "on q(0) in moment 0 has an angle that applies `floor`"),
        ([cirq.GlobalPhaseGate(t)(), cirq.H(a)], "cirq.resolve_parameters"),
        ([cirq.DensePauliString("XY", coefficient=t)(a, b)], "no value for `t`"),
        ([call(cirq.H(a), repetitions=t)], "no value for `t`"),
        (
            [cirq.H(a), call(cirq.H(a), cirq.rz(t * 1j)(a))],
            "within `CircuitOperation` on q(0) in moment 1",
        ),
        ([cirq.rx(float("nan"))(a)], "not a finite number"),
        ([2 * cirq.X(a) * cirq.Z(b)], "its coefficient has modulus 2"),
        ([cirq.MatrixGate(np.diag([1, 1 + 1e-6]))(a)], "columns 1 and 1"),
        ([cirq.MatrixGate(np.diag([1, np.nan]), unitary_check=False)(a)], "finite numbers"),
        ([Increment(6, factor=2)(*cirq.LineQubit.range(6))], "is not unitary"),
        ([Opaque(1)(a)], "`Opaque` on q(0) in moment 0 has no unitary"),
        (
            [cirq.testing.PhaseUsingCleanAncilla(0.3, 1, 30, 1)(*cirq.LineQubit.range(30))],
            "ancillas",
        ),
    ],
)
def test_an_operation_without_a_unitary_is_named(operations, words):
    with pytest.raises(UnsupportedCircuitError) as caught:
        read(cirq.Circuit(operations))
    assert words in str(caught.value)


def doubled(depth):
    operation = cirq.H(a)
    for _ in range(depth):
        operation = call(operation, repetitions=2)
    return operation


@pytest.mark.parametrize(
    "operation",
    [
        lambda: call(cirq.H(a), repetitions=10**15),
        lambda: call(cirq.H(a), repetitions=-(10**400)),
        lambda: doubled(40),
        lambda: cirq.qft(*cirq.LineQubit.range(5000)),
        lambda: Increment(60)(*cirq.LineQubit.range(60)),
        lambda: Endless(1)(a),
        lambda: cirq.BooleanHamiltonianGate(
            names := [f"x{k}" for k in range(40)], ["|".join(names)], 1
        )(*cirq.LineQubit.range(40)),
    ],
)
def test_what_would_never_finish_is_past_a_limit(operation):
    with pytest.raises(LimitError):
        read(cirq.Circuit.from_moments(cirq.Moment(operation())))


@pytest.mark.parametrize("order", [[a], [a, b, a], "ab", 3, [a, b, 7]])
def test_a_qubit_order_must_list_each_qubit_once(order):
    with pytest.raises(InputError, match="qubit_order"):
        read(cirq.Circuit(cirq.CZ(a, b)), qubit_order=order)


def test_a_gate_is_not_a_circuit():
    with pytest.raises(InputError, match="expected a Cirq circuit"):
        read(cirq.H(a))


def test_a_circuit_needs_a_qubit():
    phase = cirq.Circuit(cirq.global_phase_operation(1j))
    with pytest.raises(UnsupportedCircuitError, match="no qubits"):
        read(phase)
    assert read(phase, qubit_order=[a]).width == 1
