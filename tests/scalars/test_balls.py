"""A ball holds the true value, which fractions and mpmath give."""

import math
import random

import mpmath
import pytest

from lamq.scalars import ONE, PI, Float, cis, rational, sqrt
from lamq.scalars.balls import enclosed, is_one, plus, times, uncertainty

mp = mpmath.MPContext()
mp.prec = 2000


def _number(rng):
    z = complex(rng.gauss(0, 1), rng.gauss(0, 1)) * 10.0 ** rng.randint(-9, 9)
    p, q = rng.randint(1, 99), rng.randint(1, 99)
    return rng.choice(
        [
            (enclosed(Float(z)), mp.mpc(z)),
            (rational(p, q), mp.mpf(p) / q),
            (sqrt(rational(p)), mp.sqrt(p)),
            (cis(PI * rational(p, 16)) * PI, mp.expjpi(mp.mpf(p) / 16) * mp.pi),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_true_value_is_within_the_radius(seed):
    rng = random.Random(seed)
    ball, value = enclosed(Float(0.1)), mp.mpc(0.1)
    for _ in range(30):
        scalar, number = _number(rng)
        ball, value = rng.choice(
            [
                (scalar + ball, number + value),
                (ball - scalar, value - number),
                (scalar * ball.conjugate(), number * value.conjugate()),
            ]
        )
        real, imag, radius, _ = ball._parts()
        assert abs(mp.mpc(real, imag) - value * 2**1100) <= radius < math.inf


def test_cancellation_keeps_the_value_and_shows_what_doubles_would_lose():
    large = enclosed(Float(1e20))
    result = large + ONE - large
    assert is_one(result)
    assert uncertainty(result) > 1


def test_exact_arithmetic_that_gives_up_goes_on_in_balls():
    large = rational(10**30) * PI
    assert complex(plus(plus(large, ONE), -large)) == 1
    assert uncertainty(large + ONE) == math.inf


def test_only_one_itself_is_one():
    assert is_one(times(enclosed(Float(0.5)), rational(2)))
    assert not is_one(times(enclosed(Float(0.1)), rational(10)))
