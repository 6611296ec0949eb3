"""Compiled circuits against reduction, on generated terms."""

import numpy as np
import pytest

from lamq.compile.core_gates import compile_core
from lamq.compile.core_gates.compilation import _by_structure, _signature
from lamq.compile.core_gates.paths import Unstructured
from lamq.compile.from_term import circuit_of
from lamq.core.basis import basis, bits_of_value
from lamq.core.distribution import Distribution
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.process import more_frames
from strategies.circuits import reference_matrix
from strategies.core_gates import Writer, assumed, qubits


def reduced_matrix(definition, inputs, width):
    reducer, body = Reducer(10**7), lower(definition.body)
    matrix = np.zeros((2**width, 2**inputs), dtype=complex)
    for column, value in enumerate(basis(qubits(inputs)) if inputs else [None]):
        result = reducer.apply(body, Distribution.of(value)) if inputs else reducer.value(body)
        for term, amplitude in result.items():
            matrix[int(bits_of_value(term), 2), column] = complex(amplitude)
    return matrix


@more_frames
def agrees(writer, body, inputs, width):
    source = writer.program(body)
    definition = assumed(source, inputs, width)
    circuit = compile_core(definition, circuit_of)
    assert (circuit.inputs, circuit.width) == (inputs, width)
    error = np.abs(reference_matrix(circuit) - reduced_matrix(definition, inputs, width)).max()
    assert error < 1e-10, source
    if writer.exact:
        flat = circuit.flattened()
        assert flat.phase.factor.exact and all(gate.exact for gate, _, _ in flat.operations), source


@pytest.mark.parametrize("seed", range(120))
def test_a_compiled_gate_equals_its_reduction(seed):
    writer, width = Writer(seed, exact=seed % 3 == 0), 1 + seed % 4
    agrees(writer, writer.gate(width, 2), width, width)


@pytest.mark.parametrize("seed", range(40))
def test_a_compiled_isometry_equals_its_reduction(seed):
    writer, inputs = Writer(seed, exact=seed % 5 == 0), 1 + seed % 2
    width = inputs + 1 + seed % 3 // 2
    agrees(writer, writer.isometry(inputs, width, 1), inputs, width)


@pytest.mark.parametrize("seed", range(40))
def test_a_compiled_state_equals_its_reduction(seed):
    writer, width = Writer(seed, exact=seed % 3 == 0), 1 + seed % 4
    agrees(writer, writer.state(width, 2), 0, width)


@pytest.mark.parametrize("seed", range(80))
@more_frames
def test_structure_is_used_just_where_it_gives_the_terms_own_map(seed):
    writer, width = Writer(seed, flaws=0.25), 2 + seed % 2
    source = writer.program(writer.gate(width, 2))
    definition = assumed(source, width, width)
    expected = reduced_matrix(definition, width, width)
    try:
        circuit = _by_structure(definition, _signature(definition), circuit_of, False)
    except Unstructured:
        assert not np.allclose(expected.conj().T @ expected, np.eye(2**width)), source
    else:
        assert np.abs(reference_matrix(circuit) - expected).max() < 1e-10, source
