"""The state of 23 qubits in double precision, against qsim in single precision."""

import os
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

from qiskit import QuantumCircuit

import lamq
from benchmarks.circuits import FAMILIES, clifford_t, quantum_volume, random_matrices
from benchmarks.measuring import (
    print_summary,
    print_table,
    require_agreement,
    seconds,
    time_lamq,
    timed,
    times,
)
from lamq.gates import Array

WIDTH = 23
KINDS = FAMILIES | {
    "H, T and CX on random qubits": clifford_t,
    "Random matrices on triples": partial(random_matrices, qubits=3, gates_per_wire=2),
    "Quantum volume, 10 layers": partial(quantum_volume, depth=10),
    "Quantum volume, 23 layers": partial(quantum_volume, depth=23),
}


def time_qsim(circuit: QuantumCircuit, ours: Array) -> float:
    """The best time over qsim's sizes of fused gate."""
    from qsimcirq import QSimOptions, QSimSimulator

    converted, found = lamq.to_cirq(circuit), []
    for size in 2, 3, 4:
        simulator = QSimSimulator(QSimOptions(max_fused_gate_size=size, cpu_threads=os.cpu_count()))
        elapsed, result = timed(simulator.simulate, converted)
        require_agreement(ours, result.final_state_vector, "qsim", tolerance=1e-5)
        found.append(elapsed)
    return min(found)


def main() -> None:
    if find_spec("qsimcirq") is None:
        return print("This needs `pip install qsimcirq`.")
    ratios = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, family in KINDS.items():
            circuit = family(WIDTH)
            ours, vector = time_lamq(lamq.statevector, circuit)
            theirs = time_qsim(circuit, vector)
            ratios.append(theirs / ours)
            yield name, len(circuit), seconds(ours), seconds(theirs), times(ratios[-1])

    print_table(("Circuit", "Gates", "lamq", "qsim", "qsim / lamq"), rows())
    print_summary(ratios)
