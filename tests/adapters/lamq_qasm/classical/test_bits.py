"""The calls that reach the builder, run on classical bits, must do what the program says."""

from contextlib import contextmanager
from itertools import product

import pytest

from lamq.errors import UnsupportedCircuitError
from lamq.gates import OPCODES
from lamq.importing.program import Program
from lamq_qasm import output
from lamq_qasm.reading import read
from qasm_views import THREE, TWO


class ClassicalRun(Program):
    """Runs `x`, `measure` and tests at once, on one basis state. A condition is a Boolean."""

    def __init__(self, qubits):
        super().__init__()
        self.qubits, self.values, self.active = list(qubits), {}, True

    def add_named(self, opcode, wires, radians=()):
        assert OPCODES[opcode].kind.name == "X"
        self.qubits[wires[0]] ^= self.active

    def measure(self, wire, bit):
        self.store(bit, self.qubits[wire])

    def store(self, bit, value):
        if self.active:
            self.values[bit] = int(value)

    def copy(self, bit, source):
        self.store(bit, self.values.get(source, 0))

    def test(self, bits, holds):
        number = sum(self.values.get(bit, 0) << k for k, bit in enumerate(bits))
        result = holds(number) if callable(holds) else number == holds
        return result, not result

    @contextmanager
    def when(self, condition):
        outer, self.active = self.active, self.active and condition
        yield
        self.active = outer


def outcome(text, inputs, monkeypatch):
    """The last qubit, which starts as 0, and the bits of `c` as a number."""
    runs = []

    def start():
        runs.append(ClassicalRun([*inputs, 0]))
        return runs[-1]

    monkeypatch.setattr(output, "Program", start)
    read(text)
    return runs[-1].qubits[3], sum(runs[-1].values.get(bit, 0) << bit for bit in range(3))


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
        (THREE, "c = ~c;", lambda n: (0, 7 - n)),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "OPENQASM" not in value else "",
)  # fmt: skip
def test_tests_and_writes_of_measured_bits_reach_the_builder(head, body, meaning, monkeypatch):
    for inputs in product((0, 1), repeat=3):
        number = sum(bit << k for k, bit in enumerate(inputs))
        assert outcome(head + MEASURED + body, inputs, monkeypatch) == meaning(number)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("int n = 0; if (c[0]) n = 1;", "whether this variable changes"),
        ("for int i in [0:1] { if (c[0]) break; x t; }", "leaves its block"),
        ("int n = c; c[0] = measure t[0]; if (n == 1) x t;", "overwritten"),
    ],
)
def test_what_a_builder_cannot_follow_is_refused(body, cause, monkeypatch):
    with pytest.raises(UnsupportedCircuitError, match=cause):
        outcome(THREE + MEASURED + body, (0, 0, 0), monkeypatch)
