"""An ansatz of 12 qubits and 100 parameters in an optimiser's loop, against Aer and Qulacs."""

import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit_aer import AerSimulator

import lamq
from benchmarks.measuring import print_table, require_agreement
from lamq.gates import Array

WIDTH, PARAMETERS, CALLS, ROUNDS = 12, 100, 40, 5

# From the parameters' values to the state, in Qiskit's order.
Evaluator = Callable[[NDArray[np.float64]], Array]


def ansatz() -> QuantumCircuit:
    """Layers of RY and RZ on each qubit, with a line of CX gates after each whole layer."""
    circuit = QuantumCircuit(WIDTH)
    for k, angle in enumerate(ParameterVector("θ", PARAMETERS)):
        (circuit.rz if k // WIDTH % 2 else circuit.ry)(angle, k % WIDTH)
        if (k + 1) % (2 * WIDTH) == 0:
            circuit.cx(range(WIDTH - 1), range(1, WIDTH))
    return circuit


def by_lamq(term: lamq.Term) -> Evaluator:
    return lambda values: lamq.statevector(term.bind(values), endian="little")


def by_aer(circuit: QuantumCircuit) -> Evaluator:
    saving, simulator = circuit.copy(), AerSimulator(method="statevector")
    saving.save_statevector()
    parameters = list(saving.parameters)

    def state(values: NDArray[np.float64]) -> Array:
        binds = {key: [value] for key, value in zip(parameters, values.tolist(), strict=True)}
        result = simulator.run(saving, parameter_binds=[binds]).result()
        return np.asarray(result.get_statevector())

    return state


def by_qulacs(circuit: QuantumCircuit) -> Evaluator:
    import qulacs

    theirs = qulacs.ParametricQuantumCircuit(WIDTH)
    for item in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "cx":
            theirs.add_CNOT_gate(*wires)
        else:
            getattr(theirs, f"add_parametric_{item.name.upper()}_gate")(*wires, 0.0)

    def state(values: NDArray[np.float64]) -> Array:
        # Its rotations turn the other way.
        for index, value in enumerate((-values).tolist()):
            theirs.set_parameter(index, value)
        theirs.update_quantum_state(result := qulacs.QuantumState(WIDTH))
        return np.asarray(result.get_vector())

    return state


def per_call(evaluator: Evaluator, points: NDArray[np.float64]) -> float:
    started = time.perf_counter()
    for point in points:
        evaluator(point)
    return (time.perf_counter() - started) / len(points)


def main() -> None:
    circuit, rng = ansatz(), np.random.default_rng(0)
    imported = lamq.from_qiskit(circuit)
    evaluators = {
        "lamq, from Qiskit": by_lamq(imported),
        "lamq, from `.lq`": by_lamq(lamq.loads(imported.source())["main"]),
        "Aer, with `parameter_binds`": (aer := by_aer(circuit)),
    }
    if find_spec("qulacs"):
        evaluators["Qulacs, parametric circuit"] = by_qulacs(circuit)
    point = rng.uniform(0, 2 * np.pi, PARAMETERS)
    for name, evaluator in evaluators.items():
        require_agreement(evaluator(point), aer(point), name)
    rounds = rng.uniform(0, 2 * np.pi, (ROUNDS, CALLS, PARAMETERS))
    times = {name: min(per_call(each, r) for r in rounds) for name, each in evaluators.items()}
    ours = times["lamq, from Qiskit"]
    rows = [(name, f"{1e3 * each:.2f} ms", f"{each / ours:.1f}×") for name, each in times.items()]
    print_table(("Evaluator", "Each call", "Over lamq's"), rows)
