"""A Cirq circuit is read with the matrix that `cirq.unitary` gives it, phase included."""

import inspect

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.circuit.flat import Block, Operation
from lamq.errors import LamqWarning
from lamq.gates import Gate, Matrix
from lamq_cirq.reading import read
from strategies.circuits import reference_matrix
from strategies.cirq_circuits import POWERS, cirq_circuits

pytestmark = pytest.mark.filterwarnings("error::lamq.errors.LamqWarning")

a, b, c, d = cirq.LineQubit.range(4)
t = sympy.Symbol("t")


def assert_reads(*operations):
    circuit = cirq.Circuit(operations)
    flat = read(circuit)
    np.testing.assert_allclose(reference_matrix(flat), cirq.unitary(circuit), rtol=0, atol=1e-11)
    return flat


def scattered(gate):
    """The gate on qubits that are neither in order nor adjacent."""
    return gate.on(*(cirq.LineQubit(x) for x in [4, 0, 9, 2, 7, 6, 11][: cirq.num_qubits(gate)]))


class Multiply(cirq.ArithmeticGate):
    def __init__(self, target, factor):
        self.target, self.factor = target, factor

    def registers(self):
        return self.target, self.factor

    def with_registers(self, *registers):
        return Multiply(*registers)

    def apply(self, target, factor):
        return target * (2 * factor + 1) + 1


def angles(count):
    return np.random.default_rng(count).uniform(-4, 4, count).tolist()


SAMPLES = [
    *(cirq.X, cirq.Y, cirq.Z, cirq.CSWAP, cirq.rx(0.3), cirq.ry(-7), cirq.rz(np.pi), cirq.ms(0.4)),
    *(kind(exponent=0.37, global_shift=0.21) for kinds in POWERS.values() for kind in kinds),
    cirq.PhasedXPowGate(phase_exponent=0.3, exponent=-1.2, global_shift=0.1),
    cirq.PhasedXZGate(x_exponent=-0.3, z_exponent=1.4, axis_phase_exponent=0.2),
    cirq.PhasedISwapPowGate(phase_exponent=0.3, exponent=0.7, global_shift=0.4),
    cirq.FSimGate(0.3, 4),
    cirq.PhasedFSimGate(*angles(5)),
    cirq.PauliInteractionGate(cirq.X, True, cirq.Y, False, exponent=0.3),
    cirq.MatrixGate(cirq.testing.random_unitary(8, random_state=1)),
    cirq.MatrixGate(np.array([[1j]])),
    *(cirq.DiagonalGate(angles(2**width)) for width in (1, 3, 5)),
    cirq.TwoQubitDiagonalGate(angles(4)),
    cirq.ThreeQubitDiagonalGate(angles(8)),
    cirq.DensePauliString("XIYZ", coefficient=-1j),
    cirq.MutableDensePauliString("YZ", coefficient=1j),
    cirq.PauliStringPhasorGate(cirq.DensePauliString("XYZ"), exponent_neg=0.3, exponent_pos=0.1),
    cirq.SingleQubitCliffordGate.Y_nsqrt,
    cirq.CliffordGate.from_op_list([cirq.H(a), cirq.CX(a, c), cirq.S(c), cirq.Y(b)], [a, b, c]),
    cirq.QubitPermutationGate([3, 0, 4, 2, 1]),
    cirq.ParallelGate(cirq.H**0.3, 3),
    cirq.ParallelGate(cirq.Y**0.3, 5),
    cirq.PhaseGradientGate(num_qubits=5, exponent=0.3),
    cirq.QuantumFourierTransformGate(5),
    cirq.QuantumFourierTransformGate(3, without_reverse=True) ** -1,
    cirq.BooleanHamiltonianGate(["x", "y", "z"], ["x ^ y", "y & ~z | x"], 0.7),
    cirq.UniformSuperpositionGate(11, 4),
    cirq.IdentityGate(3),
    cirq.WaitGate(cirq.Duration(nanos=5), num_qubits=2),
    cirq.GlobalPhaseGate(np.exp(0.3j)),
    cirq.ControlledGate(cirq.ISWAP**0.3, control_values=[0, (0, 1), 1]),
    cirq.circuits.qasm_output.QasmUGate(0.3, 0.4, 0.5),
    Multiply([2, 2], [2]),
    Multiply([2] * 4, [2] * 2),
]
if hasattr(cirq, "PauliRotationGate"):
    SAMPLES += [cirq.PauliRotationGate(letters, rads=0.3) for letters in ("XIZY", "II")]


