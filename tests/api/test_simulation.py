"""`run` samples the right distribution, and `crosscheck` fails on a wrong circuit."""

import json
from dataclasses import replace

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import lamq
import lamq_cirq.writing
import lamq_qiskit.writing
from lamq.angles import Angle
from lamq.api import simulation
from lamq.circuit.flat import Operation
from lamq.errors import InputError
from lamq.gates import Gate

MODULE = lamq.loads("""
def bell : qbit^2 -o qbit^2 = circ (a, b). ctl(X) @ (H(a), b)
def epr : qbit^2 = bell @ |00>
def share : qbit -o qbit^2 = circ a. let (a, b) = ctl(X) @ (a, new(ff)) in (b, a)
def ghz[n] : qbit^n -o qbit^n = H on [0] >> for k in 1..n { ctl(X) on [k - 1, k] }
def tilt[n] : qbit^n -o qbit^n = RY[2 * pi / 3] on [0] >> ctl(X) on [0, n - 1] >> X on [1]
def spread[n] : qbit^n -o qbit^n = for k in 0..n { H on [k] }
term mark : qbit^3 -> qbit^3 = \\q. match q { |101> -> -|101>, other -> other }
""")
BOTH = pytest.mark.parametrize("on", ["aer", "cirq"])


def with_gate(name, target, controls=(), *angles):
    """A fault: one more gate, at the start."""
    extra = Operation(Gate(name, tuple(map(Angle.inexact, angles))), (target,), controls)
    return lambda circuit: replace(circuit, operations=(extra, *circuit.operations))


def with_phase(circuit):
    return replace(circuit, phase=circuit.phase + Angle.inexact(1e-4))


def break_export(monkeypatch, adapter, fault):
    write = adapter.write
    monkeypatch.setattr(adapter, "write", lambda circuit: write(fault(circuit)))


@BOTH
def test_counts_list_wire_zero_first_and_follow_the_amplitudes(on):
    counts = lamq.run(MODULE.parse("tilt[4]"), on=on, shots=4000, seed=1)
    assert list(counts) == ["0100", "1101"] and sum(counts.values()) == 4000
    assert counts["1101"] == pytest.approx(3000, abs=140)


@BOTH
def test_a_seed_fixes_the_counts(on):
    term = MODULE.parse("spread[4]")
    first, again, other = (lamq.run(term, on=on, seed=seed) for seed in (2**70, 2**70, 0))
    assert first == again != other


@BOTH
def test_inputs_of_every_form_fresh_wires_and_states(on):
    for one in ("1", [0, 1j], lamq.parse("X @ |0>")):
        assert lamq.run(MODULE["share"], one, on=on, shots=5) == {"01": 5}
    assert lamq.run(lamq.parse("H"), "-", on=on, shots=5) == {"1": 5}
    assert set(lamq.run(MODULE["epr"], on=on, seed=0)) == {"00", "11"}


def test_sdk_circuits_are_taken_as_they_are():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    assert lamq.run(circuit, on="cirq", shots=3) == {"10": 3}
    assert lamq.crosscheck(cirq.Circuit(cirq.ISWAP(*cirq.LineQubit.range(2)) ** 0.3)).ok


def test_aer_runs_a_wide_term():
    term = MODULE.parse("tilt[100]")
    counts = lamq.run(term, shots=2000, seed=1)
    assert list(counts) == ["01" + "0" * 98, "11" + "0" * 97 + "1"]
    assert counts["01" + "0" * 98] == pytest.approx(500, abs=100)
    assert counts == lamq.run(term, shots=2000, seed=1)


def test_a_hundred_controls_on_a_wide_register():
    *controls, target = cirq.LineQubit.range(101)
    circuit = cirq.Circuit(cirq.Y(target).controlled_by(*controls))
    assert lamq.run(circuit, "1" * 100 + "0", shots=2) == {"1" * 101: 2}
    assert lamq.run(circuit, "1" * 99 + "00", shots=2) == {"1" * 99 + "00": 2}


