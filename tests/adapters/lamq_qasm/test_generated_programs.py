import warnings

import pytest

from lamq.errors import LamqError
from lamq.limits import Limit
from lamq_qasm import monitor, shortcut
from lamq_qasm.reading import read
from qasm_views import unitary
from qiskit_views import assert_equal
from strategies.damage import damaged
from strategies.qasm_programs import program

SAMPLE_3 = """OPENQASM 3.0; include "stdgates.inc"; input float w; const uint n = 3;
qubit[n] q; bit[n] c = "010"; angle[4] a = pi; array[int[8], 2, 2] m = {{1, 2}, {0, 1}};
complex z = 1 + 2im; duration d = 5ns; let r = q[0:1] ++ q[{2}];
gate g(t) e, f { ctrl @ pow(0.5) @ rx(t + w) e, f; gphase(t); }
def f(qubit[2] p, int k, readonly array[int[8], #dim = 2] v) -> int { h p; return k ** v[0, 1]; }
for int i in [0:n - 1] { if (c[i] && a[3]) x r[i]; else rz(a / 2 + real(z)) q[i % 2]; }
int k = f(q[0:1], 2, m); while (k > 1) { k >>= 1; m[1][0] += popcount(c); delay[d * k] q; }
switch (sizeof(m, 1)) { case 2 { g(sin(k)) q[0], q[2]; } default { reset q; } }
#pragma braket unitary([[0, 1], [1im, 0]]) q[1]
c[0:1] = rotl(c[1:2], 1); c = measure q;"""
CALLS = """qreg q[2]; creg c[1]; gate g(t) a { rx(1/t) a; } rx(1) q[0]; g(1) q[1]; cx q[0],q[1];
rx(-3*pi/4) q[1]; g(pi*0.5) q[0]; rx(1) q[1]; cx q[1], q[0]; u2(1,2) q[0]; u2(pi/2, -1) q[0];
measure q[0] -> c[0]; rx(2) q[1];"""
REDEFINED = [
    "const float pi = 3; rx(1) q[0]; rx(pi/2) q[0];",
    "float t = 1; rx(t) q[0]; t = 2; rx(t) q[0];",
    "def f() -> int { x q[0]; return 1; } rx(f()) q[0]; rx(f()) q[0];",
    "rx(1) q[0]; rx(pi/0) q[0];",
]


def outcome(text):
    """All that the reader gives, or the error that it raises."""
    try:
        with warnings.catch_warnings(action="ignore"):
            circuit = read(text).flattened()
    except LamqError as error:
        return type(error), error.diagnostic.title
    return circuit.width, tuple(circuit.operations), circuit.phase


@pytest.mark.filterwarnings("ignore::lamq.errors.LamqWarning")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("version", [2, 3])
def test_a_long_program_has_the_matrix_that_was_built_beside_it(version, seed):
    text, expected = program(seed, version)
    assert_equal(unitary(text), expected)


@pytest.mark.parametrize("version", [2, 3])
def test_the_shortcut_changes_no_circuit_and_no_error(version, monkeypatch):
    texts = [program(seed, version, 200, with_matrix=False)[0] for seed in range(2)]
    texts += [f"OPENQASM {version}.0;" + damaged(CALLS, seed) for seed in range(150)]
    texts += [f"OPENQASM 3; qubit[1] q; {each}" for each in REDEFINED]
    outcomes = list(map(outcome, texts))
    monkeypatch.setattr(shortcut, "split", lambda *_: None)
    assert outcomes == list(map(outcome, texts))
    assert all(len(each) == 3 for each in outcomes[:2])


def test_a_damaged_program_is_read_or_refused_with_a_place(monkeypatch, capfd):
    monkeypatch.setattr(monitor, "QASM_STEPS", Limit(5000, "steps"))
    assert len(outcome(SAMPLE_3)) == 3
    for seed in range(60):
        try:
            with warnings.catch_warnings(action="ignore"):
                read(damaged(SAMPLE_3, seed))
        except LamqError as error:
            assert error.diagnostic.labels
    assert capfd.readouterr() == ("", "")
