"""Angles of gates and phases: exact, floating, or expressions in real parameters.

An angle is a constant plus multiples of parameters and of calls such as θ·φ or sin θ. Sums are kept
collected in that form, so θ + θ is 2θ and θ − θ is 0. An angle is no amplitude: `factor` gives one.
"""

import cmath
import math
import operator
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from typing import TypeVar

from lamq.errors import InputError, UnsupportedCircuitError
from lamq.scalars import ONE, PI, ZERO, Float, Scalar, cis, rational, recognise_angle

FUNCTIONS: dict[str, Callable[..., float]] = {
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "abs": abs,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "exp": math.exp,
    "log": math.log,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
}
_ELEMENT = re.compile(r"(.*)\[(0|[1-9][0-9]{0,5})\]", re.DOTALL)

Value = TypeVar("Value")


@dataclass(frozen=True, slots=True)
class Parameter:
    """A real unknown, told from others by its name alone, such as `beta` or `θ[3]`.

    `origin` is the SDK's own object, which an export gives back.
    """

    name: str
    origin: Hashable | None = field(default=None, compare=False)

    @property
    def element(self) -> tuple[str, int] | None:
        """The name of its vector and its index there, unless an SDK made it outside a vector."""
        found = _ELEMENT.fullmatch(self.name)
        in_vector = self.origin is None or hasattr(self.origin, "vector")
        return (found[1], int(found[2])) if found and in_vector else None

    def __lt__(self, other: "Parameter") -> bool:
        """Qiskit's order: by name, and within a vector by index."""
        return (self.element or (self.name, -1)) < (other.element or (other.name, -1))


@dataclass(frozen=True, slots=True)
class Call:
    """One of `FUNCTIONS`, on arguments of which one at least holds a parameter."""

    function: str
    arguments: tuple["Angle", ...]


Terms = tuple[tuple[Parameter | Call, Scalar], ...]


class Angle:
    """`constant` plus the `terms`, each an unknown with its coefficient, in radians."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: Scalar, terms: Terms = ()) -> None:
        self.constant, self.terms = constant, terms

    @staticmethod
    @lru_cache(maxsize=2**12)
    def read(radians: float) -> "Angle":
        """Another tool's float: exact if it is the rounding of a simple fraction of π."""
        return Angle(recognise_angle(radians))

    @staticmethod
    def inexact(radians: float) -> "Angle":
        return Angle(Float(radians))

    @staticmethod
    def of(unknown: Parameter | Call) -> "Angle":
        return Angle(ZERO, ((unknown, ONE),))

    @staticmethod
    def total(angles: Iterable["Angle"]) -> "Angle":
        constant: Scalar = ZERO
        terms: dict[Parameter | Call, Scalar] = {}
        for angle in angles:
            constant += angle.constant
            for unknown, coefficient in angle.terms:
                terms[unknown] = terms.get(unknown, ZERO) + coefficient
        return Angle(constant, _collected(terms.items()))

    @staticmethod
    def call(function: str, *arguments: "Angle") -> "Angle":
        """One of `FUNCTIONS` applied. Without parameters, it is computed in floats."""
        if any(argument.terms for argument in arguments):
            return Angle.of(Call(function, arguments))
        return Angle.read(_computed(function, *(argument.radians for argument in arguments)))

    @property
    def parameters(self) -> frozenset[Parameter]:
        return frozenset().union(*(_parameters(unknown) for unknown, _ in self.terms))

    @property
    def exact(self) -> bool:
        """Whether no float stands in its constant or its coefficients."""
        return self.constant.exact and all(coefficient.exact for _, coefficient in self.terms)

    @property
    def scalar(self) -> Scalar:
        """The value. This and all that follows from it are refused while a parameter is unbound."""
        if self.terms:
            raise unbound(self.parameters)
        return self.constant

    @property
    def radians(self) -> float:
        return complex(self.scalar).real

    @property
    def factor(self) -> Scalar:
        """e^(i·angle)."""
        return cis(self.scalar)

    @property
    def half_turns(self) -> Fraction | None:
        """The angle over π, if that is exactly rational."""
        return None if self.terms else self.constant.as_half_turns()

    def wrapped(self) -> "Angle":
        """The same phase, with its constant between −π and π."""
        half_turns = self.constant.as_half_turns()
        if half_turns is not None:
            return Angle(rational(1 - (1 - half_turns) % 2) * PI, self.terms)
        if abs(radians := complex(self.constant).real) <= math.pi:
            return self
        return Angle(Float(cmath.phase(cmath.rect(1, radians))), self.terms)

    def evaluate(self, values: Mapping[str, float]) -> float:
        """The radians, given a value for each parameter by its name."""
        return self.convert(
            lambda scalar: complex(scalar).real, lambda unknown: values[unknown.name], _computed
        )

    def bound(self, values: Mapping[str, float]) -> "Angle":
        """The angle with the parameters that `values` names replaced."""
        if not self.terms:
            return self
        if all(parameter.name in values for parameter in self.parameters):
            return Angle.read(self.evaluate(values))

        def replaced(parameter: Parameter) -> Angle:
            given = parameter.name in values
            return Angle.read(values[parameter.name]) if given else Angle.of(parameter)

        return self.convert(Angle, replaced, apply)

    def convert(
        self,
        number: Callable[[Scalar], Value],
        parameter: Callable[[Parameter], Value],
        call: Callable[..., Value],
    ) -> Value:
        """The expression in another algebra. `call` takes "+" or one of `FUNCTIONS`, and values."""
        parts = []
        for unknown, coefficient in self.terms:
            if isinstance(unknown, Parameter):
                part = parameter(unknown)
            else:
                given = (each.convert(number, parameter, call) for each in unknown.arguments)
                part = call(unknown.function, *given)
            parts.append(part if coefficient == ONE else call("*", number(coefficient), part))
        if self.constant != ZERO or not parts:
            parts.append(number(self.constant))
        return reduce(lambda left, right: call("+", left, right), parts)

    def __add__(self, other: "Angle") -> "Angle":
        if self.terms and other.terms:
            return Angle.total((self, other))
        return Angle(self.constant + other.constant, self.terms or other.terms)

    def __neg__(self) -> "Angle":
        return Angle(-self.constant, tuple([(unknown, -c) for unknown, c in self.terms]))

    def __sub__(self, other: "Angle") -> "Angle":
        return self + -other

    def __mul__(self, other: "Angle | int | Fraction") -> "Angle":
        if not isinstance(other, Angle):
            return self._scaled(rational(other))
        if not (self.terms and other.terms):
            return other._scaled(self.constant) if other.terms else self._scaled(other.constant)
        (first, left), (second, right) = self._as_multiple(), other._as_multiple()
        return Angle.call("*", *sorted((left, right), key=repr))._scaled(first * second)

    def __truediv__(self, other: "Angle | int") -> "Angle":
        if not isinstance(other, Angle):
            return self * Fraction(1, other)
        if other.terms:
            return Angle.call("/", self, other)
        quotients = ((unknown, c / other.constant) for unknown, c in self.terms)
        return Angle(self.constant / other.constant, _collected(quotients))

    def _scaled(self, factor: Scalar) -> "Angle":
        constant = ZERO if self.constant == ZERO else self.constant * factor
        return Angle(constant, _collected((unknown, c * factor) for unknown, c in self.terms))

    def _as_multiple(self) -> tuple[Scalar, "Angle"]:
        if self.constant != ZERO or len(self.terms) != 1:
            return ONE, self
        return self.terms[0][1], Angle.of(self.terms[0][0])

    def __bool__(self) -> bool:
        """False for the exact angle 0 alone."""
        return bool(self.terms) or self.constant != ZERO

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Angle) or self.constant != other.constant:
            return False
        return self.terms == other.terms or dict(self.terms) == dict(other.terms)

    def __hash__(self) -> int:
        return hash((self.constant, frozenset(self.terms)) if self.terms else self.constant)

    def __repr__(self) -> str:
        def call(function: str, *arguments: str) -> str:
            return f"{function}({', '.join(arguments)})"

        return f"Angle({self.convert(repr, lambda parameter: parameter.name, call)})"


