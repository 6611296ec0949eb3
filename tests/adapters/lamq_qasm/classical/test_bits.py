"""Deferred programs that compute on measured bits, run on each basis state."""

from itertools import product

import pytest

from lamq.engines.evaluation import amplitudes
from lamq.errors import UnsupportedCircuitError
from lamq_qasm.reading import read
from qasm_views import THREE, TWO

MEASURED = "qreg q[3]; qreg t[1]; creg c[3]; measure q -> c;"


@pytest.mark.parametrize(
    ("head", "body", "meaning"),
    [
        (TWO, "if (c == 6) x t;", lambda n: (n == 6, n)),
        (TWO, "if (c == 9) x t;", lambda n: (0, n)),
        (TWO, "if (c >= 3) x t; if (c[0] != 1) x t;", lambda n: ((n >= 3) ^ (n % 2 == 0), n)),
        (TWO, "if (c == 1) measure t[0] -> c[0];", lambda n: (0, 0 if n == 1 else n)),
        (TWO, "c[2] = c[0] ^ c[1]; if (c[0] == 1) c[1] = 0;",
         lambda n: (0, [0, 5, 6, 1][n % 4])),
        (THREE, "if (c) x t;", lambda n: (n != 0, n)),
        (THREE, "if (!c[1]) {} else x t;", lambda n: (n >> 1 & 1, n)),
        (THREE, "c[1] = 1; if (c != 3) x t;", lambda n: (n | 2 != 3, n | 2)),
        (THREE, "if (int[3](c) == -1) x t;", lambda n: (n == 7, n)),
        (THREE, "if (popcount(c) == 2 || c[0:1] == 0) x t;", lambda n: (n in (0, 3, 4, 5, 6), n)),
        (THREE, "if (c[0]) { c[0] = measure t[0]; } else { x t; }", lambda n: (n % 2 == 0, n & 6)),
        (THREE, "if (c[0]) if (c[2]) x t;", lambda n: (n & 5 == 5, n)),
        (THREE, "int k = c; switch (k) { case 1, 2 { x t; } case 3 {} default { c = 7; } }",
         lambda n: (n in (1, 2), n if n in (1, 2, 3) else 7)),
        (THREE, "def m(qubit a) -> bit { return measure a; } c[0] = m(q[2]); if (m(q[1])) x t;",
         lambda n: (n >> 1 & 1, n & 6 | n >> 2)),
        (THREE, "def f(bit[2] b, qubit a) { if (b == 2) x a; } f(c[1:2], t[0]);",
         lambda n: (n >> 1 == 2, n)),
        (THREE, "int k = 1; if (c[0]) { k = c; if (k == 3) x t; } else if (k == 1) x t;"
         "k = 5; c = k;",
         lambda n: (n == 3 or n % 2 == 0, 5)),
        (THREE, "def f() -> bool { x t; return true; } if (c[0] && f()) {}", lambda n: (n & 1, n)),
        (THREE, "def f() -> bool { x t; return false; } c[2] = c[0] || (c[1] && !f());",
         lambda n: (n & 3 == 2, n & 3 | (n & 3 != 0) << 2)),
        (THREE, "def f(bit a) -> bit[2] { return a; } if (~f(c[0]) == 2) x t;",
         lambda n: (n & 1, n)),
        (THREE, "c = ~c;", lambda n: (0, 7 - n)),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "OPENQASM" not in value else "",
)  # fmt: skip
def test_tests_and_writes_of_measured_bits_do_what_they_say(head, body, meaning):
    """`meaning` takes the measured number, and gives the qubit `t` and the number left in `c`."""
    circuit = read(head + MEASURED + body, defer=True)
    for digits in map("".join, product("01", repeat=3)):
        (index,) = amplitudes(circuit, digits + "0")
        result = f"{index:0{circuit.width}b}"
        assert (int(result[3]), int(result[4:7][::-1], 2)) == meaning(int(digits[::-1], 2))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("int n = 0; if (c[0]) n = 1; rx(n) t;", "has been assigned to depends"),
        ("uint[2] n = 0; if (c[0]) if (c[1]) n = 1; n[0] = 1;", "has been assigned to depends"),
        (
            "int n = 0; def f() -> bool { n = 1; return true; } if (c[0] || f()) {} rx(n) t;",
            "has been assigned to depends",
        ),
        ("def f(bit a) { bit b; if (a) b = 1; } f(c[0]);", "local bit"),
        ("for int i in [0:1] { if (c[0]) break; x t; }", "leaves its block"),
        ("int n = c; c[0] = measure t[0]; if (n == 1) x t;", "overwritten"),
    ],
)
def test_what_cannot_be_deferred_is_refused(body, cause):
    with pytest.raises(UnsupportedCircuitError, match=cause):
        read(THREE + MEASURED + body, defer=True)