@pytest.mark.parametrize("action", [lamq.run, lamq.crosscheck])
def test_cirq_alone_is_refused_a_wide_term_with_the_size(action):
    with pytest.raises(lamq.LimitError, match=r"Cirq's .* 50 qubits needs 160 PiB"):
        action(MODULE.parse("ghz[50]"), on="cirq")


@pytest.mark.parametrize(
    "options",
    [{"shots": bad} for bad in (0, -1, 1.5, "9", True, None)]
    + [{"seed": bad} for bad in (-1, 0.5, "x")]
    + [{"on": bad} for bad in ("qiskit", None, ("aer", "cirq"))],
    ids=str,
)
def test_a_bad_option_of_run_is_named(options):
    with pytest.raises(InputError, match=f"`{next(iter(options))}`"):
        lamq.run(MODULE["bell"], **options)


@pytest.mark.parametrize("on", [(), "", "qsim", ["aer", "qsim"], None, 3])
def test_crosscheck_needs_a_known_simulator(on):
    with pytest.raises(InputError, match="`on`"):
        lamq.crosscheck(MODULE["bell"], on=on)


@pytest.mark.parametrize("action", [lamq.run, lamq.crosscheck])
def test_an_unbound_parameter_is_named(action):
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("theta"), 0)
    with pytest.raises(lamq.UnsupportedCircuitError, match=r"(?s)theta.*bind"):
        action(circuit)


def test_shots_without_end_are_past_a_limit():
    with pytest.raises(lamq.LimitError, match="shots"):
        lamq.run(MODULE["bell"], shots=10**12)


@pytest.mark.parametrize("name", ["bell", "epr", "share", "mark", "ctl(phase[0.3](bell))"])
def test_the_simulators_agree_with_the_normal_form(name):
    report = lamq.crosscheck(MODULE.parse(name))
    assert report.ok and report.max_error < 1e-12
    assert str(report).startswith("ok: Aer and Cirq agree")


def test_a_given_input_is_the_only_one_and_may_be_in_single_precision():
    for given in ("+1", MODULE["epr"], np.array([0.1, 0.7j, -0.1, 0.7], dtype=np.complex64)):
        report = lamq.crosscheck(MODULE["bell"], given, on="aer")
        assert report.ok and len({each.input for each in report._findings.comparisons}) == 1


FAULTS = {
    "global phase": with_phase,
    "a phase on one basis state": with_gate("P", 0, tuple((k, k > 2) for k in range(1, 6)), 1e-4),
    "a gate that zeros do not reach": with_gate("X", 5, ((4, True),)),
    "wires exchanged": lambda circuit: replace(circuit, order=(0, 1, 2, 3, 5, 4)),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("adapter", "odd"), [(lamq_qiskit.writing, "Aer"), (lamq_cirq.writing, "Cirq")]
)
def test_a_wrong_export_fails_and_its_simulator_is_the_odd_one_out(
    monkeypatch, fault, adapter, odd
):
    break_export(monkeypatch, adapter, FAULTS[fault])
    report = lamq.crosscheck(MODULE.parse("ghz[6]"))
    assert not report.ok and not report and report.max_error > 1e-6
    assert str(report).startswith(f"mismatch: {odd} disagrees")
    assert f"{odd} on lamq's export gives |" in str(report)


def test_the_error_is_the_distance_between_the_states(monkeypatch):
    break_export(monkeypatch, lamq_cirq.writing, with_gate("Z", 0))
    report = lamq.crosscheck(lamq.parse("I"), "+")
    assert report.max_error == pytest.approx(2**0.5)
    details = json.loads(json.dumps(report._findings.as_json()))
    errors = {each["simulator"]: each["error"] for each in details["comparisons"]}
    assert errors == pytest.approx({"aer": 0, "cirq": 2**0.5})
    simulated = [entry.simulated for entry in report._findings.comparisons[1].largest]
    assert simulated == pytest.approx([0.5**0.5, -(0.5**0.5)])


