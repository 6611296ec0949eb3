"""Reads what callers pass: input states and the names of options."""

from collections.abc import Collection, Hashable

import numpy as np

from lamq.api.distribution import Distribution, require_norm_one
from lamq.api.foreign import is_from, reversed_qubits
from lamq.api.imported import Imported
from lamq.api.term import Term, as_bound_term, circuit_of_term, in_lambda_q
from lamq.circuit.flat import Circuit
from lamq.compile.to_term import type_of
from lamq.core import expressions as core
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.engines import evaluation
from lamq.engines.states import Initial
from lamq.errors import InputError, suggestion
from lamq.gates import Array
from lamq.lambda_q import types

# For a longer vector BLAS wakes its threads, which then spin on the cores that the engine needs.
_MOST_FOR_BLAS = 2**13


def term_of_circuit(circuit: Circuit) -> Term:
    return Term(Imported(circuit))


def outputs_of(term: Term) -> types.Type:
    form = term._form
    found = type_of(form.circuit) if isinstance(form, Imported) else in_lambda_q(term).type
    return found.codomain if isinstance(found, types.Circ) else found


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
        input = _state_of(as_bound_term(input))
    if isinstance(input, Distribution):
        given, amplitudes = input._as_state("the input")
        _require_width(given, width)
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
    vector = vector.reshape(size)
    if size <= _MOST_FOR_BLAS:
        squared_norm = float(np.vdot(vector, vector).real)
    else:
        squared_norm = sum(np.einsum("i,i", part, part) for part in (vector.real, vector.imag))
    require_norm_one(squared_norm, "the input")
    return vector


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
