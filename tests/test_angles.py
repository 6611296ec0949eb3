import math
import random
from fractions import Fraction

import pytest

from lamq.angles import HALF_TURN, NO_TURN, Angle, Parameter
from lamq.errors import InputError, UnsupportedCircuitError

A, B = Angle.of(Parameter("a")), Angle.of(Parameter("b"))


def test_every_simple_fraction_of_pi_is_recognised_and_no_other_float():
    rng = random.Random(0)
    for _ in range(5000):
        turns = Fraction(rng.randint(-4095, 4095), rng.randrange(1, 26, 2) << rng.randint(1, 40))
        radians = turns.numerator * math.pi / turns.denominator
        assert Angle.read(radians).half_turns == turns
        assert not radians or not Angle.read(radians * (1 + 1e-13)).exact


def test_sums_and_products_are_collected():
    third = A * Angle.inexact(1 / 3)
    assert third + third + third == A
    assert A + B - A == B
    assert A - A == NO_TURN
    assert not A - A
    assert A * 2 * B == B * (A * 2)
    assert hash(A + B) == hash(B + A)
    assert A * Angle.inexact(1 / math.pi) * HALF_TURN == A


def expression(rng, depth):
    """An angle, and the same function of a and b in Python's arithmetic."""
    if not depth:
        number = rng.uniform(-2, 2)
        leaves = (A, lambda a, b: a), (B, lambda a, b: b), (Angle.read(number), lambda a, b: number)
        return rng.choice(leaves)
    (x, f), (y, g) = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    cosine = Angle.call("cos", y) + HALF_TURN
    return rng.choice(
        [
            (x + y, lambda a, b: f(a, b) + g(a, b)),
            (x - y / 3, lambda a, b: f(a, b) - g(a, b) / 3),
            (x * y, lambda a, b: f(a, b) * g(a, b)),
            (x / cosine, lambda a, b: f(a, b) / (math.cos(g(a, b)) + math.pi)),
        ]
    )


def test_binding_at_once_or_in_turn_gives_the_value_of_the_expression():
    rng = random.Random(1)
    for _ in range(300):
        (angle, function), a, b = expression(rng, 4), rng.uniform(-2, 2), rng.uniform(-2, 2)
        expected = pytest.approx(function(a, b), abs=1e-11)
        assert angle.evaluate({"a": a, "b": b}) == expected
        assert angle.bound({"b": b}).bound({"a": a}).radians == expected


def test_an_angle_without_a_value_names_the_cause():
    with pytest.raises(UnsupportedCircuitError, match="`a`, `b` are unbound"):
        _ = (B * A).radians
    with pytest.raises(InputError, match="applies `log` to -1"):
        Angle.call("log", A).bound({"a": -1})
