"""Runs a Cirq circuit on Cirq's simulator, in double precision."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import cirq
import numpy as np

from lamq.gates import Array
from lamq.process import sdk_warnings
from lamq.progress import progress

_SHOTS_AT_ONCE = 2**17


class VectorSimulation:
    """States are vectors of norm one over all the wires, with wire 0 most significant."""

    def __init__(self, circuit: cirq.AbstractCircuit, qubit_order: Any = None) -> None:
        order = cirq.QubitOrder.DEFAULT if qubit_order is None else qubit_order
        self._circuit = circuit
        self._qubits = cirq.QubitOrder.as_qubit_order(order).order_for(circuit.all_qubits())
        self.width = len(self._qubits)

    @staticmethod
    @sdk_warnings
    def of_unitary_part(circuit: cirq.AbstractCircuit, qubit_order: Any) -> "VectorSimulation":
        """Without the final measurements and first resets that a term leaves out."""
        simulation = VectorSimulation(circuit, qubit_order)
        if not all(map(cirq.has_unitary, circuit.all_operations())):
            simulation._circuit = cirq.Circuit(map(_unitary_part, circuit.all_operations()))
        return simulation

    @sdk_warnings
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

    @sdk_warnings
    def counts(self, vector: Array, shots: int, seeds: np.random.Generator) -> Counter[str]:
        final, wires = self.state(vector), list(range(self.width))
        counts: Counter[str] = Counter()
        with progress("sampling", shots) as advanced:
            for start in range(0, shots, _SHOTS_AT_ONCE):
                repetitions, seed = min(_SHOTS_AT_ONCE, shots - start), int(seeds.integers(2**32))
                bits = cirq.sample_state_vector(final, wires, repetitions=repetitions, seed=seed)
                counts.update(row.tobytes().decode() for row in bits.astype(np.uint8) + ord("0"))
                advanced(repetitions)
        return counts


def _unitary_part(operation: cirq.Operation) -> Iterator[cirq.Operation]:
    gate = operation.gate
    if isinstance(gate, cirq.MeasurementGate):
        # `cirq.unitary` keeps an inverted result as an X gate.
        masked = zip(operation.qubits, gate.invert_mask, strict=False)
        yield from (cirq.X(qubit) for qubit, inverted in masked if inverted)
    elif cirq.has_unitary(operation):
        yield operation
    elif not isinstance(gate, cirq.ResetChannel | cirq.PauliMeasurementGate):
        for part in cirq.decompose_once(operation):
            yield from _unitary_part(part)
