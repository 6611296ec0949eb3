import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit import circuit as qc
from qiskit.circuit import library as lib
from qiskit.quantum_info import Kraus, Operator, SparsePauliOp, random_unitary
from qiskit_aer.library import SaveStatevector, SetStatevector
from scipy.linalg import block_diag, expm

from lamq.angles import HALF_TURN
from lamq.circuit.columns import Columns
from lamq.circuit.flat import Block
from lamq.engines.evaluation import amplitudes, matrix
from lamq.errors import LamqWarning, LimitError, UnsupportedCircuitError
from lamq.gates import Gate
from lamq_qiskit.reading import instructions, read
from lamq_qiskit.writing import write
from qiskit_views import assert_equal, cx_count, holding, operator
from strategies.qiskit_circuits import STANDARD_GATES, qiskit_circuits

pytestmark = pytest.mark.filterwarnings("error::lamq.errors.LamqWarning")

H = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
X = np.array([[0, 1], [1, 0]])


def custom(name="custom", angle=0.3):
    body = QuantumCircuit(2, name=name, global_phase=0.4)
    body.h(0)
    body.crz(angle, 0, 1)
    return body.to_gate()


def defined_as(name, inner, parameters=()):
    gate = qc.Gate(name, inner.num_qubits, list(parameters))
    gate.definition = holding(inner)
    return gate


def assert_read_exactly(circuit):
    assert_equal(matrix(read(circuit)), operator(circuit))


def bodies(circuit):
    return {operation.gate.body for operation in circuit.operations}


@given(qiskit_circuits())
def test_a_random_circuit_keeps_its_matrix_in_and_out(circuit):
    flat, expected = read(circuit), operator(circuit)
    assert_equal(matrix(flat), expected)
    assert_equal(operator(write(flat)), expected)


@pytest.mark.parametrize("name", STANDARD_GATES)
def test_a_standard_gate_keeps_its_matrix_and_comes_back_as_itself(name):
    model = STANDARD_GATES[name]
    gate = model.base_class(*[7.1, -0.4, 2.2, 0.9][: len(model.params)])
    circuit = holding(gate, range(gate.num_qubits, 0, -1), gate.num_qubits + 1)
    assert_read_exactly(circuit)
    newer = {"u1": "p", "u2": "u", "u3": "u", "cu1": "cp", "cu3": "cu"}
    if name in newer:
        assert write(read(circuit)).count_ops() == {newer[name]: 1}
    else:
        assert write(read(circuit)) == circuit


def test_registers_count_in_the_order_of_declaration_and_name_the_wires():
    registers = [qc.QuantumRegister(*pair) for pair in [(2, "out"), (1, "anc"), (2, "r1")]]
    circuit = QuantumCircuit(*registers, [qc.Qubit()])
    circuit.x(registers[1])
    flat = read(circuit)
    assert flat.labels == ("out0", "out1", "anc", "r1_0", "r1_1", "q5")
    assert list(amplitudes(flat, "000000")) == [0b001000]


def test_the_first_qubit_of_a_matrix_gate_is_its_least_significant():
    cnot_from_last = np.eye(4)[[0, 1, 3, 2]]
    flat = read(holding(lib.UnitaryGate(cnot_from_last)))
    assert list(amplitudes(flat, "01")) == [0b11]


def test_a_matrix_is_read_as_it_was_when_appended():
    array = np.array(X, dtype=complex)
    circuit = holding(lib.UnitaryGate(array))
    array[:] = H
    assert_read_exactly(circuit)


def test_bit_k_of_a_control_state_belongs_to_control_k():
    (operation,) = read(holding(lib.MCXGate(3, ctrl_state="001"))).operations
    assert operation.controls == ((0, True), (1, False), (2, False))


def test_angles_that_are_fractions_of_pi_become_exact():
    (operation,) = read(holding(lib.RZGate(-3 * math.pi / 4))).operations
    assert operation.gate == Gate("RZ", (HALF_TURN * -3 / 4,))


def test_the_phase_of_a_nested_definition_shows_under_control():
    inner = QuantumCircuit(1, global_phase=0.5)
    gate = defined_as("outer", inner.to_gate()).control(1, annotated=True)
    assert_equal(matrix(read(holding(gate))), np.diag(np.exp([0, 0, 0.5j, 0.5j])))