def test_a_core_gate_is_held_against_reduction_so_a_wrong_compilation_fails(monkeypatch):
    compiled = simulation.circuit_of_term
    monkeypatch.setattr(simulation, "circuit_of_term", lambda term: with_phase(compiled(term)))
    report = lamq.crosscheck(MODULE["mark"])
    assert str(report).startswith("mismatch: Aer, Cirq, lamq's dense engine and")
    assert {each.reference for each in report._findings.comparisons} == {"reduction"}


def test_the_report_says_when_reduction_was_too_much_work(monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_REDUCTION_STEPS", 1)
    report = lamq.crosscheck(MODULE["mark"], on="cirq")
    assert report.ok and "compiled circuit" in str(report) and "reduction" not in str(report)


def test_a_wide_term_is_compared_as_a_matrix_product_state():
    report = lamq.crosscheck(MODULE.parse("ghz[255]"))
    # Aer's own singular value decomposition neglects what is under 2e-10.
    assert report.ok and report.max_error < 2e-10
    for words in ("255 qubits as matrix product states", "random sum of 4", "Cirq was skipped"):
        assert words in str(report)


def test_a_wide_state_is_an_input():
    state = MODULE.parse(f"ghz[70] @ |{'0' * 70}>")
    assert lamq.crosscheck(state).ok
    assert lamq.run(MODULE.parse("adj(ghz[70])"), state, shots=3) == {"0" * 70: 3}


@pytest.mark.parametrize(
    "fault", [with_phase, with_gate("Z", 90), with_gate("RY", 99, (), 1e-4), with_gate("X", 70)]
)
def test_a_wrong_wide_circuit_fails_past_the_sixty_fourth_wire_too(monkeypatch, fault):
    break_export(monkeypatch, lamq_qiskit.writing, fault)
    assert not lamq.crosscheck(MODULE.parse("ghz[100]")).ok


def test_weight_that_leaks_outside_the_normal_form_counts(monkeypatch):
    break_export(monkeypatch, lamq_qiskit.writing, with_gate("RY", 99, (), 1e-4))
    report = lamq.crosscheck(MODULE.parse("ghz[100]"), "0" * 100)
    assert report.max_error == pytest.approx(5e-5, rel=1e-3)
    assert "a weight of 2.5e-09 lies outside" in str(report)


def test_an_input_that_fills_up_is_reported_as_skipped():
    first, *others = cirq.LineQubit.range(60)
    report = lamq.crosscheck(cirq.Circuit(cirq.H(q).controlled_by(first) for q in others))
    assert report.ok and "111> was skipped" in str(report)


def test_there_is_no_verdict_when_nothing_could_be_compared():
    with pytest.raises(lamq.LimitError, match="nothing could be compared"):
        lamq.crosscheck(MODULE.parse("spread[60]"))


def pairs(width, angle, partners):
    circuit = QuantumCircuit(width)
    for wire, partner in enumerate(partners):
        circuit.ry(angle, wire)
        circuit.cx(wire, partner)
    return circuit


def test_wide_bell_pairs_do_not_crash_aer():
    circuit = pairs(30, np.pi / 2, range(15, 21))
    assert lamq.crosscheck(circuit, "0" * 30).ok
    assert all(bits[:15] == bits[15:] for bits in lamq.run(circuit, shots=50))


@pytest.mark.parametrize("angle", [1e-8, 1e-7, 8e-6, 1e-4])
def test_small_schmidt_coefficients_are_no_mismatch(angle):
    report = lamq.crosscheck(pairs(40, angle, range(39, 28, -1)), "0" * 40, on="aer")
    # Only coefficients under 1e-8 are lost: at worst those of two pairs together.
    assert report.ok and report.max_error < 1e-7


def test_there_is_no_verdict_on_a_difference_that_aer_can_have_made():
    circuit = QuantumCircuit(40)
    for _ in range(1000):
        circuit.rxx(1e-8, 0, 1)
    with pytest.raises(lamq.LimitError, match=r"(?s)no verdict.*the error is 5.0e-06"):
        lamq.crosscheck(circuit, "0" * 40)