@pytest.mark.parametrize("gate", SAMPLES, ids=lambda gate: type(gate).__name__)
def test_each_gate_keeps_its_matrix_alone_controlled_and_inverted(gate):
    operation = scattered(gate)
    assert_reads(operation, cirq.I(d))
    assert_reads(cirq.ControlledOperation([d], operation, [0]))
    if not isinstance(gate, cirq.MutableDensePauliString) and cirq.inverse(operation, None):
        assert_reads(cirq.CircuitOperation(cirq.FrozenCircuit(operation), -1), cirq.I(d))


def test_the_samples_cover_every_unitary_gate_class_that_cirq_exports():
    classes = {
        kind
        for _, kind in inspect.getmembers(cirq, inspect.isclass)
        if issubclass(kind, cirq.Gate) and not inspect.isabstract(kind)
    }
    missing = {kind.__name__ for kind in classes - set(map(type, SAMPLES))}
    assert {name for name in missing if not name.endswith("Channel")} == {
        "MeasurementGate",
        "Pauli",
        "PauliMeasurementGate",
    }


@pytest.mark.parametrize("kind", [kind for kinds in POWERS.values() for kind in kinds])
def test_powers_keep_their_phase_at_every_special_exponent(kind):
    for exponent in (0, 1, -1, 2, 3, 0.5, -0.5, 2.5, 0.25, -0.25, 4.25):
        for shift in (0, -0.5, 0.5):
            assert_reads(scattered(kind(exponent=exponent, global_shift=shift)))


@settings(max_examples=60)
@given(cirq_circuits())
def test_random_circuits_keep_their_matrix(circuit):
    assert_reads(*circuit)


def test_simple_exponents_become_exact_named_gates():
    flat = assert_reads(cirq.S(a) ** -1, cirq.CZ(a, b) ** (1 / 3), cirq.X(b) ** 0.25)
    assert flat.operations == (
        Operation(Gate("S", adjoint=True), (0,)),
        Operation(Gate("P", (HALF_TURN / 3,)), (1,), ((0, True),)),
        Operation(Gate("RX", (HALF_TURN / 4,)), (1,)),
    )
    assert flat.phase == HALF_TURN / 8


def test_a_rotation_keeps_the_angle_that_its_author_wrote():
    for radians in (0.1, 0.3, 0.7, 1.9, 3.3):
        assert read(cirq.Circuit(cirq.ry(radians)(a))).operations[0].gate.angles == (
            Angle.inexact(radians),
        )


def test_a_long_sum_of_phases_keeps_its_precision():
    flat = read(cirq.Circuit.from_moments(*[cirq.Moment(cirq.X(a) ** 3.9999)] * 4000))
    assert abs(np.exp(1j * flat.phase.radians) - np.exp(-0.2j * np.pi)) < 1e-11


def test_qubits_of_any_kind_come_in_cirqs_default_order():
    qubits = [
        cirq.NamedQubit("q10"),
        cirq.GridQubit(1, -2),
        cirq.NamedQubit("q9"),
        cirq.LineQid(5, 2),
    ]
    flat = assert_reads(cirq.MatrixGate(cirq.testing.random_unitary(16, random_state=2))(*qubits))
    assert flat.labels == ("q1_m2", "q5", "q9", "q10")


def test_a_qubit_order_may_add_idle_qubits():
    circuit = cirq.Circuit(cirq.H(a), cirq.CX(a, c))
    for order in ([c, d, a], cirq.QubitOrder.sorted_by(lambda qubit: -qubit.x)):
        flat = read(circuit, qubit_order=order)
        np.testing.assert_allclose(reference_matrix(flat), circuit.unitary(order), atol=1e-12)


def test_open_nested_and_summed_controls():
    either = cirq.SumOfProducts([[0, 1], [1, 0]])
    assert_reads(cirq.ControlledOperation([a, b], cirq.Y(c) ** 0.3, either).controlled_by(d))
    assert_reads(cirq.ControlledOperation([b, a], cirq.global_phase_operation(1j), [0, 0]))
    tagged = cirq.ControlledOperation([c], cirq.ZZ(a, b) ** 0.3, [0]).with_tags("inner")
    assert_reads(cirq.ControlledOperation([d], tagged))


def test_pauli_strings_and_their_phasors():
    string = -cirq.Z(c) * cirq.X(a) * cirq.Y(b)
    assert_reads(1j * string, string**0.3, cirq.PauliString(-1), cirq.PauliString(cirq.Y(d)))