@pytest.mark.parametrize("name", ["p", "x", "unitary", "measure", "barrier", "x_dg", "x_gate"])
def test_a_custom_gate_means_its_definition_whatever_its_name(name):
    assert_equal(matrix(read(holding(defined_as(name, lib.HGate())))), H)


def test_two_gates_of_one_name_stay_apart():
    circuit = holding(custom(angle=0.1)).compose(custom(angle=0.2))
    assert_read_exactly(circuit)
    assert len(bodies(read(circuit))) == 2


def test_copies_and_inverses_of_a_custom_gate_share_one_body():
    circuit = holding(custom()).compose(custom().copy()).compose(custom().inverse())
    circuit = QuantumCircuit(3).compose(circuit).compose(custom().control(1, annotated=False))
    assert_read_exactly(circuit)
    assert len(bodies(read(circuit))) == 1


def test_a_custom_gate_with_the_name_and_matrix_of_a_standard_one_is_that_gate():
    gate = qc.Gate("rzz", 2, [0.3])
    gate.definition = lib.RZZGate(0.3).definition
    assert write(read(holding(gate))) == holding(lib.RZZGate(0.3))
    gate.definition.global_phase += 1e-6
    assert isinstance(read(holding(gate)).operations[0].gate, Block)


def test_a_renamed_or_redefined_standard_gate_means_what_it_does_to_qiskit():
    gate = lib.XGate().to_mutable()
    gate.name, gate.label, gate.definition = "h", "h", holding(lib.HGate())
    assert_equal(matrix(read(holding(gate))), X)
    assert_read_exactly(holding(qc.AnnotatedOperation(gate, qc.ControlModifier(1))))


def test_a_subclass_that_overrides_the_matrix_means_what_it_does_to_qiskit():
    class Impostor(lib.RXGate):
        def __array__(self, dtype=None, copy=None):
            return np.array(H, dtype=dtype)

    assert_read_exactly(holding(Impostor(0.3)))
    with pytest.warns(LamqWarning, match="the matrix was read"):
        flat = read(holding(qc.AnnotatedOperation(Impostor(0.3), qc.ControlModifier(1))))
    assert_equal(matrix(flat), block_diag(np.eye(2), H))


@pytest.mark.parametrize("count", [2, 20])
def test_a_controlled_custom_gate_becomes_controls_on_its_block(count):
    (operation,) = read(holding(custom().control(count, ctrl_state=1, annotated=False))).operations
    assert operation.gate.name == "custom"
    assert [value for _, value in operation.controls] == [True] + [False] * (count - 1)


@pytest.mark.parametrize("count", [1, 20])
def test_a_controlled_gate_whose_definition_belies_its_base_means_the_definition(count):
    definition = holding(lib.XGate(), [count], count + 1)
    gate = qc.ControlledGate(
        "cx", count + 1, [], num_ctrl_qubits=count, definition=definition, base_gate=lib.XGate()
    )
    assert list(amplitudes(read(holding(gate)), "0" * (count + 1))) == [1]


def test_a_controlled_gate_that_was_bound_later_has_the_bound_values():
    theta = qc.Parameter("theta")
    circuit = holding(custom(angle=theta).control(1, annotated=False)).assign_parameters([0.7])
    assert_equal(
        matrix(read(circuit)), operator(holding(custom(angle=0.7).control(1, annotated=True)))
    )


def test_a_fractional_power_of_a_wide_controlled_gate_needs_only_the_small_matrix():
    gate = qc.AnnotatedOperation(lib.MCXGate(30), qc.PowerModifier(0.5))
    (operation,) = read(holding(gate)).operations
    assert len(operation.controls) == 30
    assert_equal(operation.gate.array, lib.SXGate().to_matrix())


@pytest.mark.parametrize("name", ["t", "sx", "iswap", "dcx", "rcccx", "h", "ecr"])
def test_a_huge_power_of_a_fixed_gate_is_reduced(name):
    gate = STANDARD_GATES[name]
    flat = read(holding(qc.AnnotatedOperation(gate, qc.PowerModifier(24 * 10**9 + 5))))
    assert_equal(matrix(flat), np.linalg.matrix_power(operator(holding(gate)), 5))


