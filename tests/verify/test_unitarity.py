import numpy as np
import pytest

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.errors import EvaluationError
from lamq.gates import Gate, Matrix
from lamq.verify.unitarity import deviation, require_unitary

# Small enough for the whole product, and large enough for random vectors; square and tall.
SHAPES = [(3, 3), (64, 4), (512, 512), (1024, 300)]


def fourier(rows, columns):
    return np.exp(2j * np.pi * (np.outer(range(rows), range(columns)) % rows) / rows) / rows**0.5


@pytest.mark.parametrize("shape", SHAPES)
def test_unitaries_and_isometries_pass(shape):
    assert require_unitary(fourier(*shape)) < 1e-13


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("start", [fourier, lambda *shape: np.eye(*shape, dtype=complex)])
@pytest.mark.parametrize("fault", ["entry", "scaled column", "repeated column", "not a number"])
def test_one_corrupted_entry_or_column_is_caught(shape, start, fault):
    matrix = start(*shape)
    match fault:
        case "entry":
            matrix[1, -1] += 1e-7
        case "scaled column":
            matrix[:, 2] *= 1 + 1e-8
        case "repeated column":
            matrix[:, -1] = matrix[:, 0]
        case "not a number":
            matrix[-1, 0] = np.nan
    with pytest.raises(EvaluationError, match="the matrix is not"):
        require_unitary(matrix)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_deviation_is_that_of_the_gram_matrix(shape):
    assert deviation(1.001 * fourier(*shape)) == pytest.approx(1.001**2 - 1)


def test_gates_are_checked_even_where_their_faults_cancel():
    gates = [Matrix.from_array(scale * Gate("H").array) for scale in (1.25, 0.8)]
    circuit = Circuit(1, tuple(Operation(gate, (0,)) for gate in gates))
    matrix = evaluation.matrix(circuit)
    assert deviation(matrix) < 1e-15
    assert deviation(matrix, circuit) == pytest.approx(1.25**2 - 1)
    with pytest.raises(EvaluationError, match="a gate of the circuit"):
        require_unitary(matrix, circuit)


def test_gates_within_the_tolerance_may_add_up_past_it():
    rounded = Matrix.from_array(np.round(Gate("H").array, 9))
    circuit = Circuit(1, (Operation(rounded, (0,)),) * 1000)
    matrix = evaluation.matrix(circuit)
    assert require_unitary(matrix, circuit) == pytest.approx(1000 * (1 - 2 * 0.707106781**2), 1e-3)
    with pytest.raises(EvaluationError):
        require_unitary(matrix * (1 + 1e-4), circuit)
