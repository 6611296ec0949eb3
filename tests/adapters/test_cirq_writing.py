"""An exported Cirq circuit has the same matrix, and an imported one gets its own gates back."""

import random

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import block_diag

import lamq
from lamq.angles import HALF_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import KINDS, Gate
from lamq_cirq.reading import read
from lamq_cirq.writing import write
from strategies.circuits import circuits, random_angle, reference_matrix
from strategies.cirq_circuits import cirq_circuits

a, b, c = cirq.LineQubit.range(3)


def assert_close(got, want):
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-11)


def assert_writes(circuit):
    written = write(circuit)
    assert written.all_qubits() == set(cirq.LineQubit.range(circuit.width))
    assert_close(cirq.unitary(written)[:, :: 2**circuit.fresh], reference_matrix(circuit))
    return written


@pytest.mark.parametrize("name", KINDS)
def test_each_named_gate_keeps_its_matrix_under_any_controls(name):
    rng, kind = random.Random(name), KINDS[name]
    gate = Gate(name, tuple(random_angle(rng) for _ in range(kind.angles)))
    for values in ((), (True,), (False,), (True, True), (True, False, True)):
        wires = rng.sample(range(kind.width + len(values)), kind.width + len(values))
        controls = tuple(zip(wires[kind.width :], values, strict=True))
        for each in (gate, gate.inverse()):
            operation = Operation(each, tuple(wires[: kind.width]), controls)
            assert_writes(Circuit(len(wires), (operation,)))


@settings(max_examples=60)
@given(circuits())
def test_random_circuits_keep_their_matrix(circuit):
    assert_writes(circuit)


@settings(max_examples=25)
@given(cirq_circuits(max_qubits=3))
def test_an_import_keeps_its_matrix_through_source_and_under_control(circuit):
    matrix = cirq.unitary(circuit)
    term = lamq.loads(lamq.from_cirq(circuit).source())["main"]
    assert_close(cirq.unitary(lamq.to_cirq(term)), matrix)
    assert_close(cirq.unitary(lamq.to_cirq(lamq.adj(term))), matrix.conj().T)
    assert_close(
        cirq.unitary(lamq.to_cirq(lamq.ctl(term))), block_diag(np.eye(len(matrix)), matrix)
    )


def test_idle_wires_are_kept():
    written = assert_writes(Circuit(4, (Operation(Gate("X"), (2,), ((0, True),)),)))
    assert written == cirq.Circuit(cirq.CNOT(a, c), cirq.I(b), cirq.I(cirq.LineQubit(3)))


@pytest.mark.parametrize("operations", [(), (Operation(Gate("H"), (0,)),)])
def test_a_one_qubit_block_keeps_its_phase(operations):
    block = Block("part", Circuit(1, operations, Angle.inexact(0.3)))
    uses = Operation(block, (1,)), Operation(block.inverse(), (0,), ((1, False),))
    written = assert_writes(Circuit(2, uses, HALF_TURN / 2))
    call = written.operation_at(b, 0)
    assert_close(cirq.unitary(call), reference_matrix(block.body))
    # Cirq 1.8 fails on a gate of no qubits here.
    assert all(operation.qubits for operation in call.circuit.all_operations())
    assert read(cirq.Circuit(call)).flattened().operations == operations


def test_a_block_is_one_named_subcircuit_with_its_repetitions():
    block = Block("step", Circuit(2, (Operation(Gate("H"), (0,)), Operation(Gate("ECR"), (0, 1)))))
    uses = (Operation(block, (2, 0)),) * 3 + (Operation(block, (0, 1)),)
    first, second = assert_writes(Circuit(3, uses)).all_operations()
    assert (first.repetitions, first.qubits, first.circuit.tags) == (3, (c, a), ("step",))
    assert second.circuit is first.circuit


