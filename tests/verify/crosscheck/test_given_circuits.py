"""A circuit or file runs as it was given, with no false alarm, or the report says why not."""

import cirq
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.transpiler import CouplingMap

import lamq
from lamq.api import simulation
from lamq.limits import Limit
from qiskit_views import holding
from strategies.cirq_circuits import cirq_circuits
from strategies.qasm_programs import program
from strategies.qiskit_circuits import qiskit_circuits

pytestmark = pytest.mark.filterwarnings("ignore::lamq.LamqWarning")
VERSION_2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];\n'
VERSION_3 = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q;\n'


def checked(term, **options):
    """The text of a report in which the given circuit agrees with the normal form."""
    report = lamq.crosscheck(term, **options)
    assert report.ok and report._findings.as_json()["import_checked"], str(report)
    return str(report)


def unchecked(term, **options):
    report = lamq.crosscheck(term, **options)
    assert report.ok and not report._findings.as_json()["import_checked"], str(report)
    assert str(report).splitlines()[0].endswith("the import was not checked")
    return str(report)


@settings(max_examples=20)
@given(qiskit_circuits())
def test_random_qiskit_circuits(circuit):
    checked(circuit, on="aer")


@settings(max_examples=20)
@given(cirq_circuits(max_qubits=3))
def test_random_cirq_circuits(circuit):
    checked(circuit, on="cirq")


def test_aer_runs_its_own_gates_and_statevector_the_others():
    assert "Aer on the given circuit " in checked(holding(library.MCXGate(5)))
    renamed = library.XGate().to_mutable()
    renamed.name = "z"
    for gate in library.CSwapGate(ctrl_state=0), library.QFTGate(3), renamed:
        assert "Statevector on the given circuit" in checked(holding(gate), on="aer")


@pytest.mark.parametrize(
    "gate",
    [
        library.MCXGate(29, ctrl_state=5),
        library.PermutationGate([*range(1, 30), 0]),
        library.SwapGate().control(12, annotated=True),
    ],
    ids=["open controls", "no definition", "annotated"],
)
def test_a_wide_gate_is_unfolded_without_its_matrix(gate):
    assert "Aer on the given circuit unfolded" in checked(holding(gate, width=40))


def test_what_the_import_drops_is_left_out_and_loops_are_unrolled():
    circuit, angle = QuantumCircuit(2, global_phase=0.3), Parameter("angle")
    circuit.reset(0)
    circuit.initialize([0.6, 0.8j], 1)
    body = QuantumCircuit(2)
    body.crx(angle, 1, 0)
    circuit.for_loop(range(1, 4), angle, body, [0, 1], [])
    with circuit.box():
        circuit.h(0)
    circuit.delay(5)
    circuit.measure_all()
    checked(circuit)


def test_what_the_import_of_cirq_drops_is_left_out():
    a, b, idle = cirq.LineQubit.range(3)
    measuring = cirq.FrozenCircuit(cirq.T(b), cirq.measure(b, key="b", invert_mask=(True,)))
    circuit = cirq.Circuit(cirq.reset(idle), cirq.H(a), cirq.CX(a, b), cirq.measure(a))
    circuit.append(cirq.CircuitOperation(measuring))
    checked(circuit)
    checked(lamq.from_cirq(circuit, qubit_order=[b, cirq.NamedQubit("more"), idle, a]))


@pytest.mark.parametrize("seed", range(3))
def test_a_layout_is_applied_if_the_import_applied_it(seed):
    line = CouplingMap.from_line(6)
    routed = transpile(holding(library.QFTGate(4)), coupling_map=line, seed_transpiler=seed)
    checked(routed, on="aer")
    checked(lamq.from_qiskit(routed, layout=False), on="aer")


def test_a_change_after_the_import_plays_no_part(tmp_path):
    in_qiskit, in_cirq = holding(library.HGate()), cirq.Circuit(cirq.H(cirq.q(0)))
    (path := tmp_path / "c.qasm").write_text(VERSION_2 + "h q[0];")
    terms = lamq.from_qiskit(in_qiskit), lamq.from_cirq(in_cirq), lamq.load(path)["main"]
    in_qiskit.x(0)
    in_cirq.append(cirq.X(cirq.q(0)))
    path.write_text(VERSION_2 + "x q[0];")
    for term in terms:
        checked(term)


