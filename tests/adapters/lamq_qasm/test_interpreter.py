import math

import numpy as np
import pytest
from qiskit.circuit.library import QFTGate

from lamq.errors import LamqWarning, LimitError, ParseError, UnsupportedCircuitError
from lamq.limits import Limit
from lamq_qasm import monitor
from lamq_qasm.reading import read
from qasm_views import BOTH, NO_WARNINGS, THREE, assert_refused, built, ones, unitary
from qiskit_views import assert_equal

pytestmark = NO_WARNINGS


@pytest.fixture
def few_steps(monkeypatch):
    monkeypatch.setattr(monitor, "QASM_STEPS", Limit(20_000, "steps"))


@pytest.mark.parametrize(
    ("body", "bits"),
    [
        ("for int i in [0:3] if (i % 2 == 1) x q[i];", "0101"),
        ("for int i in [0:3] if (i == 0) x q[0]; else if (i == 1) x q[3]; else z q[1];", "1001"),
        ("if (false) { x q[0]; }\n// or\nelse { x q[1]; } x q[2];", "0110"),
        ("for int i in [0:3] { if (i == 1) continue; if (i == 3) break; x q[i]; }", "1010"),
        ("for int i in [0:1] for int j in [0:3] { x q[2*i + j]; break; }", "1010"),
        ("int n = 3; while (n > 0) { x q[n]; n -= 2; }", "0101"),
        (
            "for int i in [0:3] switch (i) { case 0, 2 { x q[i]; } case 1 {}default { x q[0]; } }",
            "0010",
        ),
        ('bit[4] s = "0011"; for int i in [0:3] if (s[i]) x q[i];', "1100"),
        ('bit[4] s = "0111"; int k = 0; for bit b in s { if (!b) x q[k]; k += 1; }', "0001"),
        ("array[int, 2] at = {3, 1}; for int i in at x q[i];", "0101"),
        ("for float t in {pi/4, 3*pi/4} rx(t) q[2];", "0010"),
        ("for uint[2] i in {2} { if (i[1]) x q[0]; if (i[0]) x q[1]; }", "1000"),
        ("for int i in [0:3] pow(i) @ x q[i];", "0101"),
        ("x q[0]; for int i in {1} ctrl(i) @ x q[0], q[2:3];", "1011"),
        ("for i in [0:1] pow(pow(3, i)) @ x q[i];", "1100"),
        ("for int i in [1:2] x q[0:i];", "0010"),
        ("let one = q[2]; x one; let both = one ++ q[0:0]; cx both[0], both[1];", "1010"),
        ("bit[2] c; if (c == 0) x q[0]; if (c[1]) x q[1];", "1000"),
        ("x q[0]; end; x q[1];", "1000"),
        ("def f(qubit[2] r, int k) { x r[k]; if (k == 1) return; x r; } f(q[2:3], 1);", "0001"),
        ("def f(int n) -> int { if (n < 2) return n; return f(n-1) + f(n-2); } x q[f(4)];", "0001"),
        ("def f(int n) { n = 3; } int n = 1; f(n); x q[n];", "0100"),
        (
            "def f(mutable array[int, #dim = 1] a) { a[0] = sizeof(a); }"
            "array[int, 3] b = {0, 0, 0}; f(b[1:2]); x q[b[1]];",
            "0010",
        ),
        ("const int n = 2; def f(qubit[n] r) { x r; } { int n = 3; f(q[{0, 3}]); }", "1001"),
        ("def f() { x q[1]; } f(); f(); f();", "0100"),
        (
            "def half(float t) -> float { return t / 2; }"
            "gate g(t) a { rx(half(t)) a; } g(tau) q[0];",
            "1000",
        ),
        ("gate g(n) a { for int i in [1:int(n)] x a; } g(3) q[0]; g(2) q[1];", "1000"),
        (
            "stretch s; duration d = 2 * durationof({ x q[0]; }) + s; delay[d] q; x[20ns] q[1];",
            "0100",
        ),
        ("output bit[2] c; output int n; n = 2; box[1us] { x q[n]; } nop q[0];", "0010"),
        ('defcalgrammar "openpulse"; defcal x $0 { play(f, w); } cal { frame f; } x q[0];', "1000"),
        ("extern f(int) -> int; x q[3];", "0001"),
    ],
    ids=lambda value: value[:40],
)
def test_all_that_is_known_before_the_run_is_evaluated(body, bits):
    assert ones(f"{THREE}qubit[4] q; {body}") == bits


def test_the_textbook_fourier_transform_is_qiskits():
    text = """const int n = 4;
        def fourier(qubit[n] r) {
          for int i in [n-1:-1:0] { h r[i]; for int j in [0:i-1] cp(pi / 2**(i-j)) r[j], r[i]; }
          for int i in [0:n/2-1] swap r[i], r[n-1-i];
        }
        qubit[n] q; fourier(q);"""
    assert_equal(unitary(THREE + text), built(4, ("append", QFTGate(4), range(4))))


def test_gphase_on_qubits_is_one_global_phase():
    text = THREE + "qubit[2] q; gphase(0.3) q; ctrl @ gphase(0.5) q[0], q[1];"
    assert_equal(unitary(text), np.exp(0.3j) * built(2, ("p", 0.5, 0)))


