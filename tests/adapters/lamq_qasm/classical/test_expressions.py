"""Expected values are those of the OpenQASM 3 specification's examples, or of arithmetic."""

import math

import numpy as np
import pytest

from lamq.errors import LamqWarning, LimitError, ParseError, UnsupportedCircuitError
from lamq_qasm.reading import read
from qasm_views import NO_WARNINGS, THREE, TWO, assert_refused, built, unitary
from qiskit_views import assert_equal

pytestmark = NO_WARNINGS


def value(before, expression, head=THREE):
    (operation,) = read(f"{head}qreg q[1]; {before} rx({expression}) q[0];").operations
    return operation.gate.angles[0].radians


@pytest.mark.parametrize(
    ("before", "expression", "expected"),
    [
        ("", "2**3**2 + 7 % 4 - -2**2", 519),
        ("", "pow(2, pow(3, 2)) + pow (0.25, (0.5))", 512.5),
        ("", "2**-2 + 7.5 % 2", 1.75),
        ("", "pi / 2**1100 + 1", 1),
        ("", "arccos(0.6) + arcsin(0.6) + arctan(1)", 3 * math.pi / 4),
        ("", "log(exp(2)) + sqrt(2.25) + sin(pi/6) + cos(0) + tan(pi/4)", 6),
        ("", "floor(-1.5) * ceiling(2.1) + mod(7, 4)", -3),
        ("", "real((1 + 2im) * (3 - 1im)) + imag(sqrt(-4 + 0im))", 7),
        ("", "int(2.9) + int(-2.9) * 10 + int(true)", -17),
        ("", "(1 < 2) + (2.5 >= 3) + (1 != 1) + (true && !false)", 2),
        ("", "false && 1 / 0 == 0", 0),
        ("", "(5 & 3) + (5 | 3) * 10 + int(5 ^ 3) * 100 + (1 << 4) + (-8 >> 1)", 683),
        ("", "0x1F + 0b11 + 0o7 + 1_000", 1041),
        ("", "1us / 250ns", 4),
        ("const int n = 3; const float w = n * 0.5;", "w", 1.5),
        ("int n = 7; n /= 2; n **= 2; n -= 1; n <<= 1; n %= 9;", "n", 7),
        ("uint[4] n = 15; n += 2;", "n", 1),
        ("int[4] n = 7; n += 1;", "n", -8),
        ('bit[8] a = "10001111";', "uint[8](a << 1)", 0b00011110),
        ('bit[8] a = "10001111";', "uint[8](rotl(a, 2))", 0b00111110),
        ('bit[8] a = "10001111";', "uint[8](rotr(a, 2))", 0b11100011),
        ('bit[4] a = "1010";', "uint[4](~a) + 100 * int[4](a)", 5 - 600),
        ('bit[2] a = "11";', "(a[1] << 3) | a[0]", 9),
        ("uint[4] a = 5; uint[8] b = 3;", "((a | b) << 4) + ((b | a) << 4)", 224),
        ("uint[4] a = 5; uint[8] b = 200;", "~(a & b) + ~(b & a)", 510),
        ("uint[2] a = 3;", "((a & 1) << 4) + ((1 & a) << 4)", 32),
        ('bit[4] a = "0110";', "uint(~(a & 3)) + uint(~(3 & a))", 26),
        ("def f(creg c[2]) -> int { return c[1]; }", 'f("10")', 1),
        ("const float tau = 0.5;", "tau", 0.5),
        ("uint[6] b = 37;", "popcount(b) + 100 * rotl(b, 3)", 4403),
        ("int[32] n = 15;", "n[0] + 2 * n[31] + 4 * n[-1] + 8 * uint(n[1:4])", 57),
        ('int[32] n = 15; n[4:7] = "1010";', "n", 0xAF),
        ("uint[4] n; n[2] = 1;", "n", 4),
        ('bit[4] a; a[1] = 1; a[2:3] = "10"; let low = a[0:1]; low[0] = true;', "int(a)", 11),
        ("angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8;", "a + b", math.pi),
        ("angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8;", "b - a", 5 * math.pi / 4),
        ("angle[4] a = 7 * (pi / 8); uint[4] two = 2;", "a / two", 3 * math.pi / 8),
        ("angle[4] c = 5 * (pi / 4);", "2 * c", math.pi / 2),
        ("angle[4] c = 5 * (pi / 4); angle[4] b = pi / 8;", "c / b", 10),
        ("angle[4] a = 9 * (pi / 8);", "a << 2", math.pi / 2),
        ("angle[4] a = pi / 4;", "-a", 7 * math.pi / 4),
        ("angle[2] a = 1.4;", "a + a[0]", math.pi / 2 + 1),
        ("angle[4] a = 7 * (pi / 8); angle[2] b = a; angle[6] c = a;", "b + c", 15 * math.pi / 8),
        ("angle[3] a = 0; a[2] = 1;", "a", math.pi),
        ("angle a = -pi / 2;", "a", 3 * math.pi / 2),
        ("float[32] x = 0.1;", "x", float(np.float32(0.1))),
        ("array[int[8], 2, 3] a = {{1, 2, 3}, {4, 5, 6}};", "a[1, 0] + a[0][-1]", 7),
        ("array[float, 2, 3] a; a[1, 2] = 0.5;", "a[1, 2] + sizeof(a) * sizeof(a, 1)", 6.5),
        ("array[int, 3] a = {1, 2, 3}; a[0:1] = a[{1, 0}];", "10 * a[0] + a[1]", 21),
        ("array[int, 2] a = {1, 2}; array[int, 2] b = a; a[0] = 5;", "b[0]", 1),
        ("int n = 1; { int n = 2; n += 5; } if (true) { n += 10; }", "n", 11),
    ],
)
def test_an_expression_has_the_specified_value(before, expression, expected):
    assert value(before, expression) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-2^2 + 2^-1 + 2^3^2", 508.5),
        ("+1/4 - -1.e1 * .5", 5.25),
        ("ln(exp(2)) + asin(1) + acos(1) + atan(0) + sqrt(4)", 4 + math.pi / 2),
    ],
)
def test_version_2_computes_in_reals(expression, expected):
    assert value("", expression, TWO) == pytest.approx(expected, rel=1e-14)


