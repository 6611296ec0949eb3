"""The operands, options and views of `lamq.equivalent`."""

import html
import json
import math

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit

import lamq

BELL = "def main : qbit^2 -o qbit^2 = circ (a, b). ctl(X) @ (H(a), b)"


def test_terms_sdk_circuits_and_files_are_all_operands(tmp_path):
    in_qiskit = QuantumCircuit(2)
    in_qiskit.h(0)
    in_qiskit.cx(0, 1)
    a, b = cirq.LineQubit.range(2)
    (tmp_path / "bell.lq").write_text(BELL)
    (tmp_path / "bell.qasm").write_text(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; h q[1]; cz q[0], q[1]; h q[1];'
    )
    others = in_qiskit, cirq.Circuit(cirq.H(a), cirq.CNOT(a, b)), tmp_path / "bell.lq"
    for other in (*others, str(tmp_path / "bell.qasm")):
        verdict = lamq.equivalent(lamq.loads(BELL)["main"], other)
        assert (verdict.status, verdict.exact, verdict.witness) == ("equal", True, None)


def test_a_witness_that_is_a_term_is_an_input_and_has_a_source():
    first = lamq.parse("par(RX[1.2e-8], RY[1.2e-8])")
    verdict = lamq.equivalent(first, lamq.parse("par(I, I)"))
    assert isinstance(verdict.witness, lamq.Term)
    reloaded = lamq.loads(json.loads(json.dumps(verdict._json()))["witness"]["source"])["main"]
    start, output = lamq.statevector(reloaded), lamq.statevector(first, verdict.witness)
    assert np.linalg.norm(output - np.vdot(start, output) * start) > 1e-8


def test_a_difference_shows_both_outputs():
    verdict = lamq.equivalent(lamq.parse("H"), lamq.parse("X"))
    assert str(verdict).splitlines() == [
        "different, by the whole matrix (exact)",
        "  witness: |0⟩",
        "  distance: at least 0.765, at any phase (atol 1e-08)",
        "  outputs: in full",
        "    output   first   second",
        "    |0⟩      1/√2    0",
        "    |1⟩      1/√2    1",
    ]
    assert verdict._show("source").isascii()
    _, array, _ = html.unescape(verdict._repr_html_()).split("$")
    assert array.startswith(r"\begin{array}")
    assert r"|1\rangle & \frac{1}{\sqrt{2}} & 1" in array
    data = verdict._json()
    assert data["distance"] == pytest.approx(math.sqrt(2 - math.sqrt(2)))
    assert data["outputs"]["second"] == {"0": [0, 0], "1": [1, 0]}


def test_the_phase_is_that_of_the_first_circuit_over_the_second():
    verdict = lamq.equivalent(lamq.parse("P[0.5]"), lamq.parse("RZ[0.5]"))
    assert verdict.status == "equal_up_to_phase"
    assert verdict._json()["phase"] == pytest.approx(0.25)


def test_only_an_equal_verdict_is_true():
    verdicts = [lamq.equivalent(lamq.parse("Z"), lamq.parse(g)) for g in ("S >> S", "RZ[pi]", "X")]
    assert list(map(bool, verdicts)) == [True, False, False]


def test_the_extra_wires_of_a_wider_circuit_must_be_left_alone():
    narrow = lamq.parse("H")
    assert lamq.equivalent(narrow, lamq.parse("par(H, I, I)"))
    assert lamq.equivalent(narrow, lamq.parse("par(H, CZ)")).status == "different"


def test_cirq_circuits_on_other_qubits_are_paired_by_position_with_a_warning():
    a, b, c = cirq.LineQubit.range(3)
    first, second = cirq.Circuit(cirq.CNOT(a, b)), cirq.Circuit(cirq.CNOT(a, c))
    with pytest.warns(lamq.LamqWarning, match="`q1` stands for the second's `q2`.*qubit_order"):
        assert lamq.equivalent(first, second)
    terms = (lamq.from_cirq(circuit, qubit_order=[a, b, c]) for circuit in (first, second))
    assert lamq.equivalent(*terms).status == "different"


def test_registers_declared_in_another_order_get_a_warning():
    first, second = (lamq.from_qasm(f"qreg {x}[1]; qreg {y}[1]; cx a, b;") for x, y in ("ab", "ba"))
    with pytest.warns(lamq.LamqWarning, match="`a` stands for the second's `b`"):
        assert lamq.equivalent(first, second).status == "different"


@pytest.mark.filterwarnings("error::lamq.errors.LamqWarning")
def test_unrelated_names_get_no_warning():
    first, second = (lamq.from_qasm(f"qreg {name}[2]; h {name};") for name in "ab")
    assert lamq.equivalent(first, second)
    assert lamq.equivalent(first, lamq.to_cirq(first))


@pytest.mark.parametrize("text", ["H", "OPENQASM 2.0;\nqreg q[1];" + "h q;" * 2000, "\0"], ids=len)
def test_text_in_place_of_a_path_is_refused_with_the_way_out(text):
    with pytest.raises(lamq.LamqError, match=r"lamq\.parse.*lamq\.from_qasm"):
        lamq.equivalent(text, lamq.parse("H"))


def test_abridged_outputs_show_the_rows_that_differ():
    # The two differ by a factor i on the kets that end in 1.
    spread = "hadamards[5] >> P[{}] on [4]"
    verdict = lamq.equivalent(*(lamq.parse(spread.format(angle)) for angle in ("0", "pi/2")))
    outputs = verdict._json()["outputs"]
    assert outputs["abridged"]
    assert sum(bits.endswith("1") for bits in outputs["first"]) >= 6