OWN_GATES = [
    *(cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.S**-1, cirq.T**-1, cirq.X**0.5, cirq.I),
    *(cirq.CZ, cirq.CNOT, cirq.CY, cirq.CCX, cirq.CCZ, cirq.CSWAP, cirq.SWAP),
    *(cirq.ISWAP, cirq.ISWAP**-1, cirq.SQRT_ISWAP, cirq.ZZ, cirq.rx(0.3), cirq.rz(0.3)),
    *(gate**0.37 for gate in (cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.XX, cirq.YY, cirq.ZZ)),
    *(
        gate**0.37
        for gate in (cirq.CZ, cirq.CX, cirq.CY, cirq.CCZ, cirq.CCX, cirq.SWAP, cirq.ISWAP)
    ),
    cirq.ZZPowGate(exponent=0.3, global_shift=-0.5),
    cirq.PhasedXPowGate(phase_exponent=0.1, exponent=0.3),
    cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.25, axis_phase_exponent=0.125),
    cirq.PhasedISwapPowGate(phase_exponent=0.1, exponent=0.3),
    cirq.FSimGate(0.3, 1.1),
    cirq.PhasedFSimGate(0.3, 0.1, 0.2, 0.4, 1.1),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=0)),
    cirq.TwoQubitDiagonalGate([0.1, 0.2, 0.3, 0.5]),
    cirq.H.controlled(),
    cirq.ry(0.3).controlled(control_values=[0]),
    cirq.X.controlled(3),
    (cirq.X**0.3).controlled(control_values=[1, 0]),
    (cirq.ZZ**0.3).controlled(2),
    cirq.FSimGate(0.3, 1.1).controlled(),
]


@pytest.mark.parametrize("gate", OWN_GATES, ids=lambda gate: repr(gate)[:40])
def test_a_round_trip_through_source_gives_cirqs_own_gate_back(gate):
    qubits = cirq.LineQubit.range(cirq.num_qubits(gate))
    qubits = qubits[1:] + qubits[:1]
    term = lamq.loads(lamq.from_cirq(cirq.Circuit(gate(*qubits))).source())["main"]
    [operation] = lamq.to_cirq(term).all_operations()
    assert operation.qubits == tuple(qubits)
    assert isinstance(gate, type(operation.gate)) or isinstance(operation.gate, type(gate))
    assert_close(cirq.unitary(operation), cirq.unitary(gate))


def test_powers_and_rotations_come_back_side_by_side():
    circuit = cirq.Circuit(
        cirq.rx(0.5)(a), cirq.Y(b) ** 0.3, cirq.ZZ(a, b) ** 0.7, cirq.CZ(a, b) ** 0.1
    )
    assert write(read(circuit)) == circuit


def test_a_block_is_recognised_by_its_contents_and_not_by_its_name():
    [fsim] = read(cirq.Circuit(cirq.FSimGate(0.3, 1.1)(a, b))).operations
    body = fsim.gate.body
    [renamed] = write(Circuit(2, (Operation(Block("other", body), (0, 1)),))).all_operations()
    assert isinstance(renamed.gate, cirq.FSimGate)
    for changed in (
        Circuit(2, body.operations, Angle.inexact(0.1)),
        Circuit(2, (*body.operations, Operation(Gate("H"), (0,)))),
        Circuit(2, (body.operations[0], body.operations[1]._replace(controls=((0, False),)))),
        Circuit(3, body.operations),
    ):
        block = Operation(Block("FSim", changed), tuple(range(changed.width)))
        assert_writes(Circuit(changed.width, (block,)))


def test_wide_circuits_need_no_matrix():
    controls = tuple((wire, wire % 2 == 0) for wire in range(100))
    gates = Gate("X"), Gate("U", (Angle.inexact(1), Angle.inexact(2), Angle.inexact(3)))
    circuit = Circuit(400, tuple(Operation(gate, (399,), controls) for gate in gates))
    again = read(write(circuit))
    assert again.width == 400
    assert [operation.controls for operation in again.operations if operation.controls] == [
        controls
    ] * 2
