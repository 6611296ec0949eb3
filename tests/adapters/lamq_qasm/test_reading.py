import math
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library as lib

from lamq.errors import LamqError, LamqWarning, LimitError, ParseError, UnsupportedCircuitError
from lamq_qasm.reading import read
from qasm_views import BOTH, NO_WARNINGS, THREE, TWO, assert_refused, ones, unitary
from qiskit_views import assert_equal, holding, operator

pytestmark = NO_WARNINGS

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])


@BOTH
@pytest.mark.parametrize("name", ["sx", "h", "p", "u"])
def test_a_files_own_gate_wins(head, name):
    assert_equal(unitary(f"{head}gate {name} a {{ z a; }} qreg q[1]; {name} q[0];"), Z)


def test_a_files_own_gate_wins_under_control():
    text = THREE + "gate x a { z a; } qubit[2] q; ctrl @ x q[0], q[1];"
    assert_equal(unitary(text), np.diag([1, 1, 1, -1]))


@BOTH
def test_registers_keep_their_order_and_may_have_the_names_of_gates(head):
    text = head + "qreg u[2]; qreg p[1]; x p[0]; cx p[0], u[1];"
    assert (ones(text), read(text).labels) == ("011", ("u0", "u1", "p"))


@BOTH
def test_parameters_bind_in_the_order_written_and_each_set_has_one_body(head):
    text = (
        head + "gate g(z, a) b { rx(z/2) b; rz(a) b; } qreg q[1]; g(1, 2) q; g(3, 4) q; g(1, 2) q;"
    )
    expected = QuantumCircuit(1)
    for z, a in (1, 2), (3, 4), (1, 2):
        expected.rx(z / 2, 0)
        expected.rz(a, 0)
    assert_equal(unitary(text), operator(expected))
    assert len({operation.gate.body for operation in read(text).operations}) == 2


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("qreg q[1]; p(1/2) q[0];", 0.5),
        ('include "qelib1.inc"; qreg bit[1]; p(2^3) bit[0];', 8),
        ("qubit q; p(tau/4) q;", math.pi / 2),
        ("// OPENQASM 2.0;\n/* x; */ OPENQASM 3; qreg q[1]; p(π) q;", math.pi),
        ("p(0.5) $0;", 0.5),
        ("\ufeff// café\r\nOPENQASM 2.0;\r\nqreg\tq[1];\u00a0p(1) q[0]; // it's \"done", 1),
    ],
)
def test_the_version_is_detected_with_or_without_a_header(text, angle):
    assert_equal(unitary(text), np.diag([1, np.exp(1j * angle)]))


@pytest.mark.parametrize(
    "body",
    [
        "U(1, 2, 3) q[0]; u2(1, 2) q[1]; u3(1, 2, 3) q[2];",
        "ctrl @ U(1, 2, 3) q[0], q[1]; ctrl @ cu(1, 2, 3, 4) q[2], q[0], q[1];",
        "negctrl @ ctrl @ x q[2], q[0], q[1]; ctrl @ negctrl @ p(1) q[0], q[1], q[2];",
        "negctrl(2) @ inv @ sx q[2], q[0], q[1]; negctrl @ cz q[0], q[1], q[2];",
        "pow(0.5) @ x q[0]; pow(0.5) @ p(4) q[1]; pow(0.3) @ ctrl @ p(5) q[1], q[2];",
        "pow(-2) @ g(1) q[0], q[2]; pow(0.5) @ inv @ g(2) q[1], q[0];",
        "gphase(1); ctrl @ gphase(2) q[1]; negctrl @ g(3) q[1], q[2], q[0];",
        "h q; let r = q[{2, 0}]; crx(1) r[0], r[1]; t q[1:2]; barrier q; delay[10ns] q;",
        "rx(1) q[0]; rx(2) q[1]; rx(0x3) q[2]; rx(1_0) q[0]; rx(.5) q[1]; rx(2.5e-1) q[-1];",
    ],
)
def test_version_3_means_what_it_does_to_qiskit(body):
    text = f"{THREE}gate g(t0) a, b {{ gphase(t0); h a; cry(t0) a, b; }} qubit[3] q; {body}"
    with warnings.catch_warnings(action="ignore"):
        assert_equal(unitary(text), operator(qasm3.loads(text)))


def test_a_power_keeps_an_open_control():
    text = THREE + "qubit[2] q; pow(2) @ negctrl @ p(0.5) q[0], q[1];"
    assert_equal(unitary(text), np.diag([1, np.exp(1j), 1, 1]))


