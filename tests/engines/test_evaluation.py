import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.gates import Gate
from lamq.scalars import ONE
from strategies.backends import forced
from strategies.circuits import circuits, reference_matrix
from strategies.states import ket_vector, mirrored, random_ket

ENGINES = ["auto", "dense", "sparse"]


@pytest.fixture(autouse=True, scope="module")
def without_kernels():
    """The compiled kernels have tests of their own."""
    with forced("numpy"):
        yield


def as_vector(summands, width):
    return np.array([complex(summands.get(index, 0)) for index in range(2**width)])


@pytest.mark.parametrize("engine", ENGINES)
@given(circuits(max_width=4))
def test_matrices_agree_with_the_reference(engine, circuit):
    want = reference_matrix(circuit)
    np.testing.assert_allclose(evaluation.matrix(circuit, engine), want, atol=1e-12)
    little = want[np.ix_(mirrored(circuit.width), mirrored(circuit.inputs))]
    got = evaluation.matrix(circuit, engine, little_endian=True)
    np.testing.assert_allclose(got, little, atol=1e-12)


@pytest.mark.parametrize("engine", ENGINES)
@given(circuits(max_width=7), st.integers())
def test_states_agree_with_the_reference(engine, circuit, seed):
    ket = random_ket(seed, circuit.inputs)
    want = reference_matrix(circuit) @ ket_vector(ket)
    for initial in ket, ket_vector(ket):
        np.testing.assert_allclose(evaluation.state(circuit, initial, engine), want, atol=1e-12)
    little = evaluation.state(circuit, ket, engine, little_endian=True)
    np.testing.assert_allclose(little, want[mirrored(circuit.width)], atol=1e-12)
    turned = ket_vector(ket)[mirrored(circuit.inputs)]
    got = evaluation.state(circuit, turned, engine, little_endian_input=True)
    np.testing.assert_allclose(got, want, atol=1e-12)
    summands = evaluation.amplitudes(circuit, ket, engine)
    np.testing.assert_allclose(as_vector(summands, circuit.width), want, atol=1e-12)
    assert list(summands) == np.flatnonzero(np.abs(want) > 1e-13).tolist()


@given(circuits(exact=True), st.integers())
def test_exact_gates_give_exact_amplitudes(circuit, seed):
    ket = random_ket(seed, circuit.inputs)
    summands = evaluation.amplitudes(circuit, ket)
    assert all(amplitude.exact for amplitude in summands.values())
    want = reference_matrix(circuit) @ ket_vector(ket)
    np.testing.assert_allclose(as_vector(summands, circuit.width), want, atol=1e-12)


@given(circuits(), st.integers(0, 32), st.integers(0, 32))
def test_columns_are_a_slice_of_the_matrix(circuit, start, count):
    want = reference_matrix(circuit)[:, start : start + count]
    np.testing.assert_allclose(evaluation.columns(circuit, start, start + count), want, atol=1e-12)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("initial", ["", {0: ONE}, np.ones(1, dtype=complex)])
def test_a_circuit_may_have_no_inputs_or_no_wires(engine, initial):
    prepared = Circuit(2, (Operation(Gate("X"), (0,)),), HALF_TURN, fresh=2)
    for circuit, want in (prepared, [0, 0, -1, 0]), (Circuit(0, phase=HALF_TURN), [-1]):
        assert evaluation.state(circuit, initial, engine).tolist() == want
        assert evaluation.matrix(circuit, engine).T.tolist() == [want]
        summands = evaluation.amplitudes(circuit, initial, engine)
        assert as_vector(summands, circuit.width).tolist() == want