def test_the_report_says_when_the_circuits_own_simulator_did_not_run():
    assert "that takes Aer" in unchecked(holding(library.HGate()), on="cirq")
    wide = cirq.Circuit(map(cirq.X, cirq.LineQubit.range(50)))
    assert "only Cirq can run" in unchecked(wide)


def test_the_report_says_when_no_sdk_has_the_circuit():
    deferred = lamq.from_qasm(VERSION_2 + "creg c[1]; measure q[0] -> c[0]; h q[0];", defer=True)
    assert "no SDK can run" in unchecked(deferred, on="aer")
    dialect = lamq.from_qasm('OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; ZZ q[0], q[1];')
    assert "hqslib1.inc" in unchecked(dialect, on="aer")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_random_openqasm_programs_raise_no_false_alarm(seed, version):
    assert lamq.crosscheck(lamq.from_qasm(program(seed, version, 15)[0]), on="aer").ok


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gate sx a { h a; } sx q[0]; swap q[0], q[1];", "own `sx` wins"),
        ("opaque swap a, b; gate f a { x a; } gate g a { z a; } g q; swap q[0], q[1];", "opaque"),
        ("opaque delay(t) a; gate f a { x a; } gate g a { z a; } g q; delay(3) q;", "qasm2.loads"),
        ("qreg p[1]; // gate cp\ncp(1) p[0], q[0];", "qasm2.loads"),
    ],
)
def test_qiskits_reader_of_version_2_follows_lamqs_departures(text, words):
    assert words in checked(lamq.from_qasm(VERSION_2 + text), on="aer")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gate g(b, a) t { rx(a) t; rz(b) t; } g(1, 2) q[0];", "`g` bind in the order written"),
        ("x q[0:-1];", "includes its end"),
        ("for int k in [0:1] { x q[k]; }", "a loop variable may index"),
        ("gate h a { x a; } h q[0];", "own `h` wins"),
        ("rzz(1) q[0], q[1];", "`qasm3.loads` refuses it"),
    ],
)
def test_a_departure_from_qiskits_reader_of_version_3_is_named_and_is_no_mismatch(text, words):
    assert words in unchecked(lamq.from_qasm(VERSION_3 + text), on="aer")


def test_a_departure_from_only_some_versions_of_qiskit_is_named():
    report = lamq.crosscheck(lamq.from_qasm(VERSION_3 + "pow(2) @ negctrl @ p(1) q[0], q[1];"))
    assert report.ok and "keeps the open control" in str(report)


@pytest.mark.parametrize("head", [VERSION_2, VERSION_3])
def test_included_files_are_read_as_people_save_them(tmp_path, head):
    (tmp_path / "own.inc").write_text("// é\r\ngate g a { h a; t a; }", encoding="utf-16")
    (tmp_path / "c.qasm").write_text(head + 'include "own.inc"; g q[1];', encoding="utf-8-sig")
    checked(lamq.load(tmp_path / "c.qasm")["main"], on="aer")


def test_physical_qubits_keep_their_numbers():
    checked(lamq.from_qasm('OPENQASM 3.0; include "stdgates.inc"; h $3; cx $3, $1;'), on="aer")


def test_the_machine_gives_the_normal_form_until_it_is_too_much_work(monkeypatch):
    term = lamq.parse("hadamards[6]")
    assert "compiled circuit" not in str(lamq.crosscheck(term, on="aer"))
    # Six gates on all zeros meet 63 summands in all, and on a random state 384.
    monkeypatch.setattr(simulation, "_MACHINE_WORK", Limit(300, "gates times summands"))
    comparisons = lamq.crosscheck(term, on="aer")._findings.comparisons
    references = {each.input: each.reference for each in comparisons}
    assert (references["|000000>"], references["a random state"]) == ("machine", "compiled circuit")
