"""The state of 22 qubits, against Aer and, if it is installed, qsim in single precision."""

import os
from collections.abc import Iterator
from importlib.util import find_spec

from qiskit import QuantumCircuit

import lamq
from benchmarks.circuits import FAMILIES
from benchmarks.measuring import (
    print_summary,
    print_table,
    require_agreement,
    seconds,
    time_aer,
    time_lamq,
    timed,
)
from lamq.gates import Array

WIDTH = 22


def by_qsim(circuit: QuantumCircuit, ours: Array) -> str:
    """The best time over qsim's sizes of fused gate."""
    if find_spec("qsimcirq") is None:
        return "not installed"
    from qsimcirq import QSimOptions, QSimSimulator

    converted, times = lamq.to_cirq(circuit), []
    for size in 2, 3, 4:
        simulator = QSimSimulator(QSimOptions(max_fused_gate_size=size, cpu_threads=os.cpu_count()))
        elapsed, result = timed(simulator.simulate, converted)
        require_agreement(ours, result.final_state_vector, "qsim", tolerance=1e-5)
        times.append(elapsed)
    return seconds(min(times))


def main() -> None:
    ratios = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, family in FAMILIES.items():
            circuit = family(WIDTH)
            ours, vector = time_lamq(lamq.statevector, circuit)
            aer, theirs = time_aer("statevector", circuit)
            require_agreement(vector, theirs, "Aer")
            ratios.append(aer / ours)
            times = seconds(ours), seconds(aer), f"{ratios[-1]:.0f}×", by_qsim(circuit, vector)
            yield name, len(circuit), *times

    print_table(("Circuit", "Gates", "lamq", "Aer", "Aer / lamq", "qsim, single precision"), rows())
    print_summary(ratios)
