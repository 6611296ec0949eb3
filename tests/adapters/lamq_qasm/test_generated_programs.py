import pytest

from lamq.engines.evaluation import matrix
from lamq_qasm.reading import read
from qiskit_views import assert_equal
from strategies.qasm_programs import program


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("version", [2, 3])
def test_a_long_program_has_the_matrix_that_was_built_beside_it(version, seed):
    text, expected = program(seed, version)
    assert_equal(matrix(read(text)), expected)
