"""Reads what callers pass: terms or SDK circuits, input states, and the names of options."""

from collections.abc import Collection, Hashable
from functools import lru_cache

import numpy as np

from lamq.api.distribution import Distribution
from lamq.api.imported import Imported, read_cirq, read_qiskit
from lamq.api.term import Term
from lamq.circuit.flat import Circuit
from lamq.compile.from_term import circuit_of
from lamq.compile.to_term import type_of
from lamq.core import expressions as core
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.engines import evaluation
from lamq.engines.states import Initial
from lamq.errors import InputError, suggestion
from lamq.gates import Array
from lamq.lambda_q import terms, types
from lamq.process import without_collection

# Wide enough for a state that was normalised in single precision.
_NORM_TOLERANCE = 1e-6


def is_from(sdk: str, operand: object) -> bool:
    """The class's ancestry tells the SDK without importing it."""
    return sdk in _packages(type(operand).__mro__)


@lru_cache(maxsize=256)
def _packages(ancestry: tuple[type, ...]) -> frozenset[str]:
    return frozenset(str(kind.__module__).partition(".")[0] for kind in ancestry)


def as_term(operand: object, *, kept: bool = False) -> Term:
    """`kept` says that the term outlives the call."""
    if isinstance(operand, Term):
        return operand
    if is_from("qiskit", operand):
        return Term(read_qiskit(operand, kept=kept))
    if is_from("cirq", operand):
        return Term(read_cirq(operand))
    hints = {
        "str": "`lamq.parse` reads an expression, and `lamq.load` a file",
        "Module": 'choose one of its definitions, as in `module["main"]`',
    }
    kind = type(operand).__name__
    title = f"expected a term or a Qiskit or Cirq circuit, but found a `{kind}`"
    raise InputError(title, hint=hints.get(kind))


def term_of_circuit(circuit: Circuit) -> Term:
    return Term(Imported(circuit))


def in_lambda_q(term: Term) -> terms.Definition:
    """The term as a circuit or a state."""
    if term._in_lambda_q is None:
        raise _no_circuit(term)
    return term._in_lambda_q


def widths_of(term: Term) -> tuple[int, int]:
    if (widths := term._widths) is None:
        raise _no_circuit(term)
    return widths


def outputs_of(term: Term) -> types.Type:
    form = term._form
    found = type_of(form.circuit) if isinstance(form, Imported) else in_lambda_q(term).type
    return found.codomain if isinstance(found, types.Circ) else found


def _no_circuit(term: Term) -> InputError:
    remark = f"its type is `{term.type}`" if term.type else "it has no type"
    return InputError(
        f"`{term._name}` is not a circuit: {remark}",
        hint="a circuit is a `def` of type `A -o B` or a `term` of type `A -> B`, where A and "
        "B are tensors of `qbit`, or a state of such a type",
    )


def circuit_of_term(term: Term) -> Circuit:
    if isinstance(term._form, Imported):
        return term._form.circuit
    with without_collection():
        return circuit_of(in_lambda_q(term))


def require_choice(option: str, value: object, choices: Collection[object]) -> None:
    if not (isinstance(value, Hashable) and value in choices):
        listed = ", ".join(map(repr, choices))
        hint = suggestion(str(value), map(str, choices))
        raise InputError(f"`{option}` is one of {listed}, not {value!r}", hint=hint)


def read_input(input: object, width: int, *, little_endian: bool = False) -> Initial:
    """A string over `0 1 + -`, a state or an array, as a state of `width` qubits."""
    if input is None:
        return "0" * width
    if isinstance(input, str):
        symbols = ket_symbols(input)
        _require_width(len(symbols), width)
        return symbols
    if isinstance(input, Term):
        input = _state_of(input)
    if isinstance(input, Distribution):
        given, amplitudes = input._as_register()
        _require_width(given, width)
        _require_norm_one(sum(abs(complex(amplitude)) ** 2 for amplitude in amplitudes.values()))
        return amplitudes
    vector = read_vector(input, 1 << width)
    # A `Statevector` knows its qubits, and qubit k is wire k whatever the order of arrays is.
    return reversed_qubits(vector) if little_endian or is_from("qiskit", input) else vector


def ket_symbols(text: str) -> str:
    symbols = text.strip().removeprefix("|").rstrip(">⟩")
    if stray := symbols.strip("01+-"):
        raise InputError(f"an input is a string over 0, 1, + and -, but this holds {stray[0]!r}")
    return symbols


def read_vector(input: object, size: int) -> Array:
    try:
        vector = np.asarray(input, dtype=np.complex128)
    except (TypeError, ValueError):
        vector = None
    if vector is None or vector.ndim == 0:
        raise InputError(
            f"an input is a string over 0, 1, + and -, a state term or an array of numbers, "
            f"not a `{type(input).__name__}`"
        )
    if vector.shape not in ((size,), (size, 1)):
        wanted = f"{size:,}" if size < 2**64 else f"2^{size.bit_length() - 1}"
        raise InputError(f"the input has the shape {vector.shape}, but needs {wanted} amplitudes")
    _require_norm_one(float(np.vdot(vector, vector).real))
    return vector.reshape(size)


def reversed_qubits(array: Array) -> Array:
    """A vector or matrix in the other order of qubits."""
    axes: list[int] = []
    for size in array.shape:
        axes += reversed(range(len(axes), len(axes) + size.bit_length() - 1))
    return array.reshape((2,) * len(axes)).transpose(axes).reshape(array.shape)


def _state_of(term: Term) -> Distribution:
    if term._widths and term._widths[0]:
        title = f"an input must be a state, but `{term._name}` is a `{term.type}`"
        raise InputError(title, hint="apply it to a ket, as in `bell @ |00>`")
    if isinstance(term._form, core.Definition) or term._widths is None:
        return Distribution(Reducer().value(lower(core.Constant(term._in_core))))
    return Distribution(evaluation.amplitudes(circuit_of_term(term), ""), outputs_of(term))


def _require_width(given: int, width: int) -> None:
    if given != width:
        takes = f"takes {width:,}" if width else "is a state and takes none"
        raise InputError(f"the input has {given:,} qubit{'s' * (given != 1)}, but the term {takes}")


def _require_norm_one(squared_norm: float) -> None:
    if not abs(squared_norm - 1) <= _NORM_TOLERANCE:
        raise InputError(f"the input has the norm {squared_norm**0.5:.8g}, but a state has norm 1")
