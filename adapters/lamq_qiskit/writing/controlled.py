"""Controlled gates in terms of controlled `X`, `P` and `RZ`, which Qiskit synthesises cheaply.

Nearly every gate is one of those three in another basis, and a change of basis needs no control.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import block_diag, schur

from lamq.angles import NO_TURN, Angle
from lamq.circuit.flat import Circuit, Operation, alone, controlled_phase
from lamq.circuit.passes.decomposition import controlled_form, in_basis
from lamq.gates import Array, Gate, Matrix
from lamq_qiskit.writing.synthesis import cx_count, diagonal_circuit, synthesise

_WIDEST_WHOLE = 6


def with_control_phases(operations: Iterable[Operation]) -> Iterator[tuple[Operation, Angle]]:
    """Each operation, and the γ of `cu`: a `P` on the control of the `U` that comes next."""
    held: tuple[Operation, Angle] | None = None
    for operation in operations:
        gate, _, controls = operation
        name = gate.name if isinstance(gate, Gate) else None
        if held is not None:
            (before, phase), held = held, None
            if name == "U" and controls == ((before.targets[0], True),):
                yield operation, phase
                continue
            yield before, NO_TURN
        if isinstance(gate, Gate) and name == "P" and not controls:
            held = operation, gate.angles[0]
        else:
            yield operation, NO_TURN
    if held is not None:
        yield held[0], NO_TURN


def expansion(gate: Gate | Matrix, count: int) -> Circuit:
    """The gate under `count` controls, one at least, in gates nearer to those three."""
    if isinstance(gate, Matrix) or (gate.name == "U" and not alone(gate).parameters):
        return _controlled_matrix(gate.array, count)
    return controlled_form(gate, count)


def _controlled_matrix(matrix: Array, count: int) -> Circuit:
    """The matrix's eigenvalues under control, or else the whole controlled matrix if cheaper."""
    width = len(matrix).bit_length() - 1
    half = len(matrix) // 2
    if width > 1 and np.array_equal(matrix, block_diag(np.eye(half), matrix[half:, half:])):
        return _controlled_matrix(matrix[half:, half:], count + 1)
    triangle, vectors = schur(matrix, output="complex")
    eigenvalues = diagonal_circuit(np.angle(np.diagonal(triangle)))
    controls = tuple((wire, True) for wire in range(count))
    diagonal = controlled_phase(eigenvalues.phase, controls)
    for operation in eigenvalues.operations:
        # The CX gates undo one another, so only the rotations need the controls.
        extra = () if operation.controls else controls
        diagonal.append(operation.moved(range(count, count + width), extra))
    core = Circuit(count + width, tuple(diagonal))
    change = Circuit(width)
    if not np.array_equal(vectors, np.eye(len(matrix))):
        change = synthesise(vectors.conj().T)
    candidates = [in_basis(change.operations, core, count)]
    if count == 1 and 1 < width < _WIDEST_WHOLE:
        candidates.append(synthesise(block_diag(np.eye(len(matrix)), matrix)))
    return min(candidates, key=cx_count)
