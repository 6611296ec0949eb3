"""Runs a program on Aer, in double precision.

Aer keeps Python's lock while it works, so nothing can interrupt it. It is therefore given a few
seconds' work at a time. It drops the global phase once a state is set, so that is applied here.
"""

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Instruction
from qiskit_aer import AerSimulator
from qiskit_aer.library import SetMatrixProductState, SetStatevector

from lamq.errors import EvaluationError
from lamq.gates import Array
from lamq.limits import Limit
from lamq.process import sdk_warnings
from lamq.progress import progress
from lamq_qiskit.simulation.matrix_product import MatrixProduct
from lamq_qiskit.simulation.programs import Program, Step, with_two_controls

_OPTIONS = {
    "precision": "double",
    # Fusion gives wrong states from 15 qubits on, and truncation would drop idle qubits.
    "fusion_enable": False,
    "enable_truncation": False,
    # Threads meet after every gate, which on a busy machine costs far more than a short gate.
    "statevector_parallel_threshold": 21,
    # Memory has been checked, and Aer's estimate is far too high for matrix product states.
    "max_memory_mb": -1,
}
_MOST_STEPS_AT_ONCE = 20_000
_LEAST_BOND = 8
_MOST_KETS_APART = 4
# Whatever it is told, Aer drops Schmidt coefficients up to 1e-8, and its decomposition neglects
# entries up to 2e-10.
_DROPPED = 1e-8 + 2e-10


class VectorSimulation:
    """States are vectors of norm one over all the wires, with wire 0 most significant."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._simulator = AerSimulator(method="statevector", **_OPTIONS)

    def state(self, vector: Array) -> Array:
        steps, width = self._program.steps, self._program.width
        stride = min(max(64, 2**29 >> width), _MOST_STEPS_AT_ONCE)
        factor = cmath.exp(1j * self._program.phase)
        with progress("Aer", len(steps)) as advanced:
            for start in range(0, len(steps) or 1, stride):
                # Aer refuses a state whose norm has drifted.
                norm = float(np.linalg.norm(vector))
                if abs(norm - 1) > 1e-10:
                    vector, factor = vector / norm, factor * norm
                job = _job(SetStatevector(vector), steps[start : start + stride], reverse=True)
                job.save_statevector()
                vector = _result(self._simulator, job).data()["statevector"].data
                advanced(stride)
        vector *= factor
        return vector

    def counts(self, vector: Array, shots: int, seeds: np.random.Generator) -> Counter[str]:
        final = self.state(vector)
        final /= np.linalg.norm(final)
        qubits = range(self._program.width)
        return _sample(self._simulator, SetStatevector(final), qubits, shots, 2**19, seeds)


class Amplitudes(NamedTuple):
    """A state on some basis states, and its squared norm on all the others.

    It lies within `loss` of the state that exact arithmetic would have given.
    """

    values: Array
    outside: float
    loss: float


class MatrixProductSimulation:
    """For any number of wires, while the entanglement across every cut stays within `bond`."""

    def __init__(self, program: Program, bond: Limit) -> None:
        self._width, self._bond = program.width, bond
        self._program = with_two_controls(program)
        self._ancillas = self._program.width - program.width
        # Aer's `mps_lapack` is more precise, but its bundled OpenBLAS crashes the process.
        self._simulator = AerSimulator(
            method="matrix_product_state",
            matrix_product_state_truncation_threshold=0.0,
            mps_sample_measure_algorithm="mps_probabilities",
            **_OPTIONS,
        )

    def amplitudes(
        self, initial: str | Mapping[int, complex], support: Sequence[int]
    ) -> Amplitudes:
        if isinstance(initial, str) or not 1 < len(initial) <= _MOST_KETS_APART:
            final, loss = self._state(initial)
        else:
            # A sum of n kets takes up to n times the bond of one, and so n³ times as long.
            runs = [self._state(f"{index:0{self._width}b}") for index in initial]
            pairs = list(zip(runs, initial.values(), strict=True))
            final = MatrixProduct.sum([state.scaled(factor) for (state, _), factor in pairs])
            loss = sum(dropped * abs(factor) for (_, dropped), factor in pairs)
        return Amplitudes(*final.split([index << self._ancillas for index in support]), loss)

    def counts(
        self, initial: str | Mapping[int, complex], shots: int, seeds: np.random.Generator
    ) -> Counter[str]:
        final, _ = self._state(initial)
        stride = max(1, 2**21 // self._program.width // (1 + final.bond**2 // 64))
        setting, qubits = SetMatrixProductState(final.to_aer()), range(self._width)[::-1]
        return _sample(self._simulator, setting, qubits, shots, stride, seeds)

    def _state(self, initial: str | Mapping[int, complex]) -> tuple[MatrixProduct, float]:
        """The output, and a bound on what Aer has dropped from it."""
        if isinstance(initial, str):
            state = MatrixProduct.of_ket(initial + "0" * self._ancillas)
        else:
            summands = {index << self._ancillas: value for index, value in initial.items()}
            state = MatrixProduct.of_summands(summands, self._program.width, self._bond)
        steps, done, bond = self._program.steps, 0, max(_LEAST_BOND, state.bond)
        loss = 0.0
        with progress("Aer", len(steps)) as advanced:
            while done < len(steps):
                part = _affordable(steps, done, bond)
                # Aer does not say when a bond was cut short. If none was, one more changes no bit.
                result, roomier = (self._evolved(state, part, most) for most in (bond, bond + 1))
                if result.is_identical(roomier):
                    state, done = result.normalised(), done + len(part)
                    # A decomposition has at most 2·bond coefficients, and gates keep distances.
                    loss += _decompositions(part) * math.sqrt(2 * bond) * _DROPPED
                    advanced(len(part))
                else:
                    self._bond.enforce(bond + 1, f"the entanglement of {self._width:,} qubits")
                    bond = min(2 * bond, self._bond.most)
        return state.scaled(cmath.exp(1j * self._program.phase)), loss

    def _evolved(self, state: MatrixProduct, steps: Sequence[Step], bond: int) -> MatrixProduct:
        job = _job(SetMatrixProductState(state.to_aer()), steps)
        job.save_matrix_product_state(label="state")
        result = _result(self._simulator, job, matrix_product_state_max_bond_dimension=bond)
        return MatrixProduct.from_aer(result.data()["state"])


def _affordable(steps: Sequence[Step], start: int, bond: int) -> Sequence[Step]:
    """The next steps, one at least. Aer swaps a gate's qubits together, at a cubic cost each."""
    stop, swaps = start, 2**27 // bond**3
    while stop < min(len(steps), start + _MOST_STEPS_AT_ONCE) and swaps > 0:
        swaps -= max(steps[stop].qubits) - min(steps[stop].qubits)
        stop += 1
    return steps[start:stop]


