import io
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier
from qiskit.circuit import library as lib
from qiskit.quantum_info import Statevector, random_unitary
from qiskit_aer import AerSimulator
from scipy.linalg import block_diag

from lamq.angles import Angle
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.engines.evaluation import matrix
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Gate, Matrix
from lamq_qiskit.reading import read
from lamq_qiskit.writing import synthesis, write
from qiskit_views import (
    EVERY_GATE,
    assert_equal,
    assert_equal_up_to_phase,
    controlled,
    cx_count,
    holding,
    operator,
)

HADAMARD = alone(Gate("H"))


@pytest.mark.parametrize("values", [(True,), (False,), (False, True)])
@pytest.mark.parametrize("name", EVERY_GATE)
def test_a_controlled_gate_acts_with_its_phase_just_where_the_controls_fire(name, values):
    gate = EVERY_GATE[name]
    firing = int("".join(str(int(value)) for value in values), 2)
    blocks = [gate.array if k == firing else np.eye(2**gate.width) for k in range(2 ** len(values))]
    assert_equal(operator(write(controlled(gate, values))), block_diag(*blocks))


@pytest.mark.parametrize("count", [1, 3, 5])
@pytest.mark.parametrize(
    "gate",
    [lib.ZGate(), lib.HGate(), lib.TGate(), lib.RYGate(0.3), lib.UGate(1, 2, 3), lib.SwapGate()],
    ids=lambda gate: gate.name,
)
def test_controls_cost_no_more_than_qiskits_own(gate, count):
    circuit = holding(AnnotatedOperation(gate, ControlModifier(count)))
    assert cx_count(write(read(circuit))) <= cx_count(circuit)


@pytest.mark.parametrize("name", ["X", "Z", "P", "RZ", "H", "SWAP"])
def test_hundreds_of_controls_are_one_gate_and_are_read_back_as_controls(name):
    circuit = controlled(EVERY_GATE[name], (True,) * 200)
    written = write(circuit)
    assert len(written.data) == 1
    assert read(written).operations == circuit.operations


def test_idle_wires_the_phase_and_the_order_of_outputs_are_kept():
    circuit = Circuit(3, (Operation(Gate("X"), (0,)),), Angle.inexact(0.5), order=(2, 0, 1))
    expected = np.exp(0.5j) * Statevector.from_label("010").data
    assert_equal(Statevector(write(circuit)).reverse_qargs().data, expected)


@pytest.mark.parametrize(
    "name", ["x", "unitary", "measure", "qft", "mcx", "x_o0", "s_dg", "XGate", "save_state", "y'"]
)
def test_no_block_is_mistaken_for_what_its_name_means_to_qiskit_or_aer(name):
    written = write(alone(Block(name, HADAMARD)))
    (gate,) = (item.operation for item in written.data)
    assert gate.name != name
    unrolled = transpile(written, basis_gates=["rz", "sx", "x", "s", "cx"], optimization_level=2)
    assert_equal(operator(unrolled), Gate("H").array)
    assert_equal(
        operator(holding(gate.inverse().control(1, annotated=False))),
        operator(holding(lib.CHGate())),
    )


def test_blocks_of_one_name_get_distinct_names_and_are_built_once():
    first, second = Block("step", HADAMARD), Block("step", alone(Gate("T")))
    gates = first, second, first, second.inverse()
    written = write(Circuit(1, tuple(Operation(gate, (0,)) for gate in gates)))
    assert [item.name for item in written.data] == ["step", "step_2", "step", "step_dg"]
    assert written.data[0].operation is written.data[2].operation


def test_aer_simulates_an_open_controlled_swap_rightly():
    swap = Operation(Gate("SWAP"), (1, 2), ((0, False),))
    written = write(Circuit(3, (Operation(Gate("X"), (1,)), swap)))
    written.save_statevector()
    state = AerSimulator().run(written).result().get_statevector()
    assert_equal(state.reverse_qargs().data, Statevector.from_label("001").data)


@pytest.mark.parametrize(
    "array",
    [
        np.eye(8)[[3, 0, 1, 2, 7, 6, 5, 4]] * 1j,
        np.diag(np.exp(1j * np.arange(16) ** 2)),
        np.kron(Gate("H").array, Gate("SWAP").array),
        # So near to a product that Qiskit's decomposer rounds it to one.
        lib.RZZGate(1e-6).to_matrix(),
        random_unitary(8, seed=3).data,
    ],
    ids=["permutation", "diagonal", "product", "nearly a product", "random"],
)
def test_a_synthesised_matrix_is_that_matrix(array):
    assert_equal(matrix(synthesis.synthesise(array)), array)
    assert_equal(operator(write(alone(Matrix.from_array(array)))), array)


def test_synthesis_keeps_a_rotation_that_is_under_its_own_tolerance():
    array = lib.RXXGate(2e-11).to_matrix()
    assert np.abs(matrix(synthesis.synthesise(array)) - array).max() < 1e-12


@pytest.mark.parametrize("count", [4, 20])
@pytest.mark.parametrize("name", ["X", "P", "RZ"])
def test_a_wrong_synthesis_of_many_controls_is_refused(monkeypatch, name, count):
    synthesise, unrolled = synthesis.multi_controlled.__wrapped__, synthesis.unrolled
    assert synthesise(EVERY_GATE[name], count).width == count + 1

    def faulty(circuit):
        stray = Operation(Gate("X"), (count,), ((0, True), (1, True), (2, False)))
        return replace(flat := unrolled(circuit), operations=(*flat.operations, stray))

    monkeypatch.setattr(synthesis, "unrolled", faulty)
    with pytest.raises(UnsupportedCircuitError, match="is another operator"):
        synthesise(EVERY_GATE[name], count)


def through_qpy(circuit):
    qpy.dump(circuit, file := io.BytesIO())
    return qpy.load(io.BytesIO(file.getvalue()))[0]


EVERY_EXPORT = {
    **EVERY_GATE,
    "diagonal": Matrix.from_array(np.diag(np.exp(1j * np.arange(16) ** 2))),
    "block": Block("step", Circuit(1, HADAMARD.operations, Angle.inexact(0.3))),
}


@pytest.mark.parametrize("name", EVERY_EXPORT)
def test_qiskits_own_writers_take_every_export(name):
    gate = EVERY_EXPORT[name]
    uses = [(), (True,)] + [(False, True)] * (gate.width == 1)
    width = gate.width + len(uses[-1])
    operations = [each for values in uses for each in controlled(gate, values).operations]
    written = write(Circuit(width, tuple(operations)))
    expected = operator(written)
    assert_equal(operator(through_qpy(written)), expected)
    # Both writers of OpenQASM drop global phases.
    for read_back in (
        QuantumCircuit.from_qasm_str(qasm2.dumps(written)),
        qasm3.loads(qasm3.dumps(written)),
    ):
        assert_equal_up_to_phase(operator(read_back), expected)


def test_a_diagonal_keeps_its_small_angles_and_costs_no_more_than_qiskits():
    entries = np.exp(1j * np.sin(np.arange(64) / 640))
    written = write(alone(Matrix.from_array(np.diag(entries))))
    np.testing.assert_allclose(operator(written), np.diag(entries), rtol=0, atol=1e-13)
    assert cx_count(written) <= cx_count(holding(lib.DiagonalGate(entries)))
