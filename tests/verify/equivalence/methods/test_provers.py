"""Each prover alone: on narrow pairs against matrices, and on wide pairs of unlike structure."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, synthesis
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import Clifford, StabilizerState

import lamq
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.methods import table
from lamq.verify.equivalence.scheduler import decide
from lamq_qiskit.reading import read
from strategies.equivalence import rewritten, separation, with_fresh
from strategies.provers import circuit_of, tally

DEVICE = ["rz", "sx", "x", "cx"]


def summary(verdict):
    return verdict.status, verdict.method, verdict.exact


def test_neither_prover_claims_what_is_false():
    counts = tally(range(32))
    for prover in "rotations", "path sums":
        assert counts[prover, "Agreement"] > 20
        assert counts[prover, "Difference"] + counts[prover, "Remainder"] > 5


def test_a_clifford_circuit_equals_its_resynthesis_with_the_phase_that_qiskit_finds(only):
    only("pauli rotations")
    first = circuit_of("Clifford", random.Random(0), 9, 90)
    second = Clifford(first).to_circuit()
    states = [lamq.statevector(circuit) for circuit in (second, first)]
    second.global_phase = round(np.angle(np.vdot(*states)) / np.pi * 4) * np.pi / 4
    assert summary(lamq.equivalent(first, second)) == ("equal", "pauli rotations", True)
    second.global_phase += np.pi / 4
    assert lamq.equivalent(first, second).status == "equal_up_to_phase"


def test_wide_clifford_circuits_differ_on_a_string(only):
    only("pauli rotations")
    first, second = (circuit_of("Clifford", random.Random(seed), 40, 400) for seed in (1, 2))
    verdict = lamq.equivalent(first, second)
    assert (verdict.status, verdict.witness) == ("different", "0" * 40)
    assert not StabilizerState(first).equiv(StabilizerState(second))
    assert "their overlap was computed" in str(verdict)


def rotation_networks(width, excess):
    """Random rotations about Pauli strings, in two syntheses; one angle differs by `excess`."""
    rng = random.Random(width)
    network = [
        ("".join(rng.choices("XYZ", k=5)), rng.sample(range(width), 5), rng.uniform(0.1, 1))
        for _ in range(width + 4)
    ]
    bent = [(p, w, angle + excess * (k == width)) for k, (p, w, angle) in enumerate(network)]
    return (
        rewritten(synthesis.synth_pauli_network_rustiq(width, terms, count), level=0)
        for terms, count in ((network, True), (bent, False))
    )


@pytest.mark.parametrize(("excess", "equal"), [(0, True), (1.8e-8, True), (2.2e-8, False)])
def test_one_angle_deep_in_a_wide_circuit_is_held_to_the_tolerance(only, excess, equal):
    only("pauli rotations")
    verdict = lamq.equivalent(*rotation_networks(30, excess))
    assert verdict.status.startswith("equal" if equal else "different")


def test_a_witness_undoes_the_rotations_before_the_fault(only):
    only("pauli rotations")
    first, second = rotation_networks(9, 1e-3)
    witness = lamq.equivalent(first, second, atol=4.9e-4).witness
    assert separation(first, second, witness) == pytest.approx(5e-4, rel=1e-3)


def test_a_witness_that_no_run_bears_out_gives_no_verdict(only, monkeypatch):
    only("pauli rotations")
    first, bent = rotation_networks(30, 0.5)
    right = list(rotation_networks(30, 0))[1]
    fault = read(bent), read(first)
    by_rotations = table.by_rotations

    def misled(start, _, tolerance, budget):
        sides = table.both_lowered(table.Pair.of(*fault), False, tolerance, budget)
        return by_rotations(start, sides, tolerance, budget)

    monkeypatch.setattr(table, "by_rotations", misled)
    verdict = lamq.equivalent(right, first)
    assert verdict.status == "undecided"
    assert "bears out its witness" in str(verdict)


def test_adders_by_ripples_and_by_fourier_are_exactly_equal(only):
    only("path sums")
    ripple = rewritten(synthesis.adder_ripple_c04(14, kind="fixed"), ["h", "t", "tdg", "cx"], 0)
    fourier = QuantumCircuit(29).compose(synthesis.adder_qft_d00(14, kind="fixed"))
    assert summary(lamq.equivalent(with_fresh(ripple, 1), fourier)) == ("equal", "path sums", True)
    assert lamq.equivalent(ripple, fourier).status == "different"


@pytest.mark.parametrize("phase", [False, True])
def test_a_fault_on_one_input_in_a_billion_is_found(only, phase):
    only("path sums")
    borrowing, many = synthesis.synth_mcx_n_dirty_i15(30), QuantumCircuit(59)
    many.mcx(list(range(30)), 30)
    assert summary(lamq.equivalent(many, borrowing)) == ("equal", "path sums", True)
    faulty = QuantumCircuit(59)
    faulty.mcp(1e-6, list(range(30)), 40) if phase else faulty.mcx(list(range(30)), 40)
    verdict = lamq.equivalent(faulty.compose(many), borrowing)
    assert verdict.status == "different"
    assert "0" not in verdict.witness[:30]


@pytest.mark.parametrize("angle", [0.7, Parameter("a")], ids=["float", "parameter"])
def test_a_general_phase_under_many_controls_equals_its_synthesis(only, angle):
    only("path sums")
    many = QuantumCircuit(14)
    many.mcp(angle, list(range(13)), 13)
    assert lamq.equivalent(many, rewritten(many, DEVICE, 0)).status == "equal"


def test_path_sums_see_through_a_transpilers_own_angles(only):
    only("path sums")
    spec = QuantumCircuit(28)
    spec.mcx(list(range(26)), 26)
    compiled = synthesis.synth_mcx_1_clean_kg24(26)
    # Rotations about X pass through the target of a CX, and end up in other gates' angles.
    compiled.data.insert(0, QuantumCircuit(compiled.qubits).rx(0.3, 26)[0])
    compiled.rx(-0.3, 26)
    assert lamq.equivalent(with_fresh(spec, 1), rewritten(compiled, level=2)).status == "equal"


def test_a_budget_of_work_is_spent_alike_each_time():
    adders = [read(synthesis.adder_ripple_c04(20, "half")), read(synthesis.adder_ripple_r25(20))]
    adders[1] = type(adders[1])(42, adders[1].operations, adders[1].phase, fresh=1)
    budgets = [Budget(work=work) for work in (1e7, 1e7, 1e4)]
    reports = [decide(*adders, atol=0, budget=budget) for budget in budgets]
    assert [report.status for report in reports] == ["equal", "equal", "undecided"]
    assert budgets[0].work == budgets[1].work


def turned(*angles, phase=0):
    circuit = QuantumCircuit(1, global_phase=phase)
    for angle in angles:
        circuit.rx(angle, 0)
    return circuit


def test_an_ansatz_equals_its_transpiled_form_for_all_values():
    ansatz = efficient_su2(30, reps=2)
    verdict = lamq.equivalent(ansatz, rewritten(ansatz, DEVICE, 2))
    assert verdict.status == "equal"
    assert "parameters: for all values\n" in str(verdict)


def test_a_difference_comes_with_values_at_which_its_witness_shows_it():
    a = Parameter("a")
    first, second = turned(a), turned(2 * a)
    verdict = lamq.equivalent(first, second)
    bound = (circuit.assign_parameters(verdict.values) for circuit in (first, second))
    assert separation(*bound, verdict.witness) > 0.01
    assert f"a = {verdict.values['a']}" in str(verdict)


def test_agreement_at_sampled_values_is_no_verdict():
    a = Parameter("a")
    verdict = lamq.equivalent(turned(a.sin() ** 2, a.cos() ** 2), turned(1))
    assert verdict.status == "undecided"
    assert "which is no proof" in str(verdict)


def test_a_phase_may_depend_on_the_parameters():
    a = Parameter("a")
    verdict = lamq.equivalent(turned(a, phase=a), turned(a))
    assert verdict.status == "equal_up_to_phase"
    assert "it depends on the parameters" in str(verdict)


def test_floats_as_coefficients_limit_the_values_that_a_bound_holds_for():
    a = Parameter("a")
    verdict = lamq.equivalent(turned(0.1234567 * a, 0.7654321 * a), turned(0.8888888 * a))
    assert summary(verdict) == ("equal", "pauli rotations", False)
    assert "for all values between -100 and 100" in str(verdict)
    assert lamq.equivalent(turned(1e-9 * a), turned()).status == "different"