@pytest.mark.parametrize(
    "end",
    [
        "measure q;",
        "bit c = measure q;",
        "def m(qubit a) -> bit { return measure a; } bit c = m(q);",
        "def m(qubit a) -> bit { bit b; measure a -> b; return b; } bit[2] c; c[1] = m(q);",
    ],
)
def test_each_form_of_a_final_measurement_is_dropped(end):
    with pytest.warns(LamqWarning, match="1 final measurement"):
        assert ones(f"{THREE}qubit q; x q; {end}") == "1"


def test_inputs_are_parameters_through_gates_subroutines_and_modifiers():
    text = """input float a; input angle[16] b; input array[float, 2] w; qubit[2] q;
        gate g(t) c, d { ry(t / 2) d; gphase(a); cx c, d; }
        def twice(float t) -> float { return 2 * t; }
        float sum = a + w[1] * b;
        g(twice(sum)) q[0], q[1]; inv @ pow(3) @ rz(sin(a)**2) q[0];
        ctrl @ p(-sqrt(b)) q[1], q[0];"""
    circuit, values = read(THREE + text), {"a": 0.3, "b": 1.1, "w[1]": -0.7}
    assert {parameter.name for parameter in circuit.parameters} == {*values, "w[0]"}
    flat = circuit.flattened()
    angles = [angle.evaluate(values) for gate, _, _ in flat.operations for angle in gate.angles]
    assert angles == pytest.approx([0.3 - 0.77, -3 * math.sin(0.3) ** 2, -math.sqrt(1.1)])
    assert flat.phase.evaluate(values) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("error", "body", "cause"),
    [
        (UnsupportedCircuitError, "c = measure q;\nif (c[0] && !c[1]) x q; //!", "`if`"),
        (
            UnsupportedCircuitError,
            "c = measure q; int n = c;\nswitch (n) { case 1 {} } //!",
            "`switch`",
        ),
        (UnsupportedCircuitError, "c = measure q;\nwhile (c[0]) { x q; } //!", "`while`"),
        (UnsupportedCircuitError, "c = measure q;\nrx(int(c)) q; //!", "depends on a measurement"),
        (UnsupportedCircuitError, "for int i in [0:1] {\nx q; //!\nc = measure q;\n}", "measured"),
        (UnsupportedCircuitError, "input float t;\nif (t > 0) x q; //!", "`t` is unbound"),
        (UnsupportedCircuitError, "input float t;\npow(t) @ h q; //!", "`t` is unbound"),
        (UnsupportedCircuitError, "input int n;\nx q[n]; //!", "`input` of type `int`"),
        (UnsupportedCircuitError, "extern f() -> int;\nx q[f()]; //!", "`extern`"),
        (UnsupportedCircuitError, "cal { play(f, w); } //!", "pulses"),
        (UnsupportedCircuitError, "x $0; //!", "physical"),
        (ParseError, "h; //!", "no qubits"),
        (ParseError, "rx(1); //!", "no qubits"),
        (ParseError, "def f(qubit a) {\nhh a; //!\n}\nf(q[0]);", "`hh`"),
        (ParseError, "def f(qubit a) {}\nf(q); //!", "is 1, not 2"),
        (ParseError, "def f() {}\nrx(f()) q; //!", "returns no value"),
        (ParseError, "def f(qubit a, qubit b) {\ncx a, b; //!\n}\nf(q[0], q[0]);", "twice"),
        (ParseError, "gate g a {\nx q[0]; //!\n}\ng q;", "cannot use `q`"),
        (ParseError, "for int i in [0:0:3] {} //!", "zero"),
        (ParseError, "qubit[3] r;\ncx q, r; //!", "different sizes"),
        (LimitError, "while (true) {} //!", "steps"),
        (LimitError, "for int i in [0:10**9] for int j in [0:i] x q[0:j%2]; //!", "steps"),
        (LimitError, "for int i in [10**5:10**9] for int j in [0:i] x q; //!", "gates"),
        (LimitError, "for int i in [0:10**9] if (i > 2) x q; //!", "steps"),
        (LimitError, "def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } //!\nf(60);", "steps"),
        (LimitError, "for int i in [1:2*10**6] x q;\nfor int i in [1:2*10**6] x q; //!", "gates"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_cannot_be_run_is_named_on_its_line(error, body, cause, capfd, few_steps):
    assert_refused(error, f"{THREE}qubit[2] q;\nbit[2] c;\n{body}\n", cause, capfd)


def test_endless_recursion_is_refused(capfd):
    assert_refused(LimitError, THREE + "def f(int n) { f(n + 1); } //!\nf(0);", "nesting", capfd)


@BOTH
def test_broadcasts_that_pass_the_limit_together_are_refused_before_any_runs(head, capfd):
    text = f"{head}qreg q[100000];\n" + "h q;\n" * 50 + "h q; //!\nundefined q[0];"
    assert_refused(LimitError, text, "gates", capfd)


def test_long_files_and_loops_of_known_size_take_no_steps(few_steps):
    loop = "for int i in [1:3000] rx(i) q; for int i in [1:3] for int j in [1:500*i] rx(j) q;"
    assert read(f"{THREE}qubit q; int n = 0; {loop}" + "n += 1; rx(n) q;" * 3000).size == 9000