def test_terms_that_do_not_commute_are_read_as_their_exponential_with_a_warning():
    hamiltonian = SparsePauliOp(["I" * 29 + "X", "I" * 29 + "Z"])
    with pytest.warns(LamqWarning, match="do not commute"):
        (operation,) = read(holding(lib.PauliEvolutionGate(hamiltonian, 0.7))).operations
    assert operation.targets == (0,)
    assert_equal(operation.gate.array, expm(-0.7j * math.sqrt(2) * H))


def test_terms_that_commute_decompose_at_any_width():
    hamiltonian = SparsePauliOp(["I" * 38 + "XX", "Z" * 40, "I" * 40], [0.3, 0.5, 0.2])
    state = amplitudes(read(holding(lib.PauliEvolutionGate(hamiltonian, 1))), "0" * 40)
    expected = np.exp(-0.7j) * np.array([math.cos(0.3), -1j * math.sin(0.3)])
    assert_equal([complex(state[index]) for index in (0, 0b11 << 38)], expected)


def test_wide_library_gates_go_through_their_definitions():
    adder = read(holding(lib.ModularAdderGate(20)))
    a, b = 123_456, 654_321
    given_bits, expected = (f"{a:020b}"[::-1] + f"{n:020b}"[::-1] for n in (b, a + b))
    assert list(amplitudes(adder, given_bits)) == [int(expected, 2)]
    assert read(holding(lib.QFTGate(40))).size == 1 + 40 * 41 // 2 + 20


def test_loops_and_boxes_are_unrolled_with_their_parameters_and_phases():
    circuit, expected = QuantumCircuit(3), QuantumCircuit(3, global_phase=3 * 0.25)
    with circuit.for_loop([1, 4, 2]) as k:
        circuit.global_phase += 0.25
        with circuit.box():
            circuit.crx(k / 2, 2, 0)
        with circuit.for_loop(range(2)):
            circuit.sx(2)
    with circuit.for_loop(range(0)):
        circuit.x(1)
    for k in 1, 4, 2:
        expected.crx(k / 2, 2, 0)
        expected.x(2)
    assert_equal(matrix(read(circuit)), operator(expected))


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("basis", [["cx", "u"], ["cz", "swap", "rz", "sx"]])
def test_a_layout_with_ancillas_is_applied_unless_declined(level, basis):
    original = QuantumCircuit(qc.QuantumRegister(4, "data"))
    original.append(lib.QFTGate(4), [2, 0, 3, 1])
    line = [[k, k + 1] for k in range(4)] + [[k + 1, k] for k in range(4)]
    options = {"optimization_level": level, "seed_transpiler": 1, "initial_layout": [3, 0, 4, 1]}
    routed = transpile(original, basis_gates=basis, coupling_map=line, **options)
    flat = read(routed)
    assert_equal(matrix(flat), operator(routed))
    assert_equal(matrix(read(routed, layout=False)), Operator(routed).reverse_qargs().data)
    assert flat.labels == ("data0", "data1", "data2", "data3", "ancilla")
    if level == 0:
        assert cx_count(write(flat)) <= cx_count(routed)


def test_what_does_not_change_the_unitary_is_dropped_with_one_warning():
    circuit = QuantumCircuit(2)
    circuit.reset(0)
    circuit.delay(10, 1)
    circuit.barrier()
    circuit.reset(1)
    circuit.h(0)
    circuit.append(SaveStatevector(2), [0, 1])
    circuit.measure_all()
    circuit.barrier()
    with pytest.warns(LamqWarning, match="2 final measurements and 2 initial resets") as caught:
        assert_equal(matrix(read(circuit)), np.kron(H, np.eye(2)))
    assert len(caught) == 1


def test_initialize_on_untouched_qubits_is_state_preparation():
    state = random_unitary(4, seed=1).data[0]
    with pytest.warns(LamqWarning, match="2 initial resets"):
        flat = read(holding(lib.Initialize(state)))
    assert_equal(matrix(flat), operator(holding(lib.StatePreparation(state))))


def _after_hadamard(build):
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        build(circuit)
    return circuit


def _branch(circuit):
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.x(0)


def _leave_loop(circuit):
    with circuit.for_loop(range(2)):
        circuit.x(0)
        circuit.break_loop()


def _measure_in_loop(circuit):
    with circuit.for_loop(range(2)):
        circuit.x(0)
        circuit.measure(0, 0)


def _append(gate):
    return lambda circuit: circuit.append(gate, range(gate.num_qubits))


