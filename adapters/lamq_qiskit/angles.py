"""Qiskit's numbers and parameter expressions as angles, and back."""

import math
import operator
import uuid
from collections.abc import Callable, Iterable
from typing import Any

from qiskit import circuit as qiskit

from lamq.angles import Angle, Parameter
from lamq.errors import UnsupportedCircuitError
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
    return from_sympy(value.sympify(), lambda symbol: named[symbol.name])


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
