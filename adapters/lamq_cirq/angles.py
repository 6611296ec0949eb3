"""Cirq's numbers as angles, and back. Cirq counts most angles in half turns: Z**t is P[π·t]."""

import cmath
import math
from typing import Any

import cirq

from lamq.angles import Angle
from lamq.importing.refusals import Refusal
from lamq.scalars import TOLERANCE
from lamq_cirq.messages import unbound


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


def from_half_turns(half_turns: float) -> Angle:
    # Every gate repeats after four half turns, and the remainder is free of rounding.
    return Angle.read(math.fmod(half_turns, 4) * math.pi)


def argument(coefficient: Any) -> Angle:
    """The angle of a coefficient that must lie on the unit circle."""
    number = _number(coefficient)
    if abs(abs(number) - 1) > TOLERANCE:
        reason = f"is not unitary: its coefficient has modulus {abs(number):.12g}"
        raise Refusal(reason, "divide the coefficient by its modulus")
    return Angle.read(cmath.phase(number))


def to_half_turns(angle: Angle) -> float:
    if (exact := angle.half_turns) is not None:
        return float(exact)
    radians = angle.radians
    # Dividing may miss by one bit the short decimal that the angle was made from.
    short = round(radians / math.pi, 12)
    return short if short * math.pi == radians else radians / math.pi
