"""Seeded families of circuits, in gates that Aer runs without transpiling."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary
from qiskit.synthesis import synth_qft_full


def _spread(width: int) -> tuple[QuantumCircuit, np.random.Generator]:
    """A start that fills the state, so that no engine gains from its zeros for long."""
    circuit, rng = QuantumCircuit(width), np.random.default_rng(width)
    for wire, angles in enumerate(rng.uniform(0, np.pi, (width, 3))):
        circuit.u(*angles, wire)
    return circuit, rng


def fourier(width: int) -> QuantumCircuit:
    return _spread(width)[0].compose(synth_qft_full(width))


def brickwork(width: int, depth: int = 12) -> QuantumCircuit:
    circuit, rng = _spread(width)
    for layer in range(depth):
        for wire in range(layer % 2, width - 1, 2):
            circuit.cz(wire, wire + 1)
        for wire, angles in enumerate(rng.uniform(0, np.pi, (width, 3))):
            circuit.u(*angles, wire)
    return circuit


def qaoa(width: int) -> QuantumCircuit:
    circuit, rng = _spread(width)
    edges = [rng.choice(width, 2, replace=False).tolist() for _ in range(2 * width)]
    for gamma, beta in rng.uniform(0, np.pi, (3, 2)):
        for edge in edges:
            circuit.rzz(gamma, *edge)
        circuit.rx(beta, range(width))
    return circuit


def multi_controlled(width: int) -> QuantumCircuit:
    circuit, rng = _spread(width)
    for controls in rng.integers(1, 5, 50):
        target, *others = rng.choice(width, controls + 1, replace=False).tolist()
        circuit.mcx(others, target)
        circuit.p(rng.uniform(0, np.pi), target)
    return circuit


def random_matrices(width: int, qubits: int = 2, gates_per_wire: int = 4) -> QuantumCircuit:
    circuit, rng = _spread(width)
    for _ in range(gates_per_wire * width):
        wires = rng.choice(width, qubits, replace=False).tolist()
        circuit.unitary(random_unitary(2**qubits, rng), wires)
    return circuit


def quantum_volume(width: int, depth: int) -> QuantumCircuit:
    """In each layer the qubits are paired at random, and each pair gets a random matrix."""
    circuit, rng = _spread(width)
    for _ in range(depth):
        for pair in rng.permutation(width)[: width // 2 * 2].reshape(-1, 2).tolist():
            circuit.unitary(random_unitary(4, rng), pair)
    return circuit


def clifford_t(width: int) -> QuantumCircuit:
    circuit, rng = _spread(width)
    for _ in range(8 * width):
        control, target, other = rng.choice(width, 3, replace=False).tolist()
        circuit.cx(control, target)
        circuit.h(other)
        circuit.t(control)
    return circuit


FAMILIES = {
    "Fourier transform": fourier,
    "Brickwork of U and CZ": brickwork,
    "QAOA": qaoa,
    "Multi-controlled X and phases": multi_controlled,
    "Random matrices on distant pairs": random_matrices,
}
