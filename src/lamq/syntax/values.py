"""Python's values as names of a program. They enter as data or as definitions, never as text."""

import cmath
import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational

import numpy as np

from lamq.angles import Angle
from lamq.core import expressions as core
from lamq.core import types
from lamq.errors import InputError
from lamq.limits import CORE_WIDTH, EXPANSION, NESTING
from lamq.notation import KEYWORDS, bit_string, is_name
from lamq.scalars import ONE, Float, Scalar, rational
from lamq.syntax.context import Definition, NamedData
from lamq.syntax.data import Data, List, simplest
from lamq.syntax.namespace import Fixed, Namespace

# Makes an angle of an SDK's parameter, or a list of its vector of them. Anything else gives None.
Symbolic = Callable[[object], Angle | Sequence[object] | None]


def with_values(parent: Namespace, values: Mapping[str, Data | Definition]) -> Namespace:
    namespace = Namespace(parent)
    for given, value in values.items():
        name = unicodedata.normalize("NFC", given)
        if not is_name(name):
            cause = "it is a reserved word" if name in KEYWORDS else "a program cannot spell it"
            raise InputError(f"a value cannot be named `{name}`: {cause}")
        namespace.add(
            name, Fixed(name, value) if isinstance(value, Definition) else NamedData(value)
        )
    return namespace


def data_of(name: str, value: object, symbolic: Symbolic = lambda _: None) -> Data:
    """Numbers, angles and strings, and any nesting of lists, tuples, ranges and arrays of them."""
    return _Reader(symbolic).read(name, value, 0)


class _Reader:
    def __init__(self, symbolic: Symbolic) -> None:
        self._symbolic = symbolic
        self._elements = 0

    def read(self, name: str, value: object, depth: int) -> Data:
        if type(value) is int and abs(value) < 2**64:
            return value
        if type(value) is float and math.isfinite(value):
            return Float(value)
        if isinstance(value, np.ndarray | np.generic):
            EXPANSION.enforce(value.size, "an array")
            value = value.tolist()
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Angle | Scalar):
            return simplest(value)
        if isinstance(value, Rational):
            return simplest(rational(Fraction(int(value.numerator), int(value.denominator))))
        if isinstance(value, Complex | Decimal):
            if not cmath.isfinite(number := complex(value)):
                raise InputError(f"`{name}` is {value}, but a number must be finite")
            return Float(number)
        if not isinstance(value, list | tuple | range):
            if (converted := self._symbolic(value)) is not None:
                return self.read(name, converted, depth)
            title = f"`{name}` is a `{type(value).__name__}`, which a template cannot take"
            hint = "a template takes numbers, strings and lists of them"
            is_collection = hasattr(value, "__iter__") and not isinstance(value, bytes)
            raise InputError(title, hint=f"{hint}: give `list(...)`" if is_collection else hint)
        self._elements += len(value[: EXPANSION.most + 1])
        EXPANSION.enforce(self._elements, "a list")
        NESTING.enforce(depth + 1, "a list")
        items = [self.read(f"{name}[{k}]", item, depth + 1) for k, item in enumerate(value)]
        if not any(isinstance(item, tuple) for item in value):
            _require_even(name, items)
        return List(items)


def _require_even(name: str, rows: Sequence[Data]) -> None:
    """Rows of numbers that differ in length are more often a slip than meant."""
    lengths = [
        len(row.items)
        for row in rows
        if isinstance(row, List) and not any(isinstance(x, str | List) for x in row.items)
    ]
    if len(lengths) == len(rows) and len(set(lengths)) > 1:
        odd = next(k for k, length in enumerate(lengths) if length != lengths[0])
        raise InputError(
            f"`{name}` is ragged: `{name}[0]` has the length {lengths[0]}, "
            f"but `{name}[{odd}]` has the length {lengths[odd]}",
            hint="if the rows are meant to differ, give them as tuples",
        )


def state_of(name: str, amplitudes: Mapping[int, Scalar], width: int) -> core.Definition:
    """A sum of kets. Its norm is near to 1 already, and floats are scaled to make it so."""
    from lamq.core import checking

    CORE_WIDTH.enforce(width, f"the state `{name}`")
    scale: Scalar = ONE
    if not all(amplitude.exact for amplitude in amplitudes.values()):
        scale = Float(1 / math.sqrt(math.fsum(abs(complex(a)) ** 2 for a in amplitudes.values())))
    kets = [
        (scale * a, core.ket(bit_string(k, width))) for k, a in amplitudes.items() if complex(a)
    ]
    summands = [
        ket if amplitude == ONE else core.Scaling(amplitude, ket) for amplitude, ket in kets
    ]
    body = core.Addition(tuple(summands)) if summands[1:] else summands[0]
    shape: types.Type = types.QBIT
    for _ in range(width - 1):
        shape = types.tensor(types.QBIT, shape)
    return checking.defined(name, body, checking.check(body, shape))
