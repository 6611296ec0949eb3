"""SymPy's expressions as angles: Cirq holds them, and Qiskit gives its own in that form."""

import cmath
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from lamq.angles import FUNCTIONS, HALF_TURN, Angle, Parameter
from lamq.importing.refusals import Refusal
from lamq.scalars import rational


def from_sympy(expression: Any, parameter: Callable[[Any], Parameter]) -> Angle:
    """`parameter` gives the one that a symbol stands for. All symbols are taken to be real."""
    kind = type(expression).__name__.lower()
    if expression.is_Symbol:
        return Angle.of(parameter(expression))
    if expression.is_Rational and max(abs(expression.p), expression.q) < 2**53:
        return Angle(rational(Fraction(expression.p, expression.q)))
    if kind == "pi":
        return HALF_TURN
    if not expression.free_symbols:
        number = complex(expression)
        if number.imag or not cmath.isfinite(number):
            raise Refusal(f"has an angle that holds {number}, which is no finite real number")
        return Angle.read(number.real)
    parts = [from_sympy(argument, parameter) for argument in expression.args]
    match kind, parts:
        case "add", _:
            return Angle.total(parts)
        case "mul", _:
            return reduce(operator.mul, parts)
        case "pow", [base, exponent]:
            return Angle.call("^", base, exponent)
        case "conjugate" | "re", [real]:
            return real
        case _, [argument] if kind in FUNCTIONS:
            return Angle.call(kind, argument)
    hint = "give its parameters their values before importing the circuit"
    raise Refusal(f"has an angle that applies `{kind}` to a parameter", hint)
