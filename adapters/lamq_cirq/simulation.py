"""Runs a circuit's Cirq export on Cirq's simulator, in double precision."""

from collections import Counter

import cirq
import numpy as np

from lamq.circuit.flat import Circuit
from lamq.gates import Array
from lamq.process import sdk_warnings
from lamq.progress import progress
from lamq_cirq.writing import write

_SHOTS_AT_ONCE = 2**17


class VectorSimulation:
    """States are vectors of norm one over all the wires, with wire 0 most significant."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = write(circuit)
        self._qubits = cirq.LineQubit.range(circuit.width)

    @sdk_warnings
    def state(self, vector: Array) -> Array:
        simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
        steps = simulator.simulate_moment_steps(
            self._circuit, qubit_order=self._qubits, initial_state=vector
        )
        with progress("Cirq", len(self._circuit)) as advanced:
            for step in steps:
                last = step
                advanced(1)
        return np.asarray(last.state_vector(), dtype=np.complex128)

    def counts(self, vector: Array, shots: int, seeds: np.random.Generator) -> Counter[str]:
        final, wires = self.state(vector), list(range(len(self._qubits)))
        counts: Counter[str] = Counter()
        with progress("sampling", shots) as advanced:
            for start in range(0, shots, _SHOTS_AT_ONCE):
                repetitions, seed = min(_SHOTS_AT_ONCE, shots - start), int(seeds.integers(2**32))
                bits = cirq.sample_state_vector(final, wires, repetitions=repetitions, seed=seed)
                counts.update(row.tobytes().decode() for row in bits.astype(np.uint8) + ord("0"))
                advanced(repetitions)
        return counts
