"""`PauliEvolutionGate` as the exponential that it stands for, never as a Trotter approximation."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from scipy.sparse import csr_array, hstack

from lamq.errors import UnsupportedCircuitError
from lamq.limits import MATRIX_QUBITS
from lamq_qiskit.angles import is_symbolic, real

_BASES = (0b01, 0b10, 0b11)
_BATCH = 512


def exact_definition(gate: PauliEvolutionGate) -> QuantumCircuit | None:
    """A product of one rotation for each term, if the terms commute."""
    time = gate.time if is_symbolic(gate.time) else real(gate.time)
    operator = _observable(gate)
    if not _terms_commute(operator):
        return None
    # The gate's own synthesis may be random, so Qiskit's default one is used.
    return PauliEvolutionGate(operator, time, label="").definition


def by_matrix(gate: PauliEvolutionGate) -> QuantumCircuit:
    """The exponential as a matrix gate on the qubits that the operator touches."""
    operator = _observable(gate)
    support = sorted(set(np.asarray(operator.indices).tolist()))
    if len(support) > MATRIX_QUBITS.most:
        raise UnsupportedCircuitError(
            f"`{gate.name}` has terms that do not commute, on {len(support)} qubits: it has no "
            f"exact circuit, and a matrix may have {MATRIX_QUBITS.most} qubits at most",
            hint="to read Qiskit's approximation of it, call `decompose()` on the circuit first",
        )
    terms = [
        (letters, [support.index(qubit) for qubit in qubits], coefficient)
        for letters, qubits, coefficient in operator.to_sparse_list()
    ]
    narrow = SparseObservable.from_sparse_list(terms, len(support))
    energies, states = np.linalg.eigh(SparsePauliOp.from_sparse_observable(narrow).to_matrix())
    matrix = states * np.exp(-1j * real(gate.time) * energies) @ states.conj().T
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(UnitaryGate(matrix, check_input=False), support)
    return circuit


def _observable(gate: PauliEvolutionGate) -> SparseObservable:
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    total = SparseObservable.zero(gate.num_qubits)
    for part in parts:
        total += SparseObservable(part)
    for coefficient in total.coeffs:
        real(coefficient)
    return total


def _terms_commute(operator: SparseObservable) -> bool:
    """True if, for any two terms, the bases differ on an even number of qubits, none projected."""
    letters = np.asarray(operator.bit_terms, dtype=np.int64)
    layout = np.asarray(operator.indices), np.asarray(operator.boundaries)
    live = np.repeat(np.asarray(operator.coeffs) != 0, np.diff(layout[1]).astype(np.int64))

    def where(chosen: np.ndarray) -> csr_array:
        shape = (len(operator), operator.num_qubits)
        return csr_array(((chosen & live).astype(np.int64), *layout), shape=shape)

    # Qiskit keeps the basis in the two low bits, and marks a projector in the high ones.
    bases, projects = letters & 0b11, letters > 0b11
    if len(set(bases[live].tolist())) < 2:
        return True
    # Side by side, the three bases make each product a count over all of them.
    present = hstack([where(bases == basis) for basis in _BASES], format="csr")
    projected = hstack([where((bases == basis) & projects) for basis in _BASES], format="csr")
    others = hstack([where(bases != basis) for basis in _BASES]).T.tocsr()
    batches = (slice(start, start + _BATCH) for start in range(0, len(operator), _BATCH))
    return not any(
        ((present[batch] @ others).data % 2).any() or (projected[batch] @ others).data.any()
        for batch in batches
    )
