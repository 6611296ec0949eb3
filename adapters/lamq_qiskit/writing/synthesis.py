"""Qiskit's synthesis of matrices and of multi-controlled gates, as flat circuits of small gates.

Qiskit approximates, and sometimes errs, so what `unrolled` gives is checked before it is used.
"""

import cmath
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import Gate as QiskitGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import random_unitary
from qiskit.synthesis import qs_decomposition, two_qubit_cnot_decompose
from qiskit.transpiler import PassManager, generate_preset_pass_manager
from scipy.linalg import polar

from lamq.angles import NO_TURN, Angle, Parameter, apply
from lamq.circuit.builder import Builder
from lamq.circuit.flat import Circuit, Operation, alone
from lamq.circuit.passes.binding import with_angles
from lamq.circuit.synthesis.diagonal import by_parities
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Array, Gate
from lamq.importing.comparison import TOLERANCE, acts_as_controlled, deviation, rounding
from lamq.importing.standard import standard_gate
from lamq_qiskit import standard
from lamq_qiskit.angles import Symbols, angle_of

_ANY_ANGLE = Angle.of(Parameter("θ"))
_BASIS = ["cx", "ccx", "u", "p", "x", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz"]


@cache
def _unroller() -> PassManager:
    return generate_preset_pass_manager(0, basis_gates=_BASIS, qubits_initially_zero=False)


def unrolled(circuit: QuantumCircuit) -> Circuit:
    """The circuit in one-qubit gates, CX and CCX."""
    if not set(circuit.count_ops()) <= set(_BASIS):
        circuit = _unroller().run(circuit)
    builder = Builder(circuit.num_qubits)
    for item in circuit.data:
        gate = standard_gate(item.name, [angle_of(each) for each in item.params])
        builder.append(gate, [circuit.find_bit(qubit).index for qubit in item.qubits])
    builder.add_phase(angle_of(circuit.global_phase))
    return builder.finish()


def unrolled_gate(gate: QiskitGate) -> Circuit:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return unrolled(circuit)


def diagonal_circuit(radians: NDArray[np.float64]) -> Circuit:
    """The diagonal of these phases as CX and `RZ` gates. Qiskit's synthesis drops small angles."""
    angles = [rounded_angle(angle).scalar for angle in radians]
    rotations = by_parities(angles, len(angles).bit_length() - 1).operations
    return Circuit(len(angles).bit_length() - 1, tuple(rotations), rounded_angle(radians.mean()))


def is_wide_diagonal(matrix: Array) -> bool:
    # Up to three qubits, Qiskit's general synthesis does as well as that for diagonals.
    return len(matrix) > 8 and np.count_nonzero(matrix) == np.count_nonzero(np.diagonal(matrix))


def synthesise(matrix: Array) -> Circuit:
    """A circuit of small gates that has been checked against the unitary matrix."""
    # A matrix gate is unitary only within the tolerance; its nearest unitary is what can be met.
    unitary = polar(matrix)[0]
    best, least = None, TOLERANCE
    for circuit in _attempts(unitary):
        if (error := deviation(circuit, unitary)) <= rounding(circuit):
            return circuit
        if error <= least:
            best, least = circuit, error
    if best is not None:
        return best
    raise UnsupportedCircuitError(
        f"Qiskit could not break a matrix gate on {len(matrix).bit_length() - 1} qubits into "
        "smaller gates with the same matrix",
        hint="export to Qiskit or QPY, which keep the matrix whole",
    )


def _attempts(unitary: Array) -> Iterator[Circuit]:
    if is_wide_diagonal(unitary):
        yield diagonal_circuit(np.angle(np.diagonal(unitary)))
    with suppress(QiskitError):
        yield _decompose(unitary)
    # The decomposers fail on structured matrices. Both factors of (M·R†)·R are generic.
    for seed in range(3):
        factor = random_unitary(len(unitary), seed=seed).data
        with suppress(QiskitError):
            first, second = _decompose(factor), _decompose(unitary @ factor.conj().T)
            operations = (*first.operations, *second.operations)
            yield Circuit(first.width, operations, first.phase + second.phase)


def _decompose(unitary: Array) -> Circuit:
    if len(unitary) == 2:
        gate, phase = euler_form(unitary)
        return Circuit(1, (Operation(gate, (0,)),), phase)
    decomposer = two_qubit_cnot_decompose if len(unitary) == 4 else qs_decomposition
    return unrolled(decomposer(standard.reversed_qubits(unitary)))


def euler_form(unitary: Array) -> tuple[Gate, Angle]:
    """A `U` gate, and the phase by which the one-qubit matrix exceeds it."""
    (a, b), (c, d) = unitary.tolist()
    half = cmath.phase(a * d - b * c) / 2
    total, difference = (cmath.phase(entry * cmath.rect(1, -half)) for entry in (d, c))
    angles = 2 * math.atan2(abs(c), abs(d)), total + difference, total - difference
    return Gate("U", tuple(map(angle_of, angles))), rounded_angle(half - total)


def rounded_angle(computed: float) -> Angle:
    """A computed angle, with mere rounding taken for zero."""
    return NO_TURN if abs(computed) < 1e-15 else angle_of(computed)


@lru_cache(maxsize=64)
def multi_controlled(gate: Gate, count: int) -> Circuit:
    """`X`, `P` or `RZ` under `count` controls, with no further wires."""
    if gate.angles and gate.angles[0].terms and gate.angles[0] != _ANY_ANGLE:
        general = multi_controlled(Gate(gate.name, (_ANY_ANGLE,)), count)
        return with_angles(general, lambda own: own.convert(Angle, lambda _: gate.angles[0], apply))
    circuit, symbols = QuantumCircuit(count + 1), Symbols(alone(gate).parameters)
    if gate.name == "RZ":
        circuit.mcrz(symbols.expression(gate.angles[0]), list(range(count)), count)
    else:
        circuit.append(standard.qiskit_gate(gate, (True,) * count, symbols), circuit.qubits)
    result, controls = unrolled(circuit), tuple((wire, True) for wire in range(count))
    if not acts_as_controlled(result, Circuit(count + 1, (Operation(gate, (count,), controls),))):
        raise UnsupportedCircuitError(
            f"Qiskit's synthesis of {gate.name} under {count} controls is another operator",
            hint="try another version of Qiskit, or export to OpenQASM 3, which keeps the controls",
        )
    return result


def cx_count(circuit: Circuit) -> int:
    """The cost of a circuit of one-qubit gates, CX, CCX and controlled `RZ`."""
    costs = {("X", 1): 1, ("RZ", 1): 2, ("X", 2): 6}
    return sum(
        costs.get((gate.name, len(controls)), 0)
        for gate, _, controls in circuit.operations
        if isinstance(gate, Gate)
    )