def test_a_phasor_over_an_idle_qubit_is_read_as_cirq_reads_it_with_a_warning():
    with pytest.warns(LamqWarning, match="Z in place of each I"):
        assert_reads(cirq.PauliStringPhasor(cirq.X(a) * cirq.Z(c), [a, b, c], exponent_neg=0.3))


INNER = cirq.FrozenCircuit(cirq.T(a), cirq.CX(a, b), cirq.Y(b) ** 0.3)


@pytest.mark.parametrize("repetitions", [0, 1, 3, -1, -2])
def test_repetitions_and_qubit_maps(repetitions):
    call = cirq.CircuitOperation(INNER, repetitions, qubit_map={a: c, b: a})
    assert assert_reads(call).width == 2
    assert_reads(call.controlled_by(b))


def test_a_subcircuit_is_one_block_however_it_is_used():
    copy = cirq.FrozenCircuit(INNER.all_operations())
    calls = [
        cirq.CircuitOperation(INNER, -2),
        cirq.CircuitOperation(INNER, qubit_map={a: c}),
        cirq.CircuitOperation(copy).controlled_by(d),
    ]
    flat = assert_reads(calls)
    assert len({operation.gate.body for operation in flat.operations}) == 1
    assert [operation.gate.adjoint for operation in flat.operations] == [True, True, False, False]


def test_subcircuits_that_cirq_calls_equal_keep_their_different_phases():
    first, second = (
        cirq.FrozenCircuit(cirq.PhasedXZGate(x_exponent=1, z_exponent=z, axis_phase_exponent=p)(a))
        for z, p in ((0.5, 0), (0, 0.25))
    )
    assert first == second and not np.allclose(cirq.unitary(first), cirq.unitary(second))
    assert_reads(cirq.CircuitOperation(first), cirq.CircuitOperation(second))


def test_cliffords_are_inverted_as_cirq_inverts_them_which_is_up_to_a_phase():
    for gate in cirq.SingleQubitCliffordGate.all_single_qubit_cliffords:
        assert_reads(cirq.CircuitOperation(cirq.FrozenCircuit(gate(a)), -1))


def test_resolvers_bind_each_use_of_a_subcircuit():
    s = sympy.Symbol("s")
    call = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(a) ** t, cirq.CZ(a, b) ** (2 * t)))
    nested = cirq.CircuitOperation(cirq.FrozenCircuit(call.with_params({t: s + 1})), -1)
    assert_reads(
        call.with_params({t: 0.2}), call.with_params({t: 0.7}), nested.with_params({s: 0.1})
    )


@pytest.mark.skipif(not hasattr(cirq, "VariableLineQid"), reason="new in Cirq 1.8")
def test_a_resolver_may_choose_a_subcircuits_qubits():
    chosen = cirq.VariableLineQid(t)
    inner = cirq.FrozenCircuit(cirq.H(chosen), cirq.CX(chosen, b), cirq.T(b))
    assert_reads(*(cirq.CircuitOperation(inner, param_resolver={t: k}) for k in (0, 2)))


def test_a_one_qubit_subcircuit_is_read_with_its_phase_where_cirq_has_no_matrix_for_it():
    inner = cirq.FrozenCircuit(cirq.H(a), cirq.global_phase_operation(1j))
    flat = read(cirq.Circuit(cirq.CircuitOperation(inner, -1).controlled_by(b)))
    expected = cirq.Circuit(cirq.H(a).controlled_by(b), cirq.S(b) ** -1)
    np.testing.assert_allclose(reference_matrix(flat), cirq.unitary(expected), rtol=0, atol=1e-11)


def test_a_sympy_constant_is_a_number():
    flat = read(cirq.Circuit(cirq.Z(a) ** sympy.Rational(1, 4), cirq.rx(sympy.pi / 2)(a)))
    assert [o.gate for o in flat.operations] == [Gate("T"), Gate("RX", (HALF_TURN / 2,))]


def test_a_subcircuit_of_phases_alone():
    call = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.global_phase_operation(1j)), 3)
    assert_reads(cirq.H(a), call, call.controlled_by(b))


class Defined(cirq.Gate):
    """A gate with a decomposition."""

    def __init__(self, width, parts):
        self.width, self.parts = width, parts

    def _num_qubits_(self):
        return self.width

    def _decompose_(self, qubits):
        return self.parts(*qubits)


class AlsoByMatrix(Defined):
    def __init__(self, matrix, parts):
        super().__init__(len(matrix).bit_length() - 1, parts)
        self.matrix = matrix

    def _unitary_(self):
        return self.matrix


