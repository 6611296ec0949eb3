"""What may stand for a term: an SDK's circuit, gate, operator or state, or an array."""

from functools import lru_cache
from typing import Any

import numpy as np

from lamq.api.distribution import Distribution
from lamq.api.imported import Imported, read_cirq, read_qiskit
from lamq.circuit.flat import alone
from lamq.engines.states import VectorView
from lamq.errors import InputError, TypeCheckError
from lamq.gates import Array, Matrix, gram_defect
from lamq.lambda_q import types
from lamq.limits import MATRIX_QUBITS

_HINTS = {
    "str": "`lamq.parse` reads an expression, and `lamq.load` a file",
    "Module": 'choose one of its definitions, as in `module["main"]`',
    "Template": "choose an instance, as in `cat[3]`",
}


def is_from(sdk: str, operand: object) -> bool:
    """The class's ancestry tells the SDK without importing it."""
    return sdk in _packages(type(operand).__mro__)


@lru_cache(maxsize=256)
def _packages(ancestry: tuple[type, ...]) -> frozenset[str]:
    return frozenset(str(kind.__module__).partition(".")[0] for kind in ancestry)


def circuit_or_state(
    operand: Any, subject: str, *, kept: bool, defer: bool = False
) -> Imported | Distribution:
    """`subject` names the operand in errors. `kept` says that the result outlives the call."""
    if is_from("qiskit", operand):
        import lamq_qiskit.operands

        found = lamq_qiskit.operands.unwrapped(operand, subject)
        if isinstance(found, np.ndarray):
            return _from_array(reversed_qubits(found), subject)
        if found is not None:
            return read_qiskit(found, kept=kept, defer=defer)
    elif is_from("cirq", operand):
        import lamq_cirq.operands

        if (circuit := lamq_cirq.operands.unwrapped(operand, subject)) is not None:
            return read_cirq(circuit, defer=defer)
    elif isinstance(operand, Distribution):
        return operand
    elif isinstance(operand, np.ndarray | list | tuple):
        return _from_array(operand, subject)
    kind = operand.__name__ if isinstance(operand, type) else type(operand).__name__
    article = "an" if kind[:1] in "aeioAEIO" else "a"
    title = f"expected a term, a circuit, a gate or a matrix, but {subject} is {article} `{kind}`"
    if isinstance(operand, type):
        raise InputError(f"{title} class", hint=f"make one of them, as in `{kind}(...)`")
    raise InputError(title, hint=_HINTS.get(kind))


def _from_array(entries: Any, subject: str) -> Imported | Distribution:
    try:
        shape = np.shape(entries)
        size = shape[0] if shape else 0
        if len(shape) == 2:
            MATRIX_QUBITS.enforce((min(shape) - 1).bit_length(), subject)
        array = np.array(entries, dtype=np.complex128)
    except (TypeError, ValueError):
        raise InputError(f"{subject} is not an array of numbers with rows of one length") from None
    if shape not in ((size,), (size, size)) or size < 2 or size & (size - 1):
        title = f"{subject} has the shape {shape}, but a gate is square, with 2, 4, 8, ... rows"
        raise InputError(title)
    if not np.isfinite(array).all():
        raise InputError(f"{subject} has an entry that is not finite")
    if array.ndim == 1:
        return Distribution(VectorView(array), types.register(size.bit_length() - 1))
    matrix = Matrix.from_array(array)
    if matrix.defect():
        error = np.abs(gram_defect(array)).max()
        fault = f"M†M differs from the identity by {error:.2g}"
        hint = "compute it in double precision" if np.asarray(entries).dtype.char in "efF" else None
        raise TypeCheckError(f"{subject} is not unitary", notes=[fault], hint=hint)
    return Imported(alone(matrix))


def reversed_qubits(array: Array) -> Array:
    """A vector or matrix in the other order of qubits."""
    axes: list[int] = []
    for size in array.shape:
        axes += reversed(range(len(axes), len(axes) + size.bit_length() - 1))
    return array.reshape((2,) * len(axes)).transpose(axes).reshape(array.shape)
