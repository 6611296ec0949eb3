import math

import numpy as np
import pytest

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation, sparse
from lamq.engines.deadlines import clock
from lamq.engines.states import VectorView
from lamq.errors import LimitError
from lamq.gates import Gate
from lamq.scalars import ONE, PI, Float, rational, sqrt
from strategies.circuits import reference_apply
from strategies.states import ket_vector


def gate(name, target, *angles, controls=()):
    parameters = tuple(
        Angle(Float(angle) if isinstance(angle, float) else angle) for angle in angles
    )
    return Operation(Gate(name, parameters), (target,), tuple((wire, True) for wire in controls))


def float_hadamard(wire):
    return [gate("RZ", wire, math.pi / 2), gate("SX", wire), gate("RZ", wire, math.pi / 2)]


def toffoli_between_hadamards(a, b, target):
    """A doubly controlled Z, up to a global phase, in CX and float RZ."""
    operations = []
    for sign, control in (-1, b), (1, a), (-1, b), (1, a):
        operations += [
            gate("X", target, controls=[control]),
            gate("RZ", target, sign * math.pi / 4),
        ]
    flip = gate("X", b, controls=[a])
    return [*operations, gate("RZ", b, math.pi / 4), flip, gate("RZ", a, math.pi / 4),
            gate("RZ", b, -math.pi / 4), flip]  # fmt: skip


def ghz(width):
    spread = [gate("X", wire + 1, controls=[wire]) for wire in range(width - 1)]
    return Circuit(width, (gate("H", 0), *spread))


def test_a_wide_ghz_state_has_two_exact_summands():
    half = sqrt(rational(1, 2))
    assert evaluation.amplitudes(ghz(255), "0" * 255) == {0: half, 2**255 - 1: half}


def test_superpositions_that_a_transpiler_opens_early_are_opened_one_at_a_time():
    # Wire 2k + 2 becomes the conjunction of wires 2k and 2k + 1; all Hadamards come first.
    targets = range(2, 201, 2)
    operations = [part for target in targets for part in float_hadamard(target)]
    for target in targets:
        operations += toffoli_between_hadamards(target - 2, target - 1, target)
        operations += float_hadamard(target)
    start = int("1" + "10" * 70 + "00" + "10" * 29, 2)
    result = sparse.run(Circuit(201, tuple(operations)), {start: 1}, most=8)
    assert list(result) == [int("1" + "11" * 70 + "00" + "10" * 29, 2)]
    assert abs(*result.values()) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("name", ["RX", "RY"])
def test_a_half_turn_in_floats_leaves_one_summand(name):
    circuit = Circuit(100, tuple(gate(name, wire, math.pi) for wire in range(100)))
    assert list(evaluation.amplitudes(circuit, "0" * 100)) == [2**100 - 1]


@pytest.mark.parametrize("angle", [1e-13, 1e-30])
def test_a_true_small_amplitude_survives(angle):
    summands = evaluation.amplitudes(Circuit(1, (gate("RY", 0, angle),)), "0")
    assert complex(summands[1]) == pytest.approx(angle / 2, rel=1e-12, abs=0)


def test_small_differences_are_not_dropped_until_they_add_up():
    step = (gate("H", 1), gate("RZ", 1, 2e-14), gate("H", 1))
    result = sparse.run(Circuit(2, (gate("H", 0), *step * 2000)), {0: 1}, most=4)
    assert abs(result[1]) == pytest.approx(2000 * 1e-14 / math.sqrt(2), rel=0.05, abs=0)


def test_amplitudes_turn_to_floats_when_exact_ones_grow_too_large(monkeypatch):
    monkeypatch.setattr(evaluation, "_EXACT_BUDGET", 10_000)
    turns = [gate("RZ", 0, PI * rational(1, 2**k)) for k in range(1, 40)]
    circuit = Circuit(1, tuple(part for turn in turns for part in (gate("H", 0), turn)))
    summands = evaluation.amplitudes(circuit, "0")
    assert not summands[0].exact
    got = [complex(summands[0]), complex(summands[1])]
    np.testing.assert_allclose(got, reference_apply(circuit, [1, 0]), atol=1e-13)


@pytest.mark.parametrize("classical_gates", [0, 100])
def test_a_state_that_fills_goes_on_densely(classical_gates):
    start = [gate("X", (k + 1) % 9, controls=[k % 9]) for k in range(classical_gates)]
    turns = [gate("RY", wire, 0.3 + wire) for wire in range(9)]
    circuit = Circuit(9, (*start, *turns), Angle.inexact(0.4), 1, (3, 1, 2, 0, 8, 4, 5, 6, 7))
    summands = evaluation.amplitudes(circuit, "1+0-0010")
    assert isinstance(summands, VectorView)
    want = reference_apply(circuit, ket_vector("1+0-0010"))
    np.testing.assert_allclose([complex(value) for value in summands.values()], want, atol=1e-13)


def test_a_dense_run_leaves_no_summands_that_cancel():
    mixing = [gate("U", k % 10, 0.3 + k, 0.1 * k, 2.0, controls=[(k + 3) % 10]) for k in range(60)]
    half = Circuit(10, (*(gate("H", wire) for wire in range(10)), *mixing))
    summands = evaluation.amplitudes(
        Circuit(10, half.operations + half.inverse.operations), "1" * 10
    )
    assert list(summands) == [1023]
    assert len(summands) == 1
    assert 5 not in summands


def test_an_input_with_too_many_summands_is_refused():
    with pytest.raises(LimitError, match="300 qubits is past the limit of 1,048,576 summands"):
        evaluation.amplitudes(ghz(300), "+" * 300)


@pytest.mark.parametrize(("run", "one"), [(sparse.run, 1), (sparse.run_exact, ONE)])
def test_a_run_stops_at_its_limits(run, one):
    circuit = Circuit(50, tuple(gate("H", wire) for wire in range(5)))
    assert len(run(circuit, {0: one}, most=32)) == 32
    with pytest.raises(LimitError, match="31 summands"):
        run(circuit, {0: one}, most=31)
    with pytest.raises(LimitError, match="out of time"):
        run(circuit, {0: one}, most=32, deadline=clock() - 1)
