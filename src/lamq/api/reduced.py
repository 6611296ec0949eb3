"""States and matrices by the paper's reduction, which serves every finite type."""

from collections.abc import Mapping
from typing import assert_never

import numpy as np

from lamq.api import operands
from lamq.api.distribution import Distribution
from lamq.api.foreign import reversed_qubits
from lamq.api.term import Term, as_bound_term
from lamq.core import distribution as core
from lamq.core import expressions, terms, types
from lamq.core.basis import basis, basis_size, bits_of_value, value_of_bits
from lamq.core.lowering import lower
from lamq.core.printing import show_term, show_type
from lamq.core.reduction import Reducer
from lamq.engines import memory
from lamq.engines.states import Initial, scalar_summands
from lamq.errors import InputError
from lamq.gates import Array
from lamq.limits import CIRCUIT_STEPS
from lamq.progress import progress
from lamq.scalars import Float, Scalar

_Arrow = types.PureArrow | types.UnitaryArrow


def start_of(term: Term, input: object, *, little_endian: bool = False) -> core.Distribution:
    """The distribution to reduce: the term, applied to the input if it is a gate or has one."""
    if term._widths:
        return _on_register(
            term, operands.read_input(input, term._widths[0], little_endian=little_endian)
        )
    return _lowered(term) if input is None else _lowered(term).applied_to(_argument(term, input))


def amplitudes(term: Term, initial: Initial, max_steps: int | None = None) -> Mapping[int, Scalar]:
    """The state that a circuit gives, without zero summands."""
    result = _reducer(term, max_steps).value(_on_register(term, initial))
    return Distribution(result.without_zeros())._as_register()[1]


def vector(term: Term, input: object, little_endian: bool) -> Array:
    result = _reducer(term).value(start_of(term, input, little_endian=little_endian))
    declared = term._in_core.type
    if isinstance(declared, _Arrow) and (input is not None or term._widths):
        declared = declared.codomain
    if declared and not term._widths and basis_size(declared):
        values = basis(declared)
        return in_order(_coordinates(result, values), little_endian, values)
    width, summands = Distribution(result)._as_register()
    return vector_of(summands, width, little_endian)


def vector_of(summands: Mapping[int, Scalar], width: int, little_endian: bool) -> Array:
    memory.require_vector(width)
    result = np.zeros(1 << width, dtype=np.complex128)
    result[list(summands)] = [complex(amplitude) for amplitude in summands.values()]
    return reversed_qubits(result) if little_endian else result


def bases(term: Term) -> tuple[list[terms.Value], list[terms.Value]]:
    """The values that label the rows and the columns of a function's matrix."""
    declared = term._in_core.type
    if not (
        isinstance(declared, _Arrow)
        and basis_size(declared.domain)
        and basis_size(declared.codomain)
    ):
        remark = f"its type is `{term.type}`" if term.type else "it has no type"
        raise InputError(
            f"`{term._name}` has no matrix: {remark}",
            hint="a matrix belongs to a circuit, or to a `term` between finite types",
        )
    size = (basis_size(declared.domain) or 0) * (basis_size(declared.codomain) or 0)
    memory.require(memory.AMPLITUDE_BYTES * size, "the matrix")
    return basis(declared.codomain), basis(declared.domain)


def exact_entries(term: Term) -> list[list[Scalar]] | None:
    """The rows of a function's matrix, if no float goes into them."""
    rows, columns = bases(term)
    function, reducer = _lowered(term), Reducer()
    images = [reducer.apply(function, core.Distribution.of(value)) for value in columns]
    if not all(image.exact for image in images):
        return None
    return [[image.coefficient(value) for image in images] for value in rows]


