"""The types and values of OpenQASM 3, and the casts between them.

A value without a width is a Python number. One that depends on an `input` is an `Angle`, and one
that depends on a measurement is an `Unknown`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self, SupportsFloat, TypeAlias

import numpy as np

from lamq.angles import Angle, unbound
from lamq.errors import ParseError
from lamq.limits import QASM_OPERATORS

_NARROW_FLOATS: dict[int, Callable[[float], SupportsFloat]] = {16: np.float16, 32: np.float32}


class Type(NamedTuple):
    """`kind` is the keyword, such as `uint`."""

    kind: str
    size: int | None = None

    def __str__(self) -> str:
        return self.kind if self.size is None else f"{self.kind}[{self.size}]"


class Word(int):
    """A value of type `bit[n]`, `uint[n]` or `int[n]`. Bit 0 is the least significant."""

    kind: str
    size: int

    def __new__(cls, number: int, kind: str, size: int) -> Self:
        offset = (1 << size) // 2 if kind == "int" else 0
        word = super().__new__(cls, ((number + offset) & ((1 << size) - 1)) - offset)
        word.kind, word.size = kind, size
        return word


class FixedAngle(float):
    """A value of type `angle[n]`: so many `steps` of 2π/2ⁿ. As a float, it is its radians."""

    steps: int
    size: int

    def __new__(cls, steps: int, size: int) -> Self:
        steps &= (1 << size) - 1
        angle = super().__new__(cls, steps / (1 << size) * math.tau)
        angle.steps, angle.size = steps, size
        return angle


class Duration(NamedTuple):
    """A time in seconds or in `dt`. The amount is NaN where only a scheduler could tell it."""

    amount: float = math.nan
    in_dt: bool = False


@dataclass(eq=False)
class Outcome:
    """What a classical bit of the circuit holds, until it is written again."""

    bit: int
    current: bool = True


Setting = Mapping[Outcome, int]


@dataclass(frozen=True)
class Unknown:
    """A value that is `given` by the outcomes of measurements, after so many `operators`.

    `bits` are its own bits, if it is just a register. `equals` is set if it is just a comparison:
    the number that the outcomes spell, and whether the value is true there or everywhere else.
    """

    outcomes: tuple[Outcome, ...]
    given: Callable[[Setting], "Value"]
    operators: int = 0
    bits: tuple[Outcome | int, ...] | None = None
    equals: tuple[int, bool] | None = None


Value: TypeAlias = int | float | complex | Angle | Duration | Unknown


def lifted(function: Callable[..., Value], *operands: Value) -> Unknown:
    """The function of operands of which some are unknown."""
    unknowns = [operand for operand in operands if isinstance(operand, Unknown)]
    operators = 1 + sum(unknown.operators for unknown in unknowns)
    QASM_OPERATORS.enforce(operators, "this value")

    def given(setting: Setting) -> Value:
        return function(*(x.given(setting) if isinstance(x, Unknown) else x for x in operands))

    outcomes = dict.fromkeys(outcome for unknown in unknowns for outcome in unknown.outcomes)
    return Unknown(tuple(outcomes), given, operators)


def from_bits(bits: Sequence[Outcome | int]) -> Word | Unknown:
    def given(setting: Setting) -> Word:
        digits = ("01"[setting[bit] if isinstance(bit, Outcome) else bit] for bit in bits[::-1])
        return Word(int("".join(digits) or "0", 2), "bit", len(bits))

    outcomes = tuple(dict.fromkeys(bit for bit in bits if isinstance(bit, Outcome)))
    return Unknown(outcomes, given, bits=tuple(bits)) if outcomes else given({})


def described(value: Value) -> str:
    """The value's type with its article, for messages."""
    if isinstance(value, Word | FixedAngle):
        name = str(Type(value.kind if isinstance(value, Word) else "angle", value.size))
    else:
        name = "float" if isinstance(value, Angle) else type(value).__name__.lower()
    return f"{'an' if name[0] in 'ai' else 'a'} `{name}`"


def cast(value: Value, target: Type) -> Value:
    kind, size = target
    if isinstance(value, Unknown):
        result = lifted(lambda known: cast(known, target), value)
        width = len(value.bits or ())
        keeps = kind in ("int", "uint") and (size is None or size >= width + (kind == "int"))
        return replace(result, bits=value.bits) if keeps else result
    if isinstance(value, Angle):
        if kind not in ("float", "angle"):
            raise unbound(value.parameters)
        return value
    converted = _converted(value, kind, size)
    if converted is None:
        raise ParseError(f"{described(value)} cannot be cast to `{target}`")
    return converted


def _converted(value: complex | Duration, kind: str, size: int | None) -> Value | None:
    if isinstance(value, Duration):
        return value if kind in ("duration", "stretch") else None
    if kind == "complex":
        return complex(_rounded(value.real, size), _rounded(value.imag, size))
    if not isinstance(value, int | float):
        return None
    match kind:
        case "bool":
            return bool(value)
        case "float":
            return _rounded(float(value), size)
        case "angle":
            return _angle(value, size)
        case "bit":
            return _bits(value, size or 1)
        case "int" | "uint" if size is not None:
            return Word(int(value), kind, size)
        case "uint" if int(value) < 0:
            raise ParseError(f"a `uint` without a width cannot hold {int(value)}")
        case "int" | "uint":
            return int(value)
    return None


def _rounded(number: float, size: int | None) -> float:
    if size not in _NARROW_FLOATS:
        return number
    with np.errstate(over="ignore"):
        return float(_NARROW_FLOATS[size](number))


def _angle(value: float, size: int | None) -> float:
    if isinstance(value, Word) and value.kind == "bit":
        value = FixedAngle(value, value.size)
    if size is None:
        return float(value) % math.tau
    if isinstance(value, FixedAngle) and value.size <= size:
        return FixedAngle(value.steps << size - value.size, size)
    if isinstance(value, FixedAngle):
        return FixedAngle(round(Fraction(value.steps, 1 << value.size - size)), size)
    return FixedAngle(round(Fraction(value / math.tau) * (1 << size)), size)


def _bits(value: float, size: int) -> Word | None:
    if isinstance(value, FixedAngle):
        return Word(value.steps, "bit", size) if value.size == size else None
    if not isinstance(value, int):
        return None
    if isinstance(value, Word) and value.kind == "bit" and value.size > size:
        return None
    return Word(value, "bit", size)
