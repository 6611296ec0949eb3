"""Qiskit's numbers and parameter expressions as angles, and back."""

import math
import operator
import random
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from qiskit import circuit as qiskit

from lamq.angles import Angle, Parameter
from lamq.errors import InputError, UnsupportedCircuitError
from lamq.importing.expressions import from_sympy

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "abs": abs,
    **{name: operator.methodcaller(name) for name in ("sin", "cos", "tan", "exp", "log")},
    **{f"a{name}": operator.methodcaller(f"arc{name}") for name in ("sin", "cos", "tan")},
}


def is_symbolic(value: Any) -> bool:
    return isinstance(value, qiskit.ParameterExpression) and bool(value.parameters)


def real(value: Any) -> float:
    """A value that must be known now, refused unless it is a finite real number."""
    if is_symbolic(value):
        names = ", ".join(sorted(f"`{symbol.name}`" for symbol in value.parameters))
        title = f"the parameter {names} is unbound, but is no plain angle of a gate"
        raise UnsupportedCircuitError(title, hint="give it a value with `assign_parameters`")
    try:
        number = complex(value)
    except (TypeError, ValueError, OverflowError):
        number = complex(math.nan)
    if number.imag or not math.isfinite(number.real):
        raise UnsupportedCircuitError(
            f"the parameter {value!s:.40} is not a finite real number",
            hint="mend whatever computed it",
        )
    return number.real


def parameter_of(symbol: qiskit.Parameter) -> Parameter:
    return Parameter(symbol.name, symbol)


def angle_of(value: Any) -> Angle:
    if isinstance(value, qiskit.Parameter):
        return Angle.of(parameter_of(value))
    if not is_symbolic(value):
        return Angle.read(real(value))
    named = {symbol.name: parameter_of(symbol) for symbol in value.parameters}
    # Of x − x + y, `sympify` gives either parameter.
    if (text := str(value)) in named:
        angle = Angle.of(named[text])
    else:
        angle = from_sympy(value.sympify(), lambda symbol: named[symbol.name])
    if not _agrees(angle, value):
        raise UnsupportedCircuitError(
            f"this Qiskit converts the angle {text:.60} to SymPy wrongly",
            hint="upgrade Qiskit, or give the parameters their values with `assign_parameters`",
        )
    return angle


def _agrees(angle: Angle, expression: qiskit.ParameterExpression) -> bool:
    """Whether the two have one value, at the first sample where both are real.

    The `sympify` of Qiskit 2.2 swaps the operands of some differences, quotients and powers.
    """
    symbols = sorted(expression.parameters, key=lambda symbol: symbol.name)
    choose, unmatched = random.Random(0), False
    for low, high in (0.1, 0.9), (0, 0.1), (2, 50), (-0.9, -0.1):
        values = {symbol: choose.uniform(low, high) for symbol in symbols}
        with suppress(ArithmeticError, InputError, UnsupportedCircuitError):
            wanted, unmatched = real(expression.bind(values)), True
            found = angle.evaluate({symbol.name: number for symbol, number in values.items()})
            return math.isclose(found, wanted, rel_tol=1e-8, abs_tol=1e-11)
    return not unmatched


class Symbols:
    """Qiskit's object for each of a circuit's parameters: the user's own, where it came as one."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self._symbols: dict[Parameter, qiskit.Parameter] = {}
        vectors: dict[str, qiskit.ParameterVector] = {}
        # The last element of a vector comes first, and gives its length.
        for parameter in sorted(parameters, reverse=True):
            if isinstance(parameter.origin, qiskit.Parameter):
                symbol = parameter.origin
            elif parameter.element:
                name, index = parameter.element
                if name not in vectors:
                    vectors[name] = qiskit.ParameterVector(name, index + 1)
                symbol = vectors[name][index]
            else:
                # One name is one parameter in every export, so that exports can be composed.
                identity = uuid.uuid5(uuid.NAMESPACE_OID, ascii(parameter.name))
                symbol = qiskit.Parameter(parameter.name, uuid=identity)
            self._symbols[parameter] = symbol

    def __getitem__(self, parameter: Parameter) -> qiskit.Parameter:
        return self._symbols[parameter]

    def expression(self, angle: Angle) -> Any:
        if not angle.terms:
            return angle.radians
        return angle.convert(
            lambda number: complex(number).real,
            self.__getitem__,
            lambda function, *arguments: _OPERATORS[function](*arguments),
        )
