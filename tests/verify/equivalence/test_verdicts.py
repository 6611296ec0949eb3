"""Verdicts of the methods that compute numbers, on pairs whose distance is known."""

import random
import time

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04, synth_qft_full

import lamq
from strategies.equivalence import BASES, random_circuit, rewritten, separation, with_fresh


def circuit(width, *gates, phase=0):
    result = QuantumCircuit(width, global_phase=phase)
    for name, *arguments in gates:
        getattr(result, name)(*arguments)
    return result


def needle(width, angle):
    return circuit(width, ("mcp", angle, list(range(1, width)), 0))


def adders(bits):
    """Addition modulo 2^bits by ripples, which needs a last wire in |0⟩, and by Fourier."""
    fourier = QuantumCircuit(2 * bits + 1).compose(adder_qft_d00(bits, kind="fixed"))
    return adder_ripple_c04(bits, kind="fixed"), fourier


@pytest.fixture(autouse=True)
def numeric_methods(only):
    only("cancellation", "search", "matrix", "random vectors", "exact matrix")


@pytest.mark.parametrize("width", [2, 40])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([("cx", 0, 1), ("cx", 1, 0)], [("cx", 1, 0), ("cx", 0, 1)]),
        ([("cx", 0, 1)], [("cx", 1, 0)]),
        ([("s", 0)], [("sdg", 0)]),
        ([("crx", 0.3, 0, 1)], [("crx", -0.3, 0, 1)]),
        ([("iswap", 0, 1)], [("swap", 0, 1)]),
        ([("swap", 0, 1)], []),
        ([("rz", 1e-7, 0)], []),
    ],
)
def test_gates_that_look_alike_are_different(width, first, second):
    verdict = lamq.equivalent(circuit(width, *first), circuit(width, *second))
    assert verdict.status == "different"
    assert verdict.witness[2:] == "0" * (width - 2)
    assert separation(circuit(2, *first), circuit(2, *second), verdict.witness[:2]) > 1e-8


@pytest.mark.parametrize("width", [3, 12, 40])
def test_a_phase_on_one_basis_state_has_a_witness_that_superposes_it(width):
    verdict = lamq.equivalent(needle(width, 0.01), QuantumCircuit(width), atol=1e-4)
    assert verdict.status == "different"
    assert "0" not in verdict.witness
    assert verdict.witness.strip("1")


def test_a_reflection_about_a_wide_superposition_is_not_the_identity():
    layer = circuit(50, ("h", range(50)))
    reflection = layer.compose(needle(50, np.pi)).compose(layer)
    assert lamq.equivalent(reflection, QuantumCircuit(50)).status == "different"


@pytest.mark.parametrize("width", [1, 5, 40])
@pytest.mark.parametrize(
    ("angle", "status"), [(0.9e-8, "equal"), (1.8e-8, "equal_up_to_phase"), (2.2e-8, "different")]
)
def test_the_best_phase_halves_a_phase_on_one_state(width, angle, status):
    first = needle(width, angle) if width > 1 else circuit(1, ("p", angle, 0))
    assert lamq.equivalent(first, QuantumCircuit(width)).status == status


@pytest.mark.parametrize(("width", "status"), [(36, "equal"), (44, "different")])
def test_the_errors_of_independent_parts_add_up(width, status):
    turned = circuit(width, ("rx", 5e-10, range(width)))
    assert lamq.equivalent(turned, QuantumCircuit(width)).status == status


def test_errors_that_cancellation_neglects_one_by_one_add_up():
    chain = circuit(60, *[("rzz", 1e-9, wire, wire + 1) for wire in range(59)])
    verdict = lamq.equivalent(chain, QuantumCircuit(60))
    assert verdict.status == "undecided"
    assert "the distance is at most 3.1e-08" in str(verdict)
    assert lamq.equivalent(chain, QuantumCircuit(60), atol=4e-8).status == "equal"


def test_the_phases_of_independent_parts_add_up():
    turns = circuit(2, ("rz", 2 * np.pi, 0), ("rx", 2 * np.pi, 1))
    assert lamq.equivalent(turns, QuantumCircuit(2)).status == "equal"
    assert lamq.equivalent(turns, circuit(2, phase=np.pi)).status == "equal_up_to_phase"


