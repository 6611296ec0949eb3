"""Cirq's numbers as angles, and back. Cirq counts most angles in half turns: Z**t is P[π·t]."""

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any

import cirq
import sympy

from lamq.angles import HALF_TURN, Angle, Parameter
from lamq.importing.expressions import from_sympy
from lamq.importing.refusals import Refusal
from lamq.scalars import TOLERANCE, Scalar
from lamq_cirq.messages import unbound

# A float, or a SymPy expression with symbols.
Number = Any

_SYMPY: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "abs": abs,
    **{name: getattr(sympy, name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{name: getattr(sympy, name) for name in ("asin", "acos", "atan")},
}


def real(value: Any) -> float:
    """A value that must be known now. It may be a NumPy or SymPy number."""
    found = _number(value)
    if found.imag:
        raise Refusal(f"is not unitary: its parameter {found} is not real")
    return found.real


def _number(value: Any) -> complex:
    if not isinstance(value, int | float | complex) and (names := cirq.parameter_names(value)):
        raise unbound(list(names))
    if isinstance(value, str) or not cmath.isfinite(found := complex(value)):
        raise Refusal("has a parameter that is not a finite number")
    return found


def number(value: Any) -> Number:
    return value if is_symbolic(value) else real(value)


def is_symbolic(value: Any) -> bool:
    return isinstance(value, sympy.Expr) and bool(value.free_symbols)


def from_radians(radians: Number) -> Angle:
    if is_symbolic(radians):
        return from_sympy(radians, lambda symbol: Parameter(symbol.name, symbol))
    return Angle.read(float(radians))


def from_half_turns(half_turns: Number) -> Angle:
    if is_symbolic(half_turns):
        return from_radians(half_turns) * HALF_TURN
    # Every gate repeats after four half turns, and the remainder is free of rounding.
    return Angle.read(math.fmod(half_turns, 4) * math.pi)


def argument(coefficient: Any) -> Angle:
    """The angle of a coefficient that must lie on the unit circle."""
    if is_symbolic(coefficient):
        if isinstance(coefficient, sympy.Mul):
            return Angle.total(map(argument, coefficient.args))
        if isinstance(coefficient, sympy.exp):
            return from_radians(sympy.expand(coefficient.exp / sympy.I))
        if isinstance(coefficient, sympy.Pow) and not is_symbolic(coefficient.base):
            return argument(coefficient.base) * from_radians(coefficient.exp)
    found = _number(coefficient)
    if abs(abs(found) - 1) > TOLERANCE:
        reason = f"is not unitary: its coefficient has modulus {abs(found):.12g}"
        raise Refusal(reason, "divide the coefficient by its modulus")
    return Angle.read(cmath.phase(found))


def to_radians(angle: Angle) -> Number:
    if not angle.terms:
        return angle.radians
    return angle.convert(_sympy_number, _symbol, lambda name, *given: _SYMPY[name](*given))


def to_half_turns(angle: Angle) -> Number:
    if angle.terms:
        return to_radians(angle / HALF_TURN)
    if (exact := angle.half_turns) is not None:
        return float(exact)
    radians = angle.radians
    # Dividing may miss by one bit the short decimal that the angle was made from.
    short = round(radians / math.pi, 12)
    return short if short * math.pi == radians else radians / math.pi


def _sympy_number(scalar: Scalar) -> Any:
    exact = scalar.as_fraction()
    return sympy.Float(complex(scalar).real) if exact is None else sympy.Rational(exact)


def _symbol(parameter: Parameter) -> Any:
    own = isinstance(parameter.origin, sympy.Symbol)
    return parameter.origin if own else sympy.Symbol(parameter.name)