NO_TURN = Angle(ZERO)
HALF_TURN = Angle(PI)


def apply(function: str, *arguments: Angle) -> Angle:
    """The sum, or one of `FUNCTIONS`, in collected form."""
    arithmetic = {"+": operator.add, "*": operator.mul, "/": operator.truediv}.get(function)
    return arithmetic(*arguments) if arithmetic else Angle.call(function, *arguments)


def unbound(parameters: Iterable[Parameter]) -> UnsupportedCircuitError:
    names = [f"`{parameter.name}`" for parameter in sorted(parameters)]
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8:,} more" if names[8:] else "")
    subject = f"the parameters {listed} are" if names[1:] else f"the parameter {listed} is"
    hint = "give each parameter a value with `term.bind(values)`, or with `--set NAME=VALUE`"
    return UnsupportedCircuitError(f"{subject} unbound", hint=hint)


def _parameters(unknown: Parameter | Call) -> frozenset[Parameter]:
    if isinstance(unknown, Parameter):
        return frozenset({unknown})
    return frozenset().union(*(argument.parameters for argument in unknown.arguments))


def _computed(function: str, *arguments: float) -> float:
    try:
        value = arguments[0] + arguments[1] if function == "+" else FUNCTIONS[function](*arguments)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        given = " and ".join(f"{argument:g}" for argument in arguments)
        raise InputError(f"an angle has no finite real value: it applies `{function}` to {given}")
    return value


def _collected(terms: Iterable[tuple[Parameter | Call, Scalar]]) -> Terms:
    simple = ((unknown, c if c.exact else _recognised(complex(c).real)) for unknown, c in terms)
    return tuple([(unknown, c) for unknown, c in simple if c != ZERO])


@lru_cache(maxsize=2**12)
def _recognised(coefficient: float) -> Scalar:
    """A coefficient as the simple fraction, of 1, π or 1/π, that it is the rounding of.

    SDKs hold only floats, and θ/3 + θ/3 + θ/3 must be θ however large θ is.
    """
    for unit in (ONE, PI, ONE / PI) if abs(coefficient) < 1e4 else ():
        ratio = coefficient / complex(unit).real
        simple = Fraction(ratio).limit_denominator(2**10)
        if abs(simple - ratio) <= 5e-16 * abs(ratio):
            return rational(simple) * unit
    return Float(coefficient)
