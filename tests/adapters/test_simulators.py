"""Aer and Cirq's simulator get only forms that they simulate rightly."""

import numpy as np
import pytest
from hypothesis import given, settings

from lamq.angles import Angle
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.errors import LimitError
from lamq.gates import Gate
from lamq.limits import BOND, Limit
from lamq.verify.simulators import qiskit_export, vector_simulation
from lamq_qiskit.simulation import aer
from lamq_qiskit.simulation.matrix_product import MatrixProduct
from strategies.circuits import circuits, random_circuit, reference_apply


def as_matrix_product(circuit, bond=BOND):
    return aer.MatrixProductSimulation(qiskit_export(circuit), bond)


def on(name, *targets, controls=()):
    return Operation(Gate(name), targets, controls)


def random_state(width):
    vector = np.random.default_rng(width).normal(size=2 ** (width + 1)).view(complex)
    return vector / np.linalg.norm(vector)


def assert_simulated(circuit):
    vector = random_state(circuit.width)
    want = reference_apply(circuit, vector)
    for simulator in ("aer", "cirq"):
        assert np.linalg.norm(vector_simulation(simulator, circuit).state(vector) - want) < 1e-11
    if circuit.width < 8:
        found = as_matrix_product(circuit).amplitudes(dict(enumerate(vector)), range(len(vector)))
        # A random state has no coefficient small enough to drop, only a decomposition's error.
        assert np.linalg.norm(found.values - want) < 1e-11 + found.loss / 50
    assert np.array_equal(vector, random_state(circuit.width))


@settings(max_examples=30)
@given(circuits(max_width=6, fresh=False))
def test_random_circuits_on_random_states(circuit):
    assert_simulated(circuit)


def test_fifteen_qubits_where_aer_would_fuse_gates():
    gates = on("H", 0), on("X", 0, controls=((1, True),)), on("X", 0), on("S", 0), on("X", 0)
    for wires in (range(15), range(14, -1, -1)):
        assert_simulated(Circuit(15, tuple(gate.moved(wires) for gate in gates)))
    assert_simulated(random_circuit(1, 15, 25, fresh=False))


def test_open_controls_on_a_swap():
    assert_simulated(Circuit(3, (on("SWAP", 1, 2, controls=((0, False),)),)))
    assert_simulated(Circuit(4, (on("SWAP", 3, 0, controls=((2, False), (1, True))),)))


def test_final_swaps_idle_wires_and_the_global_phase():
    assert_simulated(
        Circuit(4, (on("T", 0), on("SWAP", 0, 2)), Angle.inexact(0.7), order=(2, 0, 1, 3))
    )
    assert_simulated(Circuit(2, (), Angle.inexact(0.7)))


def test_idle_wires_are_not_borrowed_as_zeros():
    controls = tuple((wire, True) for wire in range(4))
    assert_simulated(Circuit(7, (on("H", 4, controls=controls), on("X", 4, controls=controls))))


@pytest.mark.parametrize("name", ["x", "p", "cx_o0", "unitary", "measure", "save_statevector"])
def test_a_block_is_simulated_by_its_contents_whatever_its_name(name):
    block = Block(name, Circuit(1, (on("H", 0),), Angle.inexact(0.3)))
    assert_simulated(Circuit(2, (Operation(block, (1,)),)))


def test_a_long_circuit_is_given_to_aer_in_parts(monkeypatch):
    monkeypatch.setattr(aer, "_MOST_STEPS_AT_ONCE", 7)
    assert_simulated(random_circuit(2, 5, 12, fresh=False))


def bell_pairs(count):
    """Nested pairs, which take a bond of 2^count across the middle, made and then undone."""
    half = [on("H", wire) for wire in range(count)]
    half += [on("X", 2 * count - 1 - wire, controls=((wire, True),)) for wire in range(count)]
    # Aer swaps the qubits of each gate together, so a chain of gates puts them back in order.
    chain = [on("Z", wire + 1, controls=((wire, True),)) for wire in range(2 * count - 1)]
    return Circuit(2 * count, (*half, *chain, *chain[::-1], *half[::-1]))


def test_a_bond_that_grows_and_shrinks_again_is_never_cut_short():
    [amplitude], outside, _ = as_matrix_product(bell_pairs(6)).amplitudes("0" * 12, [0])
    assert abs(amplitude - 1) < 1e-11 and outside < 1e-22


@pytest.mark.parametrize("seed", range(4))
def test_a_few_kets_run_apart_give_the_image_of_their_sum(seed):
    circuit, vector = random_circuit(seed, 5, 20, fresh=False), np.zeros(32, dtype=complex)
    vector[[3, 8, 21, 30]] = random_state(2)
    want = reference_apply(circuit, vector)
    summands = {int(index): vector[index] for index in np.flatnonzero(vector)}
    found = as_matrix_product(circuit).amplitudes(summands, range(20))
    assert np.linalg.norm(found.values - want[:20]) < 1e-11 + found.loss
    assert found.outside == pytest.approx(np.linalg.norm(want[20:]) ** 2, abs=1e-9)


def test_too_much_entanglement_is_refused():
    circuit = random_circuit(3, 12, 80, fresh=False, matrices=False)
    with pytest.raises(LimitError, match="entanglement of 12 qubits"):
        as_matrix_product(circuit, Limit(8, "bonds")).amplitudes("+" * 12, [0])


def test_the_weight_outside_a_wide_support_keeps_all_its_digits():
    small, far = 3e-9j, 2**199 + 5
    state = MatrixProduct.of_summands({0: 0.6, 2**200 - 1: -0.8j, far: small}, 200, BOND)
    amplitudes, outside = state.split([2**200 - 1, 7, 0])
    np.testing.assert_allclose(amplitudes, [-0.8j, 0, 0.6], rtol=0, atol=1e-13)
    assert outside == pytest.approx(abs(small) ** 2, rel=1e-4, abs=0)