def matrix(term: Term, little_endian: bool) -> Array:
    if term._widths and not term._widths[0]:
        return vector(term, None, little_endian)[:, None]
    rows, columns = bases(term)
    function, reducer = _lowered(term), _reducer(term)
    result = np.zeros((len(rows), len(columns)), dtype=np.complex128)
    with progress("reduction", len(columns)) as advance:
        for position, value in enumerate(columns):
            image = reducer.apply(function, core.Distribution.of(value))
            result[:, position] = _coordinates(image, rows)
            advance(1)
    return in_order(result, little_endian, rows, columns)


def in_order(array: Array, little_endian: bool, *axes: list[terms.Value]) -> Array:
    if not little_endian:
        return array
    if not all(map(_is_register, axes)):
        raise InputError("little-endian order is an order of qubits, and this type has none")
    return reversed_qubits(array)


def labels(values: list[terms.Value]) -> list[str]:
    """Bit strings for a register, and otherwise the values as they are written."""
    if _is_register(values):
        return [bits_of_value(value) or "" for value in values]
    return [show_term(value, "source") for value in values]


def _is_register(values: list[terms.Value]) -> bool:
    bits = bits_of_value(values[-1])
    return bits is not None and len(values) == 2 ** len(bits) and all(map(bits_of_value, values))


def _coordinates(result: core.Distribution, values: list[terms.Value]) -> Array:
    return np.array([complex(result.coefficient(value)) for value in values], dtype=np.complex128)


def _reducer(term: Term, max_steps: int | None = None) -> Reducer:
    """A circuit cannot diverge, so it gets more steps, and its zero summands can go."""
    if term._widths:
        return Reducer(max_steps or CIRCUIT_STEPS.most, keep_zeros=False)
    return Reducer(max_steps)


def _lowered(term: Term) -> core.Distribution:
    return lower(expressions.Constant(term._in_core))


def _on_register(term: Term, initial: Initial) -> core.Distribution:
    declared = term._in_core.type
    if not isinstance(declared, _Arrow):
        [factor] = scalar_summands(initial).values()
        return _lowered(term).scaled(factor)
    assert term._widths
    argument = core.Distribution(
        (value_of_bits(declared.domain, f"{index:0{term._widths[0]}b}"), amplitude)
        for index, amplitude in scalar_summands(initial).items()
    )
    return _lowered(term).applied_to(argument)


def _argument(term: Term, input: object) -> core.Distribution:
    """The input of a function that is no circuit."""
    declared = term._in_core.type
    if declared and not isinstance(declared, _Arrow):
        raise InputError(f"`{term._name}` takes no input: its type is `{term.type}`")
    domain = (
        declared.domain if isinstance(declared, _Arrow) and basis_size(declared.domain) else None
    )
    if isinstance(input, str) and (symbols := operands.ket_symbols(input)):
        argument = lower(expressions.ket(symbols))
    elif isinstance(input, Term):
        argument = Reducer().value(_lowered(as_bound_term(input)))
    elif isinstance(input, Distribution):
        argument = input._in_core
    elif domain:
        values = basis(domain)
        pairs = zip(values, operands.read_vector(input, len(values)).tolist(), strict=True)
        argument = core.Distribution((value, Float(entry)) for value, entry in pairs if entry)
    else:
        raise InputError("this input has no meaning without a finite type for its basis")
    for value in argument.domain if domain else ():
        assert domain
        if not _in_basis(value, domain):
            wanted = show_type(domain, "source")
            raise InputError(f"the input holds `{show_term(value)}`, which is no `{wanted}`")
    return argument


def _in_basis(value: terms.Term, finite: types.Type) -> bool:
    match finite:
        case types.Unit():
            return isinstance(value, terms.Void)
        case types.Sharp(inner) | types.Flat(inner):
            return _in_basis(value, inner)
        case types.Product(left, right):
            return (
                isinstance(value, terms.Pair)
                and _in_basis(value.left, left)
                and _in_basis(value.right, right)
            )
        case types.Sum(left, right):
            return isinstance(value, terms.Injection) and _in_basis(
                value.inner, right if value.side else left
            )
        case types.PureArrow() | types.UnitaryArrow():
            return False
        case _:
            assert_never(finite)
