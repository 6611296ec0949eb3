"""Internal: exact and floating amplitudes.

`numbers` has both kinds and their arithmetic, `functions` the elementary functions, and `printing`
their notation. `balls` bound their own rounding, for the type checker.
"""

from lamq.scalars.functions import cis, cos, exp, power, recognise_angle, sin, sqrt
from lamq.scalars.numbers import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    ONE,
    PI,
    TOLERANCE,
    ZERO,
    Exact,
    Float,
    Scalar,
    rational,
)

__all__ = [
    "IMAGINARY_UNIT",
    "MINUS_ONE",
    "ONE",
    "PI",
    "TOLERANCE",
    "ZERO",
    "Exact",
    "Float",
    "Scalar",
    "cis",
    "cos",
    "exp",
    "power",
    "rational",
    "recognise_angle",
    "sin",
    "sqrt",
]
