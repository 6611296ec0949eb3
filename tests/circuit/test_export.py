import numpy as np
from hypothesis import given

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.passes.export import exportable
from lamq.gates import Gate
from strategies.circuits import circuits, reference_matrix

H, T = Operation(Gate("H"), (0,)), Operation(Gate("T"), (0,))


def has_controlled_block(circuit):
    return any(
        isinstance(gate, Block) and (controls or has_controlled_block(gate.body))
        for gate, _, controls in circuit.operations
    )


@given(circuits())
def test_the_exportable_form_is_the_same_map(circuit):
    result = exportable(circuit)
    assert result.order is None and not has_controlled_block(result)
    assert np.abs(reference_matrix(result) - reference_matrix(circuit)).max() < 1e-10


def test_nothing_cancels_outside_a_control():
    body = Circuit(1, (H, H))
    circuit = Circuit(1, (H, H, Operation(Block("twice", body), (0,))))
    assert exportable(circuit).operations == circuit.operations


def test_uses_of_a_controlled_block_share_its_body():
    block = Block("turn", Circuit(1, (H, T, H)))
    uses = Operation(block, (1,), ((0, True),)), Operation(block.inverse(), (0,), ((1, True),))
    first, second = (gate for gate, _, _ in exportable(Circuit(2, uses)).operations)
    assert first.body is second.body and second.adjoint
    assert [len(operation.controls) for operation in first.body.operations] == [0, 1, 0]
