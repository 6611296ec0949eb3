"""What a library gate's own data say that it does.

Qiskit defines these gates by syntheses that neglect small angles and merge matrices that are
close, so a definition is compared with the data before it is believed.
"""

from typing import Any

import numpy as np
from qiskit.circuit import library

from lamq.circuit.flat import Circuit, Operation
from lamq.engines.evaluation import state
from lamq.gates import Gate, Matrix
from lamq.importing.comparison import TOLERANCE
from lamq_qiskit import standard
from lamq_qiskit.angles import angle_of
from lamq_qiskit.writing.synthesis import diagonal_circuit


def stated_circuit(gate: Any) -> Circuit | None:
    """A diagonal or a multiplexer, built from its entries."""
    kind, width = getattr(gate, "base_class", None), gate.num_qubits
    if kind is library.DiagonalGate:
        diagonal = diagonal_circuit(np.angle(gate.params))
        operations = tuple(each.moved(range(width)[::-1]) for each in diagonal.operations)
        return Circuit(width, operations, diagonal.phase)
    cases: list[Gate | Matrix]
    if kind in (library.UCPauliRotGate, library.UCRXGate, library.UCRYGate, library.UCRZGate):
        cases = [Gate(f"R{gate.rot_axes}", (angle_of(angle),)) for angle in gate.params]
    elif kind is library.UCGate and not gate.up_to_diagonal and len(gate.params) == 1 << width - 1:
        cases = [Matrix.from_array(matrix) for matrix in gate.params]
    else:
        return None
    operations = tuple(
        Operation(case, (0,), tuple(enumerate(standard.control_values(number, width - 1), 1)))
        for number, case in enumerate(cases)
    )
    return Circuit(width, operations)


def misses_its_columns(gate: Any, defined: Circuit) -> bool:
    """Whether an isometry's definition lacks the columns that the gate was given."""
    kind, size = getattr(gate, "base_class", None), 1 << defined.width
    if kind is library.Isometry:
        columns = np.asarray(gate.params[0])
    elif kind is library.StatePreparation and gate.name == "state_preparation":
        columns = np.array([gate.params]).T
    else:
        return False
    if columns.dtype.kind != "c" or len(columns) != size:
        return False
    mixture = np.exp(1j * np.random.default_rng(0).uniform(0, 7, columns.shape[1]))
    given = np.zeros(size, dtype=np.complex128)
    given[: len(mixture)] = mixture
    order = np.arange(size).reshape((2,) * defined.width).transpose().ravel()
    scale = np.linalg.norm(given)
    output = state(defined, given[order] / scale)[order] * scale
    return bool(np.abs(output - columns @ mixture).max() > TOLERANCE)
