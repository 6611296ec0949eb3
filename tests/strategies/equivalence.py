"""Pairs of Qiskit circuits whose true distances are known, and a judge of verdicts on them."""

import random
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, library
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap

import lamq

FIXED = [
    *(library.XGate(), library.HGate(), library.SGate(), library.TGate(), library.SXGate()),
    *(library.CXGate(), library.CXGate(), library.CZGate(), library.SwapGate(), library.ECRGate()),
    *(library.CCXGate(), library.CCXGate(ctrl_state=1), library.CSwapGate(), library.MCXGate(4)),
]
TURNED = [
    *(library.RXGate, library.RYGate, library.RZGate, library.PhaseGate),
    *(library.CPhaseGate, library.CRYGate, library.RZZGate, library.RXXGate),
    lambda angle: library.MCPhaseGate(angle, 4),
]
BASES = [["u", "cx"], ["rz", "sx", "x", "cz"], ["rz", "sx", "x", "ecr"]]


def random_circuit(rng, width, gates):
    circuit = QuantumCircuit(width)
    while len(circuit.data) < gates:
        gate = rng.choice(FIXED) if rng.random() < 0.6 else rng.choice(TURNED)(rng.uniform(-3, 3))
        if gate.num_qubits <= width:
            circuit.append(gate, rng.sample(range(width), gate.num_qubits))
    return circuit


def rewritten(circuit, basis=("u", "cx"), level=1, routed=False, seed=0):
    return transpile(
        circuit,
        basis_gates=list(basis),
        coupling_map=CouplingMap.from_line(circuit.num_qubits) if routed else None,
        optimization_level=level,
        seed_transpiler=seed,
        qubits_initially_zero=False,
    )


def mutated(rng, circuit, atol):
    """A copy with no change, a gate dropped or added, or rotations of about `atol` put in."""
    copy, width = circuit.copy(), circuit.num_qubits
    kind = rng.choice(["none", "dropped", "added", "turned", "turned", "turned", "phase"])
    if kind == "dropped" and copy.data:
        del copy.data[rng.randrange(len(copy.data))]
    if kind == "added":
        copy.data.insert(rng.randrange(len(copy.data) + 1), random_circuit(rng, width, 1).data[0])
    if kind == "phase":
        copy.global_phase += rng.choice([0.5 * atol, 2 * atol, 1])
    for _ in range(rng.choice([1, 1, 2, 4]) if kind == "turned" else 0):
        gate = rng.choice(TURNED)(atol * rng.choice([0.3, 0.9, 1.1, 1.8, 2.2, 10]))
        if gate.num_qubits <= width:
            wires = rng.sample(copy.qubits, gate.num_qubits)
            copy.data.insert(rng.randrange(len(copy.data) + 1), CircuitInstruction(gate, wires))
    return copy


class Case(NamedTuple):
    """`distance` is the operator norm of the difference, and `least` that at the best phase."""

    first: QuantumCircuit
    second: QuantumCircuit
    atol: float
    distance: float
    least: float


def distances(first, second):
    eigenvalues = np.linalg.eigvals(
        Operator.from_circuit(second).data.conj().T @ Operator.from_circuit(first).data
    )
    angles = np.sort(np.angle(eigenvalues))
    arc = 2 * np.pi - np.diff(angles, append=angles[0] + 2 * np.pi).max()
    return np.abs(eigenvalues - 1).max(), 2 * np.sin(arc / 4)


def narrow_case(seed, widths=(1, 2, 3, 4, 5), routed=True):
    rng = random.Random(seed)
    width, atol = rng.choice(widths), rng.choice([1e-8, 1e-8, 1e-5, 1e-2])
    first = random_circuit(rng, width, rng.randrange(1, 5 * width))
    second = mutated(rng, first, atol)
    if rng.random() < 0.7:
        routed = routed and width > 1 and rng.random() < 0.5
        second = rewritten(second, rng.choice(BASES), rng.randrange(2), routed, seed)
    pair = (first, second) if rng.random() < 0.5 else (second, first)
    return Case(*pair, atol, *distances(*pair))


def wide_case(seed, width=30):
    """A narrow case between wide circuits that both sides share, written with different gates."""
    case, rng = narrow_case(seed, routed=False), random.Random(-seed)
    wires = rng.sample(range(width), case.first.num_qubits)
    before, after = random_circuit(rng, width, 30), random_circuit(rng, width, 30)
    first = before.compose(case.first, wires).compose(after)
    second = (
        rewritten(before, level=0).compose(case.second, wires).compose(rewritten(after, level=0))
    )
    return case._replace(first=first, second=second)


def separation(first, second, witness):
    """How far apart Qiskit finds the outputs on a witness, at the best phase."""
    start = lamq.statevector(QuantumCircuit(first.num_qubits), witness, endian="little")
    one, other = (
        Statevector(start).evolve(Operator.from_circuit(c) if c.layout else c).data
        for c in (first, second)
    )
    return np.linalg.norm(one - np.exp(1j * np.angle(np.vdot(other, one))) * other)


def judge(case, verdict):
    """Fail on a verdict that is false; "undecided" is never false."""
    # The reference and the transpiler round too.
    noise = 1e-11
    if verdict.status == "equal":
        assert case.distance <= case.atol + noise
    if verdict.status == "equal_up_to_phase":
        assert case.least <= case.atol + noise
    if verdict.status == "different":
        assert case.least > case.atol - noise
        if case.first.num_qubits <= 12:
            assert separation(case.first, case.second, verdict.witness) > case.atol - noise


def true_status(case):
    if case.least > case.atol:
        return "different"
    return "equal" if case.distance <= case.atol else "equal_up_to_phase"


def with_fresh(inner, fresh):
    width, new = inner.num_qubits, ", ".join(["new(tt)"] * fresh)
    module = lamq.loads(lamq.from_qiskit(inner).source())
    return module.parse(f"circ q. main @ (q, {new}) : qbit^{width - fresh} -o qbit^{width}")
