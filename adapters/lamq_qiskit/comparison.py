"""Checks of a circuit against what it is claimed to be."""

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines.evaluation import state
from lamq.gates import Array

WIDEST = 16
_TOLERANCE = 1e-10


def same_map(first: Circuit, second: Circuit | Array, tolerance: float = _TOLERANCE) -> bool:
    """Whether the two agree, phase included, on a random vector. They have `WIDEST` wires at most.

    The vector's entries are of size one, so a difference on one basis state is not diluted.
    """
    parts = np.random.default_rng(0).standard_normal((2, 2**first.width))
    scale = np.linalg.norm(parts)
    vector = (parts[0] + 1j * parts[1]) / scale
    other = state(second, vector.copy()) if isinstance(second, Circuit) else second @ vector
    return bool(np.abs(state(first, vector) - other).max() * scale <= tolerance)


def same_gates(first: Circuit, second: Circuit) -> bool:
    first, second = first.flattened(), second.flattened()
    return first.operations == second.operations and first.phase.is_close(second.phase)
