"""Normal forms, state vectors and checked matrices, by whichever evaluator is asked for."""

from typing import Literal, get_args

import numpy as np

from lamq.api import reduced
from lamq.api.distribution import Distribution
from lamq.api.foreign import reversed_qubits
from lamq.api.operands import outputs_of, read_input, require_choice
from lamq.api.term import Term, as_bound_term, circuit_of_term, in_lambda_q, widths_of
from lamq.core import expressions as core
from lamq.core.reduction import Reducer
from lamq.engines import evaluation, memory
from lamq.engines.states import scalar_summands
from lamq.errors import InputError, LimitError
from lamq.gates import Array
from lamq.progress import progress
from lamq.scalars import ONE
from lamq.verify.unitarity import require_unitary

Endian = Literal["big", "little"]
Engine = Literal["auto", "reduction", "machine", "dense", "sparse"]

_ENDIANS, _ENGINES = get_args(Endian), get_args(Engine)


def normal_form(
    term: object, input: object = None, *, max_steps: int | None = None
) -> Distribution:
    """What the term evaluates to. A circuit is applied to `input`, by default all zeros.

    `input` is a string over `0 1 + -`, a state term or an array. `max_steps` raises the limit on
    the reduction of a core term.
    """
    term = as_bound_term(term)
    if max_steps is not None and (not isinstance(max_steps, int) or max_steps < 1):
        raise InputError(f"`max_steps` is a positive whole number, not {max_steps!r}")
    if isinstance(term._form, core.Definition) or term._widths is None:
        return Distribution(Reducer(max_steps).value(reduced.start_of(term, input)))
    initial = read_input(input, term._widths[0])
    return Distribution(evaluation.amplitudes(circuit_of_term(term), initial), outputs_of(term))


def statevector(
    term: object, input: object = None, *, endian: Endian = "big", engine: Engine = "auto"
) -> Array:
    """The normal form as an array. `endian="little"` is Qiskit's order, for `input` as well."""
    term, little = as_bound_term(term), _is_little(endian, engine)
    if engine == "reduction" or (engine == "auto" and not _compiles(term)):
        return reduced.vector(term, input, little)
    inputs, width = widths_of(term)
    memory.require_vector(width)
    # The engines take an array in either order, which saves a slow copy.
    as_given = little and engine != "machine" and isinstance(input, np.ndarray)
    initial = read_input(input, inputs, little_endian=little and not as_given)
    if engine == "machine":
        from lamq.lambda_q import machine

        summands = machine.run(in_lambda_q(term).body, scalar_summands(initial))
        return reduced.vector_of(summands, width, little)
    return evaluation.state(
        circuit_of_term(term), initial, engine, little_endian=little, little_endian_input=as_given
    )


def unitary(term: object, *, endian: Endian = "big", engine: Engine = "auto") -> Array:
    """The term's matrix, checked to be unitary; with fresh wires it is tall, and an isometry.

    A core term between finite types that are not qubits has its basis in the order of its type:
    `inl` before `inr`, and the left of a pair most significant.
    """
    return measured_unitary(as_bound_term(term), endian, engine)[0]


def measured_unitary(term: Term, endian: Endian, engine: Engine) -> tuple[Array, float]:
    """The checked matrix, and its deviation from unitarity."""
    little = _is_little(endian, engine)
    if term._widths:
        memory.require_matrix(*term._widths)
    if engine == "reduction" or (engine == "auto" and not _compiles(term)):
        matrix, circuit = reduced.matrix(term, little), None
    elif engine == "machine":
        matrix, circuit = _machine_matrix(term, little), None
    else:
        circuit = circuit_of_term(term)
        matrix = evaluation.matrix(circuit, engine, little_endian=little)
    return matrix, require_unitary(matrix, circuit)


def _is_little(endian: Endian, engine: Engine) -> bool:
    require_choice("endian", endian, _ENDIANS)
    require_choice("engine", engine, _ENGINES)
    return endian == "little"


def _compiles(term: Term) -> bool:
    """A term that is no circuit, or is too unstructured to compile, can still be reduced."""
    if term._widths is None:
        return False
    try:
        circuit_of_term(term)
    except (LimitError, RecursionError):
        if not isinstance(term._form, core.Definition):
            raise
        return False
    return True


def _machine_matrix(term: Term, little: bool) -> Array:
    from lamq.lambda_q import machine

    definition, (inputs, width) = in_lambda_q(term), widths_of(term)
    matrix = np.zeros((1 << width, 1 << inputs), dtype=np.complex128)
    with progress("machine", 1 << inputs) as advance:
        for column in range(1 << inputs):
            summands = machine.run(definition.body, {column: ONE})
            matrix[:, column] = reduced.vector_of(summands, width, False)
            advance(1)
    return reversed_qubits(matrix) if little else matrix