def test_integer_division_is_kept_with_a_warning():
    with pytest.warns(LamqWarning, match=r"<qasm>:4:1: `1/2` is 0"):
        assert_equal(unitary(THREE + "qubit q;\npow(1/2) @ x q;"), np.eye(2))
    assert_equal(unitary(THREE + "qubit q; pow(1.0/2) @ x q;"), lib.SXGate().to_matrix())


def test_loops_and_boxes_are_unrolled():
    text = (
        "qubit[5] q; for int i in [0:2:4] { box { x q[i]; } } for uint j in {0, 1} cx q[j], q[j+1];"
    )
    assert ones(THREE + text) == "11001"
    turns = "qubit q; for int k in [1:3] { rx(k) q; gphase(k); }"
    assert_equal(unitary(THREE + turns), np.exp(6j) * operator(holding(lib.RXGate(6))))


@pytest.mark.parametrize(
    ("part", "bits"), [("1:-1", "0111"), ("2:-1:0", "1110"), (":1", "1100"), ("0:2:3", "1010")]
)
def test_a_range_of_qubits_includes_its_ends(part, bits):
    assert ones(f"{THREE}qubit[4] q; x q[{part}];") == bits


def test_a_lone_qubit_keeps_its_name():
    assert read("qubit cin; qubit[2] a;").labels == ("cin", "a0", "a1")


@BOTH
def test_final_measurements_and_initial_resets_are_dropped_with_a_warning(head):
    with pytest.warns(LamqWarning, match="1 final measurement and 1 initial reset"):
        assert_equal(unitary(head + "qreg q[1]; creg c[1]; reset q; x q; measure q -> c;"), X)


