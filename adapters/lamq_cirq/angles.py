"""Cirq's numbers as angles, and back. Cirq counts most angles in half turns: Z**t is P[π·t]."""

import cmath
import math
from functools import lru_cache
from typing import Any

import cirq

from lamq.scalars import PI, TOLERANCE, Float, Scalar, rational, recognise_angle
from lamq_cirq.refusal import Refusal, unbound

HALF = rational(1, 2)

from_radians = lru_cache(maxsize=2**12)(recognise_angle)


def real(value: Any) -> float:
    """A gate's parameter, which may be a NumPy or SymPy number."""
    number = _number(value)
    if number.imag:
        raise Refusal(f"is not unitary: its parameter {number} is not real")
    return number.real


def _number(value: Any) -> complex:
    if not isinstance(value, int | float | complex) and (names := cirq.parameter_names(value)):
        raise unbound(list(names))
    if isinstance(value, str) or not cmath.isfinite(number := complex(value)):
        raise Refusal("has a parameter that is not a finite number")
    return number


def from_half_turns(half_turns: float) -> Scalar:
    # Every gate repeats after four half turns, and the remainder is free of rounding.
    return from_radians(math.fmod(half_turns, 4) * math.pi)


def argument(coefficient: Any) -> Scalar:
    """The angle of a coefficient that must lie on the unit circle."""
    number = _number(coefficient)
    if abs(abs(number) - 1) > TOLERANCE:
        reason = f"is not unitary: its coefficient has modulus {abs(number):.12g}"
        raise Refusal(reason, "divide the coefficient by its modulus")
    return from_radians(cmath.phase(number))


def wrapped(angle: Scalar) -> Scalar:
    """The same phase between −π and π, so that a long sum of phases keeps its precision."""
    half_turns = angle.as_half_turns()
    if half_turns is None:
        return Float(math.remainder(complex(angle).real, math.tau))
    return angle if -1 < half_turns <= 1 else rational(1 - (1 - half_turns) % 2) * PI


def to_radians(angle: Scalar) -> float:
    return complex(angle).real


def to_half_turns(angle: Scalar) -> float:
    if (exact := angle.as_half_turns()) is not None:
        return float(exact)
    radians = to_radians(angle)
    # Dividing may miss by one bit the short decimal that the angle was made from.
    short = round(radians / math.pi, 12)
    return short if short * math.pi == radians else radians / math.pi