def _decompositions(steps: Sequence[Step]) -> int:
    """A bound on the singular value decompositions that Aer makes in one job.

    A gate on two neighbours takes one, as does a swap. Aer leaves the qubits that it has swapped
    together where they are, and at the end sorts them with no more swaps than it has made.
    """
    count, moved = 0, range(0)
    for _, qubits in steps:
        low, high = min(qubits), max(qubits)
        if len(qubits) == 1 or (high == low + 1 and low not in moved and high not in moved):
            count += len(qubits) - 1
            continue
        if moved:
            low, high = min(low, moved[0]), max(high, moved[-1])
        moved = range(low, high + 1)
        count += 2 * len(qubits) * len(moved)
    return count


def _job(
    setting: Instruction, steps: Sequence[Step] = (), bits: int = 0, *, reverse: bool = False
) -> QuantumCircuit:
    """With the steps' qubits in `reverse`, Aer's order of amplitudes is lamq's."""
    job = QuantumCircuit(setting.num_qubits, bits)
    qubits = list(job.qubits)
    job.append(setting, qubits, copy=False)
    qubits = qubits[::-1] if reverse else qubits
    for gate, places in steps:
        job._append(CircuitInstruction(gate, [qubits[place] for place in places]))
    return job


@sdk_warnings
def _result(simulator: AerSimulator, job: QuantumCircuit, shots: int = 1, **options: int) -> Any:
    result = simulator.run(job, shots=shots, **options).result()
    if not result.success:
        raise EvaluationError(f"Aer could not simulate the circuit: {result.status}")
    return result


def _sample(
    simulator: AerSimulator,
    setting: Instruction,
    qubits: Sequence[int],
    shots: int,
    stride: int,
    seeds: np.random.Generator,
) -> Counter[str]:
    """Counts of a state, `stride` shots at a time. The first of `qubits` is the last digit."""
    job = _job(setting, bits=len(qubits))
    job.measure(list(qubits), range(len(qubits)))
    counts: Counter[str] = Counter()
    with progress("sampling", shots) as advanced:
        for start in range(0, shots, stride):
            seed = int(seeds.integers(2**62))
            result = _result(simulator, job, min(stride, shots - start), seed_simulator=seed)
            counts.update(result.get_counts())
            advanced(stride)
    return counts
