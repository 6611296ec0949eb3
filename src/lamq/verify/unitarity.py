"""The check that a computed matrix is unitary or, if it is tall, an isometry.

A small matrix M gets the whole product M†M. A large one gets M†Mv for random vectors v, which reads
each entry of M and takes quadratic time. Each gate of its circuit is checked in the same way.
"""

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines.numeric import EPSILON, matrices, per_circuit
from lamq.errors import EvaluationError
from lamq.gates import Array, gram_defect
from lamq.scalars import TOLERANCE

_MOST_COLUMNS_IN_FULL = 256
_MOST_ENTRIES_IN_FULL = 2**18
_PROBES = 2
# Rows are taken in bands whose temporary arrays have this many entries. Smaller bands would mean
# more calls to BLAS, each of which waits for its threads on a busy machine.
_BAND = 2**16
_ROUNDING_PER_GATE = 8 * EPSILON


def deviation(matrix: Array, circuit: Circuit | None = None) -> float:
    """The largest entry of M†M − 1, over the matrix and the gates of its circuit.

    For a large matrix it is the largest entry of (M†M − 1)v, where the entries of v are random
    phases; its mean square is at least the square of the former.
    """
    return max(_errors(matrix)[0], _gate_errors(circuit)[0] if circuit else 0.0)


def require_unitary(matrix: Array, circuit: Circuit | None = None) -> float:
    """The `deviation`, if the rounding and the gates' own tolerance explain it."""
    worst_gate, inherited = _gate_errors(circuit) if circuit else (0.0, 0.0)
    if worst_gate > TOLERANCE + _ROUNDING_PER_GATE:
        raise _refusal("a gate of the circuit is not unitary", worst_gate, TOLERANCE)
    found, allowed = _errors(matrix)[0], TOLERANCE + inherited
    if found > allowed:
        kind = "unitary" if matrix.shape[0] == matrix.shape[1] else "an isometry"
        raise _refusal(f"the matrix is not {kind}", found, allowed)
    return max(found, worst_gate)


def _refusal(title: str, found: float, allowed: float) -> EvaluationError:
    return EvaluationError(f"{title}: M†M is {found:.2g} from the identity, past {allowed:.2g}")


@per_circuit
def _gate_errors(circuit: Circuit) -> tuple[float, float]:
    """The deviation of the worst gate, and what all the gates together can pass on."""
    found = matrices(circuit)
    worst, inherited = 0.0, _ROUNDING_PER_GATE * len(found.columns)
    for rows, stack in found.stacks:
        largest, norms = _errors(stack if len(stack) > 1 else stack[0])
        # A random vector may show a few times the norm.
        worst, inherited = max(worst, largest), inherited + 4 * len(rows) / len(stack) * norms
    return worst, inherited


def _errors(stack: Array) -> tuple[float, float]:
    """For a matrix or a stack of small ones: the deviation, and the sum of the Frobenius norms of
    M†M − 1. Entries that are not numbers make both infinite."""
    rows, columns = stack.shape[-2:]
    with np.errstate(all="ignore"):
        if columns <= _MOST_COLUMNS_IN_FULL and rows * columns <= _MOST_ENTRIES_IN_FULL:
            errors = np.abs(gram_defect(stack))
        else:
            errors = np.abs(_probe(stack))
        largest = float(errors.max())
        norms = float(np.sqrt(np.square(errors).sum(axis=(-2, -1))).sum())
    return (largest, norms) if np.isfinite(largest) else (np.inf, np.inf)


def _probe(matrix: Array) -> Array:
    """The conjugates of (M†M − 1)v. The seed is fixed so that a report can be reproduced."""
    vectors = np.exp(2j * np.pi * np.random.default_rng(0).random((_PROBES, matrix.shape[1])))
    errors: Array = -vectors.conj()
    for top in range(0, len(matrix), _BAND):
        band = matrix[top : top + _BAND]
        for vector, error in zip(vectors, errors, strict=True):
            error += (band @ vector).conj() @ band
    return errors
