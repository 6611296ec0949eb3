"""`Distribution`: a normal form, which is a state of λ_Q or a value distribution of the core."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Self

from lamq.api.pickling import Picklable, Recipe
from lamq.core import distribution as core
from lamq.core import printing, terms
from lamq.core.basis import bits_of_value, value_of_bits
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.diagnostics import escaped
from lamq.engines.states import VectorView, is_exact
from lamq.errors import InputError
from lamq.lambda_q import types
from lamq.lambda_q.translation import translate_type
from lamq.notation import Notation, bit_string, write
from lamq.scalars import ONE, ZERO, Scalar
from lamq.scalars.printing import show_factor, show_scalar
from lamq.syntax import core_terms
from lamq.syntax.namespace import prelude
from lamq.syntax.parser import make_source, parse_query

_MOST_SHOWN_SUMMANDS = 64
# Wide enough for a state that was normalised in single precision.
_NORM_TOLERANCE = 1e-6


class Amplitude(complex):
    """A complex number that prints exactly where it is exact, as `1/√2` does."""

    _scalar: Scalar

    def __new__(cls, scalar: Scalar) -> Self:
        amplitude = super().__new__(cls, complex(scalar))
        amplitude._scalar = scalar
        return amplitude

    def __reduce__(self) -> tuple[type[Self], tuple[Scalar]]:
        return type(self), (self._scalar,)

    def __repr__(self) -> str:
        return show_scalar(self._scalar)

    def _repr_latex_(self) -> str:
        return f"${show_scalar(self._scalar, 'latex')}$"


class Distribution(Picklable):
    """A normal form. That of a core term keeps its zero summands; a state of λ_Q drops them.

    `==` is the paper's congruence: exact between exact amplitudes, and within 1e-9 otherwise.
    """

    def __init__(
        self, summands: core.Distribution | Mapping[int, Scalar], grouping: types.Type = types.QBIT
    ) -> None:
        assert isinstance(grouping, types.QuantumType)
        self._summands = summands
        self._grouping = grouping
        self._recipe = Recipe(Distribution, (summands, grouping))

    @property
    def exact(self) -> bool:
        """Whether it was computed without floats."""
        summands = self._summands
        return summands.exact if isinstance(summands, core.Distribution) else is_exact(summands)

    def __len__(self) -> int:
        return len(self._summands)

    def items(self) -> list[tuple[str, complex]]:
        """The summands in order, as (value, amplitude).

        Qubits and tuples of Booleans are bit strings, wire 0 first; other values are `.lq` text.
        """
        return [(label, Amplitude(scalar)) for label, scalar in self._labelled()]

    def amplitude(self, value: str) -> complex:
        """The coefficient of a value, written as `items` writes it; 0 if it is absent."""
        bits = str(value).strip().removeprefix("|").rstrip(">⟩")
        if self._register and bits and not bits.strip("01"):
            width, amplitudes = self._register
            if len(bits) != width:
                raise InputError(f"{value!r} has {len(bits)} bits, but the state has {width}")
            return Amplitude(amplitudes.get(int(bits, 2), ZERO))
        text = f"|{bits}>" if bits and not bits.strip("01") else value
        expression = core_terms.elaborate(
            parse_query(make_source("<value>", text)), prelude().context()
        )
        summands = list(Reducer().value(lower(expression)).items())
        if len(summands) != 1 or summands[0][1] != ONE:
            raise InputError(f"{value!r} is not a single value")
        return Amplitude(self._in_core.coefficient(summands[0][0]))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution):
            return NotImplemented
        left, right = self._summands, other._summands
        if isinstance(left, core.Distribution) or isinstance(right, core.Distribution):
            return len(left) == len(right) and self._in_core == other._in_core
        return self._grouping.width == other._grouping.width and all(
            amplitude.is_close(second.get(index, ZERO))
            for first, second in ((left, right), (right, left))
            for index, amplitude in first.items()
        )

    def __str__(self) -> str:
        return self._show("unicode")

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._show('latex')}$"

    def _show(self, notation: Notation) -> str:
        if isinstance(self._summands, core.Distribution):
            return escaped(printing.show_distribution(self._summands, notation))
        return show_kets(self._summands, self._grouping.width, notation)

    @cached_property
    def _in_core(self) -> core.Distribution:
        if isinstance(self._summands, core.Distribution):
            return self._summands
        grouping = translate_type(self._grouping)
        return core.Distribution((value_of_bits(grouping, b), a) for b, a in self._labelled())

    @cached_property
    def _register(self) -> tuple[int, Mapping[int, Scalar]] | None:
        """The width and the amplitudes, if the values are tuples of Booleans of one shape."""
        if not isinstance(self._summands, core.Distribution):
            return self._grouping.width, self._summands
        labels = [bits_of_value(value) for value in self._summands.domain]
        if not labels or None in labels or len(set(map(_shape, self._summands.domain))) > 1:
            return None
        scalars = [scalar for _, scalar in self._summands.items()]
        pairs = {int(bits, 2): a for bits, a in zip(labels, scalars, strict=True) if bits}
        return len(labels[0] or ""), dict(sorted(pairs.items()))

    def _as_register(self) -> tuple[int, Mapping[int, Scalar]]:
        if self._register is None:
            raise InputError(f"`{str(self)[:200]}` is not a state of qubits")
        return self._register

    def _as_state(self, subject: str) -> tuple[int, Mapping[int, Scalar]]:
        width, amplitudes = self._as_register()
        require_norm_one(sum(abs(complex(each)) ** 2 for each in amplitudes.values()), subject)
        return width, amplitudes

    def _labelled(self) -> Iterator[tuple[str, Scalar]]:
        if self._register:
            width, amplitudes = self._register
            indices = amplitudes if isinstance(amplitudes, VectorView) else sorted(amplitudes)
            return ((f"{index:0{width}b}", amplitudes[index]) for index in indices)
        pairs = [(printing.show_term(v, "source"), a) for v, a in self._in_core.items()]
        return iter(sorted(pairs, key=lambda pair: pair[0]))


def require_norm_one(squared_norm: float, subject: str) -> None:
    if not abs(squared_norm - 1) <= _NORM_TOLERANCE:
        raise InputError(f"{subject} has the norm {squared_norm**0.5:.8g}, but a state has norm 1")


def _shape(value: terms.Term) -> str:
    return f"({_shape(value.left)}{_shape(value.right)}" if isinstance(value, terms.Pair) else "b"


def show_kets(amplitudes: Mapping[int, Scalar], width: int, notation: Notation) -> str:
    """A state as a sum of kets. A long one is cut short, and says so."""
    indices = amplitudes if isinstance(amplitudes, VectorView) else sorted(amplitudes)
    text = ""
    for index in islice(indices, _MOST_SHOWN_SUMMANDS):
        factor = show_factor(amplitudes[index], notation)
        sign, size = ("-", factor[1:]) if factor[0] == "-" else ("+", factor)
        text += f" {sign} " if text else sign.strip("+")
        text += "" if size == "1" else write(notation, "amplitude", size)
        text += write(notation, "ket", bit_string(index, width))
    if (left := len(amplitudes) - _MOST_SHOWN_SUMMANDS) > 0:
        remark = f"({left:,} more summands)"
        text += rf" + \dots\ \text{{{remark}}}" if notation == "latex" else f" + ... {remark}"
    return text