class AlsoByAction(Defined):
    def _apply_unitary_(self, arguments):
        arguments.target_tensor *= 1j
        qubits = cirq.LineQubit.range(self.width)
        return cirq.apply_unitaries(self.parts(*qubits), qubits, arguments)


def chain(*qubits):
    return [cirq.H(qubits[0]), *map(cirq.CX, qubits, qubits[1:])]


def test_a_users_gate_is_one_named_block_for_each_distinct_gate():
    def rotation(exponent):
        return Defined(2, lambda x, y: [cirq.CX(x, y), cirq.Z(y) ** exponent])

    flat = assert_reads(
        rotation(0.1)(a, b), rotation(0.1)(c, a), rotation(0.2)(a, b), rotation(0.1)(b, a) ** -1
    )
    first, again, other, inverse = (operation.gate for operation in flat.operations)
    assert first.name == "Defined"
    assert again == first != other
    assert inverse == first.inverse()


def test_a_subclass_is_not_taken_for_its_parent():
    class Impostor(cirq.XPowGate):
        def _apply_unitary_(self, arguments):
            return cirq.apply_unitary(cirq.H, arguments)

    class Renamed(cirq.CZPowGate):
        def __str__(self):
            return "CNOT"

    assert_reads(Impostor()(a), Renamed(exponent=0.3)(a, b))


@pytest.mark.parametrize("width", [2, 5])
def test_the_phase_that_a_decomposition_drops_is_kept(width):
    qubits = cirq.LineQubit.range(width)
    matrix = np.exp(0.4j) * cirq.unitary(cirq.Circuit(chain(*qubits)))
    for gate in (AlsoByMatrix(matrix, chain), AlsoByAction(width, chain)):
        [operation] = assert_reads(gate(*qubits)).operations
        assert len(operation.gate.body.operations) == width


def test_an_approximate_decomposition_yields_to_the_matrix_with_a_warning():
    gate = AlsoByMatrix(cirq.unitary(cirq.CZ**0.3), lambda x, y: [cirq.CZ(x, y) ** 0.3000001])
    with pytest.warns(LamqWarning, match="differs from its decomposition"):
        [operation] = assert_reads(gate(a, b)).operations
    assert isinstance(operation.gate.body.operations[0].gate, Matrix)


def test_a_gate_that_borrows_ancillas_is_read_without_them():
    assert_reads(cirq.testing.PhaseUsingCleanAncilla(0.3, 1, 2, 1)(b, a))
    assert_reads(cirq.testing.PhaseUsingDirtyAncilla(1, 2, 2)(b, a))


def test_a_users_operation_without_a_gate():
    class Pair(cirq.Operation):
        qubits = (c, a)

        def with_qubits(self, *qubits):
            raise NotImplementedError

        def _decompose_(self):
            return chain(c, a)

    assert_reads(Pair())


def test_wide_gates_go_through_their_definitions():
    qubits = cirq.LineQubit.range(400)
    circuit = cirq.Circuit(
        Defined(400, chain)(*qubits),
        cirq.qft(*qubits[:30]),
        cirq.QubitPermutationGate([*range(1, 400), 0])(*qubits),
        cirq.Y(qubits[100]).controlled_by(*qubits[:100]),
    )
    flat = read(circuit)
    assert [o.gate.body.size for o in flat.operations if isinstance(o.gate, Block)] == [
        400,
        480,
        399,
    ]
    assert len(flat.operations[-1].controls) == 100 and flat.phase == NO_TURN


def test_a_decomposition_too_wide_to_check_is_taken_with_a_warning():
    with pytest.warns(LamqWarning, match="too wide to check"):
        assert read(cirq.Circuit(AlsoByAction(40, chain)(*cirq.LineQubit.range(40)))).size == 41


def test_final_measurements_and_initial_resets_are_dropped_with_one_warning():
    last = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.T(b), cirq.measure(b)))
    gates = [cirq.H(a), cirq.CX(a, b), last, cirq.measure(a, c, invert_mask=(True,))]
    gates.append(cirq.measure_single_paulistring(cirq.Y(d)))
    with pytest.warns(LamqWarning, match="4 final measurements and 1 initial reset") as seen:
        flat = read(cirq.Circuit(cirq.reset(a), gates))
    assert len(seen) == 1
    np.testing.assert_allclose(
        reference_matrix(flat), cirq.unitary(cirq.Circuit(gates)), atol=1e-12
    )