@BOTH
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_include_is_found_beside_its_file_and_decoded(head, encoding, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/a.inc").write_text('// café\r\ninclude "b.inc";\r\n', encoding=encoding)
    (tmp_path / "lib/b.inc").write_text("gate flip a { x a; }")
    assert_equal(unitary(head + 'include "lib/a.inc"; qreg q[1]; flip q;', folder=tmp_path), X)


@BOTH
@pytest.mark.parametrize(
    ("contents", "cause"), [('\ninclude "a.inc";', "includes itself"), ("\nwrong q;", "`wrong`")]
)
def test_a_fault_in_an_include_is_placed_there(head, contents, cause, tmp_path):
    (tmp_path / "a.inc").write_text(contents)
    with pytest.raises(ParseError, match=rf"(?s){cause}.*a\.inc:2:1"):
        read(head + 'qreg q[1]; include "a.inc";', folder=tmp_path)


@BOTH
@pytest.mark.parametrize(
    ("error", "body", "cause"),
    [
        (ParseError, "h q[0];\nhh q[0]; //!", "`hh`"),
        (ParseError, "h q[0];\nh q[2]; //!", "range"),
        (ParseError, "h q[99999999999999999999999]; //!", ""),
        (ParseError, "cx q[0], q[0]; //!", "qubit"),
        (ParseError, "cx q[0]; //!", "2"),
        (ParseError, "rx q[0]; //!", "parameter"),
        (ParseError, "rx(1/0) q[0]; //!", "zero"),
        (ParseError, "gate g(t) a { rx(t) a; } g q[0]; //!", "parameter"),
        (LamqError, "gate g(t) a { rx(1/t) a; } g(0) q[0]; //!", "zero"),
        (ParseError, "h q[0]\nh q[1]; //!", ""),
        (ParseError, "h q[0] //!", "`;`"),
        (ParseError, "h q[0] ` ; //!", ""),
        (ParseError, "gate g a { //!\nh a;", "`}`"),
        (ParseError, "gate g a {\n  g a; //!\n}", "`g`"),
        (ParseError, "/* open //!", "never closed"),
        (ParseError, 'include "missing.inc"; //!', "missing.inc"),
        (ParseError, "OPENQASM 99999999999999999999999.0; //!", ""),
        (
            UnsupportedCircuitError,
            "h q;\nbarrier q;\nmeasure q -> c;\nx q[1]; //!\nh q;",
            "measured",
        ),
        (UnsupportedCircuitError, "h q;\nreset q[1]; //!", "`reset`"),
        (UnsupportedCircuitError, "measure q -> c;\nif (c == 1) x q[0]; //!", "`if`"),
        (UnsupportedCircuitError, "h q;\nrx(1.0e999) q[0]; //!", "finite"),
        (LimitError, "qreg r[1000000000]; //!", "wires"),
        (LimitError, f"qreg r[{'9' * 30}]; //!", "wires"),
        (LimitError, "creg r[1000000000]; //!", "wires"),
        (LimitError, f"rx({'(' * 200_000}1{')' * 200_000}) q; //!", "nesting"),
        (LimitError, f"gate g(t) a {{ rx({'t+' * 200_000}t) a; }} //!", "nesting"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_placed_on_its_line(head, error, body, cause, capfd):
    assert_refused(error, f"{head}qreg q[2];\ncreg c[2];\n{body}\n", cause, capfd)


@pytest.mark.parametrize(
    ("error", "body", "cause"),
    [
        (ParseError, "x q[0:5]; //!", "range"),
        (ParseError, "sx q;\ngate sx a { z a; } //!", "already"),
        (LimitError, "qubit[10**9] r; //!", "wires"),
        (LimitError, "qubit[1000*1000*1000] r; //!", "wires"),
        (LimitError, "ctrl(1000000000) @ x q; //!", "wires"),
        (LimitError, f"for int i in [0:{10**30}] {{ }} //!", "gates"),
        (LimitError, "for int i in [0:2000] " * 3 + "x q; //!", "gates"),
        (LimitError, "qubit[9000] r; for int i in [0:9000] { h r; } //!", "gates"),
        (LimitError, "qubit[9000] r; for int i in [0:9000] { reset r[1:]; } //!", "gates"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_version_3_cannot_take_is_named_on_its_line(error, body, cause, capfd):
    assert_refused(error, f"{THREE}qubit[2] q;\nbit[2] c;\n{body}\n", cause, capfd)


def test_a_giant_physical_qubit_and_an_opaque_gate_are_refused(capfd):
    assert_refused(LimitError, "x $1000000000; //!", "wires", capfd)
    assert_refused(UnsupportedCircuitError, "opaque g a; qreg q[1];\ng q; //!", "`g`", capfd)


@BOTH
def test_doubling_definitions_are_read_once_each_or_refused_by_their_size(head):
    def program(levels, other):
        gates = "".join(
            f"gate g{k + 1}(t) a {{ g{k}(t) a; g{k}({other}) a; }}\n" for k in range(levels)
        )
        return f"{head}gate g0(t) a {{ rx(t) a; }}\n{gates}qreg q[1];\ng{levels}(1) q;"

    assert read(program(20, "t")).size == 3 * 2**20 - 1
    with pytest.raises(LimitError, match="gates in a circuit"):
        read(program(60, "t*1.37+0.1"))


def test_what_qiskit_exports_comes_back_as_its_own_gates():
    circuit = QuantumCircuit(2)
    circuit.rzx(0.3, 0, 1)
    circuit.iswap(1, 0)
    circuit.delay(10, 0)
    for text in qasm2.dumps(circuit), qasm3.dumps(circuit):
        assert [operation.gate.name for operation in read(text).operations] == ["RZX", "ISWAP"]


@pytest.mark.parametrize(
    "body",
    [
        "rx(1_0e-1) q[0]; rx(1_0e-2) q[0];",
        "@note /* a\nx q[1];\n// */\nh q[0];",
        "h q[1]; @note.more a; x q[1]; {\nh q[0];",
        "ctrl\n@ x q[0], q[1];",
    ],
)
def test_odd_numbers_and_annotations_mean_what_they_do_to_qiskit(body):
    text = f"{THREE}qubit[2] q;\n{body}"
    assert_equal(unitary(text), operator(qasm3.loads(text)))


@pytest.mark.parametrize(
    "opaque", ["delay(t) a", "delay_17(t) a", "sx a", "sx(t) a, b", "store a", "other a"]
)
def test_an_opaque_gate_leaves_later_gates_their_meaning(opaque):
    text = f"{TWO}opaque {opaque}; gate f a {{ x a; }} gate g a {{ z a; }} qreg q[1]; g q[0];"
    assert_equal(unitary(text), Z)


def test_the_delays_of_a_scheduled_circuit_are_dropped():
    circuit = QuantumCircuit(2)
    circuit.delay(10, 0)
    circuit.delay(20, 1)
    circuit.ryy(0.3, 0, 1)
    circuit.iswap(0, 1)
    assert_equal(unitary(qasm2.dumps(circuit)), operator(circuit))


def test_ranges_of_one_form_keep_their_own_steps_and_ends():
    assert ones(THREE + "qubit[4] q; x q[0:2:2]; x q[1:2:3];") == "1111"


@BOTH
@pytest.mark.parametrize("name", ["store", "pauli_product_rotation", "pauli_product_measurement"])
def test_a_gate_may_have_a_name_that_qiskit_acts_on(head, name):
    assert_equal(unitary(f"{head}gate {name}(t) a {{ p(t) a; }} qreg q[1]; {name}(pi) q[0];"), Z)