def test_a_division_that_may_be_a_slip_gets_a_warning_and_others_do_not():
    with pytest.warns(LamqWarning, match="`3/2` is 1 here, an integer division"):
        assert value("int n = 3; float half = n / 2;", "half") == 1
    with pytest.warns(LamqWarning, match="round towards zero"):
        assert value("int n = -7 / 2;", "n") == -4
    assert value("int n = 3; int half = n / 2;", "half + floor(n / 2)") == 2


@pytest.mark.parametrize(
    ("before", "expression", "expected", "warning"),
    [
        ("def f() -> float { return 3/2; }", "f()", 1, "integer division"),
        ("float t = 0; t += 3/2;", "t", 1, "integer division"),
        ("float t; for float s in {3/2} t = s;", "t", 1, "integer division"),
        ("int k = 3;", "pi / (2^k)", math.pi, "exclusive or"),
        ("", "mod(-7.5, 2)", 0.5, "sign of its divisor"),
    ],
)
def test_a_likely_slip_gets_a_warning_wherever_a_real_is_wanted(
    before, expression, expected, warning
):
    with pytest.warns(LamqWarning, match=warning):
        assert value(before, expression) == expected


def test_a_loops_counter_is_divided_as_in_qiskit_only_in_an_angle():
    with pytest.warns(LamqWarning, match="`3/2` is 1.5 here.* 1 by the specification"):
        found = unitary(THREE + "qubit[2] q; for int i in {3} rx(i/2) q[i/2];")
    assert_equal(found, built(2, ("rx", 1.5, 1)))


@pytest.mark.parametrize(
    ("error", "body", "cause"),
    [
        (ParseError, "int n;\nrx(n) q; //!", "before it has been given a value"),
        (ParseError, "const int n = 1;\nn = 2; //!", "constant"),
        (ParseError, "int n;\nint n; //!", "declared already"),
        (ParseError, "rx(tau) q[0];\nconst float tau = 1; //!\nrx(tau) q[0];", "built-in"),
        (ParseError, "rx(sin(1)) q;\ndef sin(float t) -> float { return t; } //!", "called"),
        (ParseError, "def f(creg c[n[0]]) {} //!", "cannot be read"),
        (ParseError, "{ int n = 1; }\nrx(n) q; //!", "`n` is not defined"),
        (ParseError, "float x = 1;\ngate g a { rx(x) a; } //!\ng q;", "no constant"),
        (ParseError, "x q[0.5]; //!", "whole number"),
        (ParseError, "rx(sqrt(-1)) q; //!", "no value"),
        (ParseError, "rx(1im) q; //!", "real number"),
        (ParseError, "rx(q) q; //!", "not qubits"),
        (ParseError, "rx(1.5 & 1) q; //!", "`&` does not take a `float`"),
        (ParseError, "rx(sinh(1)) q; //!", "`sinh`"),
        (ParseError, 'bit[2] d = "101"; //!', "`bit[3]` cannot be cast to `bit[2]`"),
        (ParseError, "array[int, 2] a = {1, 2, 3}; //!", "given 3"),
        (ParseError, "uint n = -1; //!", "cannot hold"),
        (UnsupportedCircuitError, "stretch s;\nrx(s / 1ns) q; //!", "scheduler"),
        (LimitError, "int n = 9**9**9; //!", "bits"),
        (LimitError, "int n = 1 << 10**12; //!", "bits"),
        (LimitError, "int n = 3;\nwhile (true) n *= n; //!", "bits"),
        (LimitError, "input float a; float s = a;\nwhile (true) s = sin(s) / s; //!", "operators"),
        (LimitError, "array[int, 9999, 9999] a; //!", "array"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_in_a_computation_is_named_on_its_line(error, body, cause, capfd):
    assert_refused(error, f"{THREE}qubit[2] q;\n{body}\n", cause, capfd)
