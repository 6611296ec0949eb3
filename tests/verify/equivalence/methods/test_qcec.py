"""How far QCEC's word is taken. Each case starts a real QCEC process unless it says otherwise."""

import math
import subprocess
import sys
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RXXGate
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95

import lamq
from lamq.circuit.flat import Circuit
from lamq.cli.verifying import verdict_result
from lamq.engines.deadlines import clock
from lamq.verify.equivalence.findings import Agreement, Bound, Difference
from lamq.verify.equivalence.methods import qcec
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.report import Report
from lamq_qiskit.reading import read

needs_qcec = pytest.mark.skipif(not qcec.is_installed(), reason="needs the extra `qcec`")


def adders(bits=10):
    """Two unlike ripple-carry adders, equal where the last `bits` − 1 wires start in |0⟩."""
    with_ancillas = adder_ripple_v95(bits, kind="full")
    without = QuantumCircuit(with_ancillas.num_qubits).compose(adder_ripple_c04(bits, kind="full"))
    return without, with_ancillas


def by_qcec(first, second, fresh=0, atol=1e-8, seconds=math.inf):
    nothing = Circuit(first.num_qubits, fresh=fresh)
    circuits = (Pair.of(read(circuit), nothing).first for circuit in (first, second))
    return qcec.by_qcec(Remainder(Pair(*circuits)), atol, clock() + seconds)


def answering(monkeypatch, verdict):
    monkeypatch.setattr(qcec, "is_installed", lambda: True)
    monkeypatch.setattr(qcec, "_ask", lambda *_: {"verdict": verdict, "error": 0.0})


@needs_qcec
def test_unlike_wide_adders_are_equal_and_the_phase_is_lamqs_own():
    first, second = adders()
    first.global_phase = 0.5
    finding = by_qcec(first, second, fresh=9)
    assert isinstance(finding, Agreement)
    assert finding.bound.phase == pytest.approx(0.5)


@needs_qcec
def test_a_tiny_phase_on_one_state_is_found_and_comes_with_a_witness():
    first, second = QuantumCircuit(30), QuantumCircuit(30)
    first.mcp(1e-7, list(range(1, 30)), 0, ctrl_state="10" * 14 + "1")
    finding = by_qcec(first, second)
    assert isinstance(finding, Difference)
    assert finding.witness.distance == pytest.approx(0.5e-7, rel=1e-3)


@needs_qcec
def test_a_rotation_that_qcec_overlooks_by_default_is_found():
    first, second = QuantumCircuit(1), QuantumCircuit(1)
    first.rz(1e-7, 0)
    assert by_qcec(first, second).witness.state == "+"


@needs_qcec
@pytest.mark.parametrize("angle", [4e-5, 1e-7])
def test_a_matrix_gate_that_qiskits_synthesis_would_drop_is_found(angle):
    first = QuantumCircuit(2)
    first.unitary(RXXGate(angle).to_matrix(), [0, 1])
    finding = by_qcec(first, QuantumCircuit(2))
    assert finding.witness.distance == pytest.approx(angle / 2, rel=1e-3)


def test_what_synthesis_loses_counts_against_a_scripted_equivalence(monkeypatch):
    monkeypatch.setattr(qcec, "is_installed", lambda: True)
    monkeypatch.setattr(qcec, "_ask", lambda *_: {"verdict": "equivalent", "error": 2e-8})
    assert "allows no bound under" in by_qcec(*adders(2)).reason


@needs_qcec
def test_a_reflection_that_its_diagrams_lose_is_not_called_equal():
    reflection = QuantumCircuit(50)
    reflection.h(range(50))
    reflection.mcp(math.pi, list(range(1, 50)), 0)
    reflection.h(range(50))
    assert (
        "can miss a difference in a wide superposition"
        in by_qcec(reflection, QuantumCircuit(50), fresh=1).reason
    )


@needs_qcec
def test_a_process_that_overruns_is_killed(monkeypatch):
    started, popen = [], subprocess.Popen

    def recording(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    assert "ran out of time" in by_qcec(*adders(2), fresh=1, seconds=0.1).reason
    assert started
    assert all(process.returncode not in (None, 0) for process in started)


@pytest.mark.parametrize(
    "verdict", ["probably_equivalent", "equivalent_up_to_phase", "no_information", "not_equivalent"]
)
def test_no_verdict_rests_on_a_scripted_guess_or_on_a_bare_denial(monkeypatch, verdict):
    answering(monkeypatch, verdict)
    assert verdict in by_qcec(*adders(2)).reason


def test_scripted_equivalence_is_not_taken_under_qcecs_own_rounding(monkeypatch):
    answering(monkeypatch, "equivalent")
    assert "allows no bound under" in by_qcec(*adders(2), fresh=1, atol=1e-12).reason


def test_without_the_extra_an_undecided_verdict_says_how_to_install_it(monkeypatch, only):
    only("qcec")
    monkeypatch.setitem(sys.modules, "mqt", None)
    first, second = adders()
    source = lamq.loads(lamq.from_qiskit(first).source())
    spec = source.parse(f"circ q. main @ (q{', new(tt)' * 9}) : qbit^22 -o qbit^31")
    for timeout in 60, 1e-9:
        verdict = lamq.equivalent(spec, second, timeout=timeout)
        assert verdict.status == "undecided"
        assert 'pip install ".[qcec]"' in str(verdict)


def test_equality_on_qcecs_word_claims_no_bound_and_no_chance(monkeypatch):
    answering(monkeypatch, "equivalent")
    finding = by_qcec(*adders(2), fresh=1)
    verdict = lamq.Verdict(Report("equal", "qcec", 1e-8, 7, 1, (), agreement=finding))
    assert "no proof" in str(verdict)
    assert "at most" not in str(verdict)
    assert verdict._json()["bound"] is verdict._json()["chance_of_error"] is None


@pytest.mark.parametrize(
    ("finding", "status"),
    [
        (Agreement(Bound(0.0, 0.0, 1e-9), 0.0, phase_known=False), 3),
        (Agreement(Bound(9e-9, 0.0, 2e-9), 7e-9), 3),
        (Agreement(Bound(0.5, 0.0, 2e-9), 0.49), 1),
    ],
)
def test_only_a_phase_that_was_shown_makes_the_command_say_no(finding, status):
    verdict = lamq.Verdict(Report("equal_up_to_phase", "qcec", 1e-8, 40, 0, (), agreement=finding))
    assert verdict_result(verdict, up_to_phase=False).status == status
    assert verdict_result(verdict, up_to_phase=True).status == 0


def test_scripted_equivalence_is_not_taken_where_a_rarely_set_ancilla_spreads(monkeypatch):
    answering(monkeypatch, "equivalent")
    monkeypatch.setattr(qcec, "_SPREADS", {4: 16, 64: 16})
    opening, flag = QuantumCircuit(45), 0
    opening.x([1, 4, 6])
    for wire, ancilla in zip(range(1, 16), range(30, 45), strict=True):
        opening.ccx(flag, wire, ancilla)
        flag = ancilla
    opening.cry(1.0, flag, range(16, 30))
    assert (
        "can miss a difference in a wide superposition"
        in by_qcec(opening.compose(opening.inverse()), QuantumCircuit(45), fresh=15).reason
    )


@needs_qcec
def test_a_bug_of_lamqs_in_the_process_is_raised():
    broken = SimpleNamespace(first=Circuit(1, (None,)), second=Circuit(1))
    with pytest.raises(RuntimeError, match="lamq failed in the process"):
        qcec._ask(broken, 1e-9, math.inf)
