import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.passes.control import control
from lamq.circuit.passes.export import exportable
from lamq.gates import Gate
from strategies.circuits import random_circuit, reference_matrix


def gate(name, *wires, angle=None):
    """The last wire is the target, and the others control."""
    parameters = () if angle is None else (HALF_TURN * angle / 64,)
    return Operation(Gate(name, parameters), wires[-1:], tuple((wire, True) for wire in wires[:-1]))


def undone(operations):
    return [operation.inverse() for operation in reversed(operations)]


def block(operations, width=3):
    return Operation(Block("f", Circuit(width, tuple(operations))), tuple(range(width)))


def checked(circuit, values=(True,)):
    result = control(circuit, values)
    blocks = [np.eye(2**circuit.width)] * 2 ** len(values)
    blocks[int("".join(str(int(value)) for value in values), 2)] = reference_matrix(circuit)
    assert np.abs(reference_matrix(result) - block_diag(*blocks)).max() < 1e-10
    return result


def under_control(operations, width=3, **options):
    """The names of the gates that get the control."""
    result = exportable(checked(Circuit(width, tuple(operations), **options))).flattened()
    return [operation.gate.name for operation in result.operations if 0 in operation.wires]


def planted(rng, width, depth):
    def piece():
        size = rng.randint(0, 5)
        return list(random_circuit(rng, width, size, fresh=False, order=False).operations)

    operations = piece()
    for _ in range(rng.randint(1, 3) if depth else 0):
        outer = piece() if rng.random() < 0.7 else [block(piece(), width)]
        operations += [*outer, *planted(rng, width, depth - 1), *undone(outer)]
    return [block(operations, width)] if rng.random() < 0.2 else operations


@pytest.mark.parametrize("seed", range(60))
def test_control_is_block_diagonal(seed):
    rng = random.Random(seed)
    width = rng.randint(1, 4)
    frame = random_circuit(rng, width, 0, fresh=False)
    values = [rng.random() < 0.6 for _ in range(rng.randint(1, 2))]
    checked(replace(frame, operations=tuple(planted(rng, width, 2))), values)


@pytest.mark.parametrize("seed", range(60))
def test_control_is_block_diagonal_where_most_gates_could_pair(seed):
    rng = random.Random(seed)
    choices = [gate(name, *rng.sample(range(3), rng.randint(1, 2))) for name in "XHSZX"]
    choices += undone(choices)
    order = tuple(rng.sample(range(3), 3)) if seed % 3 == 0 else None
    checked(Circuit(3, tuple(rng.choices(choices, k=rng.randint(2, 60))), order=order))


F = [gate("H", 0), gate("X", 0, 1), gate("H", 0), gate("T", 1), gate("X", 0, 1), gate("S", 1, 2)]
OTHER = [gate("X", 2, 1), gate("T", 2), gate("H", 0), gate("X", 2, 1), gate("RZ", 0, 1, angle=3)]
G = [gate("RY", wire, angle=1 + wire) for wire in range(3)]
LAYER = [gate("H", wire) for wire in range(3)]


@pytest.mark.parametrize(
    ("operations", "copies"),
    [
        ([*F, *G, *undone(F)], 1),
        ([*undone(F), *G, *F], 1),
        ([*F, *OTHER, *G, *undone(OTHER), *undone(F)], 1),
        ([*F, *G, *undone(F), *OTHER, *G, *undone(OTHER)], 2),
        ([*G, *F, *G, *undone(F), *G, *F, *G, *undone(F), *G], 5),
        ([*F, *G, *OTHER, *G, *undone(OTHER), *G, *undone(F), *G], 4),
        ([*G, *LAYER, *G, *LAYER, *G, *LAYER, *G, *LAYER], 4),
        ([block(F), *G, block(F).inverse()], 1),
        ([block(F), *G, block(undone(F))], 1),
        ([block(F), *G, *undone(F)], 1),
        ([block(LAYER), *G, block(LAYER)], 1),
        ([block([*F, *G, *undone(F)]), *G], 2),
    ],
)
def test_only_the_filling_of_a_sandwich_is_controlled(operations, copies):
    assert under_control(operations) == ["RY"] * 3 * copies


def test_pairs_may_interleave_on_different_wires():
    operations = [
        gate("T", 0),
        gate("H", 1),
        *G,
        gate("T", 0).inverse(),
        gate("Y", 0),
        gate("H", 1),
    ]
    assert under_control(operations) == ["RY", "RY", "RY", "Y"]


def test_a_gate_that_resembles_the_sandwich_does_not_break_it():
    operations = [gate("H", 0), *OTHER, *G, *undone(OTHER), gate("Y", 0)]
    assert sorted(under_control(operations)) == ["H", "RY", "RY", "RY", "Y"]


def test_inverses_cancel_however_they_are_spelt():
    operations = [gate("S", 0), gate("Z", 1, 2), gate("P", 0, angle=-32), gate("Z", 2, 1)]
    assert checked(Circuit(3, (*F, *operations, *undone(F)))).operations == ()


def test_a_permutation_of_the_outputs_becomes_controlled_swaps():
    assert under_control([], order=(1, 2, 0)) == ["SWAP", "SWAP"]


def test_a_sandwich_around_a_permutation_is_seen():
    moved = [operation.moved((1, 0, 2)) for operation in undone(F)]
    assert under_control([*F, *moved], order=(1, 0, 2)) == ["SWAP"]


def test_a_global_phase_becomes_a_phase_gate_on_the_controls():
    result = checked(Circuit(1, phase=HALF_TURN / 8), (True, False))
    assert result.operations == (Operation(Gate("P", (HALF_TURN / 8,)), (0,), ((1, False),)),)
    assert checked(Circuit(1, phase=HALF_TURN * 2)).operations == ()


def test_controls_merge_into_one_gate():
    [operation] = control(control(Circuit(2, (gate("X", 0, 1),))), (False,)).operations
    assert operation == Operation(Gate("X"), (3,), ((0, False), (1, True), (2, True)))


def test_a_block_keeps_its_name_where_opening_it_gains_nothing():
    [operation] = checked(Circuit(3, (block([*F, *G, *undone(F)]),))).operations
    assert operation.gate.name == "f"


def test_long_sandwiches_in_a_row_are_found():
    rng = random.Random(0)
    operations = []
    for _ in range(4):
        outer = [
            gate(rng.choice("XHT"), *rng.sample(range(3), rng.randint(1, 2))) for _ in range(600)
        ]
        operations += [*G, *outer, *G, *undone(outer)]
    result = control(Circuit(3, tuple(operations)))
    assert sum(0 in operation.wires for operation in result.operations) == 8 * len(G)
