"""The matrices that Cirq gives to operations, and whether their decompositions have them too."""

import cmath
import math
from collections.abc import Sequence

import cirq
import numpy as np

from lamq.gates import Array, Matrix
from lamq.limits import MATRIX_QUBITS
from lamq.scalars import Scalar
from lamq_cirq.angles import from_half_turns
from lamq_cirq.refusal import Refusal

# The widest gate that is run on a vector, to hold its decomposition against it.
WIDEST_PROBE = 20
_AGREEMENT = 1e-10


def checked_matrix(array: Array) -> Matrix:
    MATRIX_QUBITS.enforce(len(array).bit_length() - 1, "a gate")
    if not np.isfinite(array).all():
        raise Refusal("has a matrix with entries that are not finite")
    matrix = Matrix.from_array(array)
    if defect := matrix.defect():
        first, second, product = defect
        raise Refusal(
            f"is not unitary: columns {first} and {second} of its matrix have inner product "
            f"{complex(product):.12g}",
            "if rounding is to blame, use the nearest unitary, `scipy.linalg.polar(matrix)[0]`",
        )
    return matrix


def matrix_of(operation: cirq.Operation) -> Array:
    """The operation's matrix in a circuit, which is not always `cirq.unitary(operation)`."""
    width = len(operation.qubits)
    MATRIX_QUBITS.enforce(width, "a gate without a usable decomposition")
    arguments = cirq.ApplyUnitaryArgs.for_unitary(num_qubits=width)
    result = cirq.apply_unitary(operation, arguments)
    return np.asarray(result, dtype=np.complex128).reshape(2**width, 2**width)


def overrides_decomposition(operation: cirq.Operation) -> bool:
    """Whether `cirq.apply_unitary` would turn to something else before the decomposition."""
    holder = operation.gate if type(operation) is cirq.GateOperation else operation
    return hasattr(holder, "_apply_unitary_") or (
        len(operation.qubits) <= 4 and hasattr(holder, "_unitary_")
    )


def missing_phase(operation: cirq.Operation, parts: Sequence[cirq.Operation]) -> Scalar | None:
    """The phase that makes the parts equal to the operation, if there is one."""
    width = len(operation.qubits)
    # Entries of modulus one show a difference on a single basis state at its full size.
    probe = np.exp(1j * np.random.default_rng(0).uniform(0, math.tau, (2,) * width + (2,)))
    whole, composed = (
        cirq.apply_unitaries(
            steps,
            operation.qubits,
            cirq.ApplyUnitaryArgs(probe.copy(), np.empty_like(probe), range(width)),
            default=None,
        )
        for steps in ([operation], parts)
    )
    if whole is None or composed is None:
        return None
    phase = cmath.phase(np.vdot(composed, whole))
    if not np.abs(whole - cmath.exp(1j * phase) * composed).max() <= _AGREEMENT:
        return None
    half_turns = phase / math.pi
    simple = round(half_turns * 192) / 192
    return from_half_turns(simple if abs(simple - half_turns) < 1e-14 else half_turns)
