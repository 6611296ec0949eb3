"""States of 6 to 16 qubits, where bookkeeping can cost more than arithmetic.

The peers are Aer and, if it is installed, Qulacs. All start from the same random state.
"""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2, grover_operator, phase_estimation
from qiskit.quantum_info import random_statevector
from qiskit.synthesis import adder_ripple_c04, multiplier_cumulative_h18
from qiskit_aer import AerSimulator

import lamq
from benchmarks.circuits import brickwork, qaoa, quantum_volume
from benchmarks.measuring import print_table, require_agreement, timed, times
from lamq.gates import Array

RUNS = 9
PEERS = "Aer", "Qulacs", "Qulacs, known circuit"


def circuits() -> Iterator[tuple[str, QuantumCircuit]]:
    yield "QAOA", qaoa(6)
    yield "Phase estimation", phase_estimation(5, brickwork(2, depth=1))
    yield "Quantum volume", quantum_volume(8, depth=8)
    oracle = QuantumCircuit(9)
    oracle.mcp(np.pi, list(range(8)), 8)
    yield "Grover step", grover_operator(oracle)
    yield "Adder", adder_ripple_c04(4)
    yield "Multiplier", multiplier_cumulative_h18(3)
    ansatz = efficient_su2(16, reps=8)
    angles = np.random.default_rng(0).uniform(0, np.pi, ansatz.num_parameters)
    yield "Ansatz", ansatz.assign_parameters(angles)


def best(action: Callable[[], object]) -> float:
    return min(timed(action)[0] for _ in range(RUNS))


def in_qulacs(circuit: QuantumCircuit) -> Any:
    import qulacs

    result = qulacs.QuantumCircuit(circuit.num_qubits)
    wire_of = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    for item in circuit.data:
        add = result.add_CNOT_gate if item.name == "cx" else result.add_U3_gate
        add(*[wire_of[qubit] for qubit in item.qubits], *item.params)
    return result


def on_qulacs(circuit: Any, start: Array) -> Array:
    import qulacs

    state = qulacs.QuantumState(circuit.get_qubit_count())
    state.load(start)
    circuit.update_quantum_state(state)
    return np.asarray(state.get_vector())


def measure(circuit: QuantumCircuit) -> tuple[float, float, list[float]]:
    """lamq's time from the Qiskit circuit and from a known term, and each peer's ratio."""
    start, term = random_statevector(2**circuit.num_qubits, 0).data, lamq.from_qiskit(circuit)
    state = partial(lamq.statevector, input=start, endian="little")
    anew, known = best(lambda: state(circuit.copy())), best(lambda: state(term))
    saving, aer = circuit.copy_empty_like(), AerSimulator(method="statevector")
    saving.set_statevector(start)
    saving.compose(circuit, inplace=True)
    saving.save_statevector()
    require_agreement(state(term), aer.run(saving).result().get_statevector().data, "Aer")
    ratios = [best(lambda: aer.run(saving).result()) / anew]
    if find_spec("qulacs"):
        from qulacs.circuit import QuantumCircuitOptimizer

        plain, fused = in_qulacs(circuit), in_qulacs(circuit)
        QuantumCircuitOptimizer().optimize_light(fused)
        require_agreement(state(term), on_qulacs(fused, start), "Qulacs")
        ratios.append(best(lambda: on_qulacs(in_qulacs(circuit.copy()), start)) / anew)
        ratios.append(min(best(partial(on_qulacs, each, start)) for each in (plain, fused)) / known)
    return anew, known, ratios


def main() -> None:
    # A large job has the kernels loaded.
    lamq.unitary(brickwork(11))
    rows, found = [], []
    for name, given in circuits():
        circuit = transpile(given, basis_gates=["u", "cx"], optimization_level=0)
        circuit.global_phase = 0
        anew, known, ratios = measure(circuit)
        ours = (f"{1e3 * each:.2f} ms" for each in (anew, known))
        rows.append((name, circuit.num_qubits, f"{len(circuit):,}", *ours, *map(times, ratios)))
        found.append(ratios)
    means = [times(statistics.geometric_mean(column)) for column in zip(*found, strict=True)]
    headings = "Circuit", "Qubits", "Gates", "lamq", "lamq, known term", *PEERS[: len(means)]
    print_table(headings, [*rows, ("Geometric mean", "", "", "", "", *means)])