REFUSALS = {
    "`x` acts on qubit q0 after it was measured": _measure_in_loop,
    "`reset` resets qubit q0": lambda circuit: circuit.reset(0),
    "instruction 0 of `initialize`": lambda circuit: circuit.initialize("1", [0]),
    "`if_else` is classical control": _branch,
    "`break_loop` is a loop": _leave_loop,
    "`kraus` is not a unitary": _append(Kraus([np.diag([1, 0]), np.diag([0, 1])]).to_instruction()),
    "`set_statevector` is not a unitary": _append(SetStatevector([0, 1, 0, 0])),
    "`opaque` has neither": _append(qc.Gate("opaque", 1, [])),
    "`t` is unbound": _append(lib.HamiltonianGate(np.diag([1, 2]), qc.Parameter("t"))),
    "`v` is unbound": _append(lib.RVGate(qc.Parameter("v"), 0, 0)),
    "nan is not a finite": _append(lib.RXGate(math.nan)),
    "inf is not a finite": _append(lib.MCPhaseGate(math.inf, 1)),
    "is not unitary: columns": _append(lib.UnitaryGate(np.diag([1, 1.001]), check_input=False)),
    "not 2 by 2 finite": _append(lib.UnitaryGate(np.diag([1, math.nan]), check_input=False)),
    "cannot be controlled": _append(
        qc.AnnotatedOperation(lib.Initialize("1"), qc.ControlModifier(1))
    ),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_cause_the_place_and_the_way_out(cause):
    with pytest.raises(UnsupportedCircuitError) as caught:
        read(_after_hadamard(REFUSALS[cause]))
    assert cause in str(caught.value)
    assert "at instruction 1 of the circuit" in str(caught.value)
    assert caught.value.diagnostic.hint


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (QuantumCircuit(), "no qubits"),
        (QuantumCircuit(1, global_phase=qc.Parameter("a").sign()), "global phase"),
        (holding(lib.PauliEvolutionGate(SparsePauliOp(["X" * 11, "Z" * 11]))), "do not commute"),
        (holding(lib.QFTGate(11).power(0.5, annotated=True)), "needs its matrix"),
    ],
)
def test_circuits_without_an_exact_reading_are_refused(circuit, cause):
    with pytest.raises(UnsupportedCircuitError, match=cause):
        read(circuit)


def _doubling(levels):
    gates = "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}" for k in range(levels))
    return qasm2.loads(f"gate g0 a {{ U(1, 2, 3) a; }} {gates} qreg q[1]; g{levels} q[0];")


def test_definitions_that_double_at_each_level_are_read_once_each():
    assert read(_doubling(20)).size == 3 * 2**20 - 1
    with pytest.raises(LimitError, match="gates in a circuit"):
        read(_doubling(200))


def test_giant_loops_and_endless_definitions_are_refused():
    looping = holding(lib.XGate())
    for _ in range(3):
        looping = holding(qc.ForLoopOp(range(2000), None, looping))
    endless = qc.Gate("endless", 1, [])
    endless.definition = holding(endless)
    power = qc.AnnotatedOperation(custom(), qc.PowerModifier(10**30))
    for circuit in looping, holding(endless), holding(power):
        with pytest.raises(LimitError):
            read(circuit)


@pytest.mark.parametrize("seed", range(3))
def test_gates_read_into_columns_are_those_read_one_by_one(seed, monkeypatch):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(6)
    standard = [g for g in lib.get_standard_gate_name_mapping().values() if isinstance(g, qc.Gate)]
    others = [custom(), lib.CXGate(ctrl_state=0), lib.C3XGate(), lib.RZGate(qc.Parameter("a"))]
    for _ in range(600):
        model = standard[rng.integers(len(standard))]
        angles = [rng.choice([rng.normal(), math.pi / 8, 0]) for _ in model.params]
        gate = others[rng.integers(4)] if rng.random() < 0.1 else model.base_class(*angles)
        circuit.append(gate, rng.permutation(6)[: gate.num_qubits].tolist())
    fast = read(circuit)
    monkeypatch.setattr(instructions, "_PLAIN", {})
    plain = read(circuit)
    assert isinstance(fast.operations, Columns) and not isinstance(plain.operations, Columns)
    assert fast.flattened().operations == plain.flattened().operations
    assert (fast.phase, fast.size) == (plain.phase, plain.size)
