import cmath
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lamq
from lamq.scalars import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Float,
    cis,
    cos,
    exp,
    power,
    rational,
    recognise_angle,
    sin,
    sqrt,
)
from lamq.scalars.printing import show_scalar
from lamq.syntax.namespace import prelude
from lamq.syntax.numbers import scalar
from lamq.syntax.parser import make_source, parse_query

fractions = st.fractions(-5, 5, max_denominator=12)
half_turns = st.builds(Fraction, st.integers(-50, 50), st.sampled_from([1, 2, 3, 4, 8, 12, 16, 24]))
# Each is an exact scalar beside its value in Python's floats.
atoms = st.one_of(
    fractions.map(lambda x: (rational(x), complex(x))),
    fractions.map(lambda x: (sqrt(rational(x)), cmath.sqrt(x))),
    half_turns.map(lambda x: (cis(PI * rational(x)), cmath.exp(1j * math.pi * x))),
    half_turns.map(lambda x: (cos(PI * rational(x)), math.cos(math.pi * x))),
    half_turns.map(lambda x: (sin(PI * rational(x)), math.sin(math.pi * x))),
)
numbers = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.builds(lambda a, b: (a[0] + b[0], a[1] + b[1]), inner, inner),
        st.builds(lambda a, b: (a[0] * b[0], a[1] * b[1]), inner, inner),
        inner.map(lambda a: (a[0].conjugate(), a[1].conjugate())),
    ),
    max_leaves=4,
)


def read(text):
    return scalar(parse_query(make_source("", text)), prelude().context())


@given(numbers)
def test_exact_arithmetic_agrees_with_floats(pair):
    number, value = pair
    assert number.exact
    assert cmath.isclose(complex(number), value, abs_tol=1e-10)


@given(numbers, numbers, numbers)
def test_the_laws_of_a_field_hold_exactly(first, second, third):
    a, b, c = first[0], second[0], third[0]
    assert a * (b + c) == b * a + c * a
    assert a - a == ZERO
    if b != ZERO and (a / b).exact:
        assert a / b * b == a


@given(numbers)
def test_a_printed_scalar_reads_back(pair):
    assert read(show_scalar(pair[0], "source")) == pair[0]


@given(st.complex_numbers(max_magnitude=1e200, allow_nan=False))
def test_a_printed_float_keeps_every_bit(value):
    assert complex(read(show_scalar(Float(value), "source"))) == value


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(2) * sqrt(3)", "sqrt(6)"),
        ("sqrt(8/9)", "2 * sqrt(2) / 3"),
        ("exp(i*pi/4)", "(1 + i) / sqrt(2)"),
        ("cos(pi/8)^2", "(2 + sqrt(2)) / 4"),
        ("cos(pi/12)", "(sqrt(6) + sqrt(2)) / 4"),
        ("exp(2*i*pi/3)^3", "1"),
        ("1 / (sqrt(5) - 2)", "sqrt(5) + 2"),
        ("1 / (sqrt(15) + sqrt(21)) * sqrt(3)", "(sqrt(7) - sqrt(5)) / 2"),
        ("2^(-3/2)", "1 / sqrt(8)"),
        ("i^(1/2)", "exp(i*pi/4)"),
        ("sqrt(1000003^2 * 7)", "1000003 * √7"),
        ("sin(pi/2^60)^2 + cos(pi/2^60)^2", "1"),
    ],
)
def test_identities_are_decided_exactly(left, right):
    assert read(left).exact
    assert read(left) == read(right)


@given(st.integers(0, 10**15 - 1), st.integers(1, 10**4))
def test_roots_are_exact_and_canonical(radicand, factor):
    root = sqrt(rational(radicand))
    assert root * root == rational(radicand)
    assert sqrt(rational(radicand * factor**2)) == root * rational(factor)


def test_large_parts_that_cancel_give_the_right_float():
    assert complex(read("(sqrt(2) - 1)^60")) == pytest.approx((2**0.5 - 1) ** 60, rel=1e-12, abs=0)


def test_exact_scalars_have_no_tolerance_and_floats_have_one():
    assert not rational(10**12 + 1, 10**12).is_close(ONE)
    assert not cos(PI * rational(1, 2**60)).is_close(ONE)
    assert Float(1 + 1e-10).is_close(ONE)
    assert not Float(1 + 1e-8).is_close(ONE)


@pytest.mark.parametrize(
    ("number", "value"),
    [
        (cos(PI * rational(1, 5)), (1 + 5**0.5) / 4),
        (exp(ONE), math.e),
        (PI + ONE, math.pi + 1),
        (power(rational(2), rational(1, 3)), 2 ** (1 / 3)),
        (sqrt(Float(-4)), 2j),
        (sqrt(-Float(4)), 2j),
        (ONE / (ONE + cis(PI * rational(1, 2**40))), 1 / (1 + cmath.exp(1j * math.pi / 2**40))),
    ],
)
def test_other_scalars_are_floats(number, value):
    assert not number.exact
    assert cmath.isclose(complex(number), value, rel_tol=1e-11)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (sqrt(rational(1, 2)), "1/√2"),
        (cis(PI * rational(1, 4)), "e^(iπ/4)"),
        (cis(PI * rational(1, 3)), "e^(iπ/3)"),
        (rational(3, 5) + IMAGINARY_UNIT * rational(4, 5), "(3 + 4i)/5"),
        (cos(PI * rational(1, 8)), "cos(π/8)"),
        (PI * rational(-3, 4), "-3π/4"),
    ],
)
def test_scalars_print_as_people_write_them(number, text):
    assert show_scalar(number) == text


def test_an_angle_is_recognised_only_within_its_own_rounding():
    assert recognise_angle(3 * math.pi / 4) == PI * rational(3, 4)
    assert recognise_angle(-math.pi / 2**62) == PI * rational(-1, 2**62)
    assert recognise_angle(math.pi / 7) == PI * rational(1, 7)
    assert recognise_angle(0.78539816) == Float(0.78539816)
    assert recognise_angle(math.pi / 4 + 1e-14) == Float(math.pi / 4 + 1e-14)


@pytest.mark.parametrize("text", ["2^(10^12)", "(3/2)^(10^12)", "1e999", "exp(1000)", "9" * 5000])
def test_a_huge_scalar_is_refused(text):
    with pytest.raises(lamq.LimitError):
        read(text)