@pytest.mark.parametrize(("level", "basis"), list(enumerate([*BASES, BASES[0]])))
def test_cancellation_sees_through_a_routed_transpilation(level, basis):
    original = random_circuit(random.Random(level), 30, 0)
    for layer in range(3):
        for start in range(layer, 27, 4):
            block = random_circuit(random.Random(start + level), 4, 4)
            original.compose(block, [(7 * (start + k)) % 30 for k in range(4)], inplace=True)
    transpiled = rewritten(original, basis, level, routed=True)
    verdict = lamq.equivalent(original, transpiled)
    assert (verdict.status, verdict.method) == ("equal", "cancellation")

    doubles = [k for k, gate in enumerate(transpiled.data) if len(gate.qubits) == 2]
    del transpiled.data[doubles[len(doubles) // 2]]
    assert lamq.equivalent(original, transpiled).status == "different"


def test_diagonal_gates_cancel_in_any_order():
    rng = random.Random(0)
    gates = [("rzz", rng.random(), *rng.sample(range(30), 2)) for _ in range(120)]
    verdict = lamq.equivalent(circuit(30, *gates), circuit(30, *rng.sample(gates, len(gates))))
    assert (verdict.status, verdict.method) == ("equal", "cancellation")


def test_gates_with_many_controls_cancel_in_other_forms():
    wires = list(range(1, 40))
    first = circuit(40, ("x", 7), ("mcx", wires, 0), ("x", 7))
    second = circuit(
        40, ("h", 0), ("x", 7), ("mcp", np.pi, [0, *wires[:-1]], 39), ("x", 7), ("h", 0)
    )
    verdict = lamq.equivalent(first, second)
    assert (verdict.status, verdict.method) == ("equal", "cancellation")


def test_a_witness_deep_in_a_wide_circuit_undoes_the_prefix():
    rng = random.Random(1)
    before, after = random_circuit(rng, 9, 70), random_circuit(rng, 9, 70)
    first = before.compose(needle(9, 1e-3)).compose(after)
    second = rewritten(before.compose(after))
    verdict = lamq.equivalent(first, second, atol=4e-4)
    assert verdict.status == "different"
    assert not isinstance(verdict.witness, str)
    assert separation(first, second, verdict.witness) > 4e-4


def test_a_search_runs_states_that_stay_products_at_any_width():
    exact, approximate = synth_qft_full(28), synth_qft_full(28, approximation_degree=24)
    verdict = lamq.equivalent(exact, approximate)
    assert (verdict.status, verdict.method) == ("different", "search")
    assert not verdict.witness.strip("01")


def test_a_search_also_starts_from_the_inputs_before_a_common_prefix():
    def w_state(excess):
        result = circuit(40, ("x", 0))
        for wire in range(39):
            result.cry(2 * np.arccos((40 - wire) ** -0.5) + excess, wire, wire + 1)
            result.cx(wire + 1, wire)
        return result

    verdict = lamq.equivalent(w_state(0), w_state(1e-7))
    assert (verdict.status, verdict.witness) == ("different", "0" * 40)


def test_the_whole_matrix_compares_unlike_circuits():
    ripple, fourier = adders(4)
    verdict = lamq.equivalent(with_fresh(ripple, 1), fourier)
    assert (verdict.status, verdict.method) == ("equal", "matrix")


def test_random_vectors_compare_unlike_circuits_and_state_their_chance_of_error():
    ripple, fourier = adders(6)
    verdict = lamq.equivalent(fourier, with_fresh(ripple, 1))
    assert (verdict.status, verdict.method, verdict.exact) == ("equal", "random vectors", False)
    assert "chance of error: at most 1e-12" in str(verdict)


def test_fresh_wires_are_compared_only_at_zero():
    ripple, fourier = adders(3)
    assert lamq.equivalent(ripple, fourier).status == "different"
    assert lamq.equivalent(with_fresh(ripple, 1), with_fresh(fourier, 1)).status == "equal"


def test_a_fresh_wire_must_also_end_as_specified():
    spec = with_fresh(circuit(3, ("cx", 0, 1)), 1)
    verdict = lamq.equivalent(spec, circuit(3, ("cx", 0, 1), ("cx", 1, 2)))
    assert verdict.status == "different"
    assert verdict.witness in ("01", "10")


def test_a_common_gate_on_a_fresh_wire_is_not_cancelled():
    assert lamq.equivalent(
        with_fresh(circuit(2, ("x", 1), ("cx", 1, 0)), 1), circuit(2, ("x", 1), ("x", 0))
    )


def test_wide_states_are_compared_by_their_one_column():
    chain = [("cx", wire, wire + 1) for wire in range(49)]
    star = [("cx", 0, wire) for wire in range(1, 50)]
    first, second = (circuit(50, ("ry", 0.3, 0), *gates) for gates in (chain, star))
    assert lamq.equivalent(with_fresh(first, 49), second).status == "equal"


@pytest.mark.parametrize(
    ("first", "second", "status", "exact"),
    [
        ("H >> Z >> H", "X", "equal", True),
        ("RZ[pi/2]", "S", "equal_up_to_phase", True),
        ("P[pi/2^80]", "I", "different", True),
        ("phase[pi/2^80](X)", "X", "equal_up_to_phase", True),
        ("RX[0.1]", "RX[0.1]", "equal", False),
        ("RX[0.1]", "RX[0.1000001]", "different", False),
        ("RX[0.1] >> RX[0.2]", "RX[0.3]", "undecided", False),
    ],
)
def test_with_no_tolerance_rounding_proves_nothing(first, second, status, exact):
    verdict = lamq.equivalent(lamq.parse(first), lamq.parse(second), atol=0)
    assert (verdict.status, verdict.exact) == (status, exact)


def test_a_difference_within_the_tolerance_is_not_exact_equality():
    verdict = lamq.equivalent(lamq.parse("P[pi/2^80]"), lamq.parse("I"))
    assert (verdict.status, verdict.exact) == ("equal", False)


def test_a_matrix_that_is_not_quite_unitary_is_not_taken_for_its_own_inverse():
    stretched = lamq.parse("matrix[[1.0000000002, 0], [0, 1.0000000002]]")
    assert lamq.equivalent(stretched, lamq.parse("I"), atol=1e-10).status == "undecided"


def test_the_time_limit_ends_in_undecided_with_what_was_tried(monkeypatch):
    clock = iter(range(10**9))
    monkeypatch.setattr(time, "monotonic", lambda: next(clock) / 1000)
    ripple, fourier = adders(8)
    verdict = lamq.equivalent(with_fresh(ripple, 1), fourier, timeout=2)
    assert (verdict.status, verdict.method, verdict.witness) == ("undecided", "none", None)
    assert "cancellation:" in str(verdict)
    assert "the time ran out" in str(verdict)
    assert time.monotonic() < 2.1
