import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lamq.engines import sparse
from strategies.circuits import circuits, reference_apply
from strategies.states import ket_vector, random_ket


@given(
    circuits(max_width=6, max_size=20, fresh=False, order=False), st.integers(), st.integers(0, 8)
)
def test_tables_agree_with_the_reference_on_wires_far_apart(circuit, seed, threshold):
    wires = random.Random(seed).sample(range(200), circuit.width)
    moved = tuple(operation.moved(wires) for operation in circuit.operations)

    def spread(vector):
        bits = [1 << 199 - wire for wire in reversed(wires)]
        return {
            sum(bit for place, bit in enumerate(bits) if index >> place & 1): complex(amplitude)
            for index, amplitude in enumerate(vector)
            if abs(amplitude) > 1e-13
        }

    vector = ket_vector(random_ket(seed, circuit.width))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sparse, "TABLE_SUMMANDS", threshold)
        got = sparse.run(replace(circuit, width=200, operations=moved), spread(vector), most=64)
    want = spread(reference_apply(circuit, vector))
    assert got.keys() == want.keys()
    np.testing.assert_allclose([got[index] for index in want], list(want.values()), atol=1e-12)
