"""A transpiled circuit's layout applied, as `Operator.from_circuit` applies it."""

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit

from lamq.circuit.flat import Circuit
from lamq.circuit.passes.routing import without_layout
from lamq.errors import UnsupportedCircuitError


def virtual_qubits(circuit: QuantumCircuit) -> list[Qubit]:
    """The qubits of the circuit before transpilation, then the ancillas."""
    positions = circuit.layout.input_qubit_mapping
    if len(positions) != circuit.num_qubits:
        raise UnsupportedCircuitError(
            f"the circuit has {circuit.num_qubits} qubits, but its layout has {len(positions)}",
            hint="pass `layout=False` to read the physical wires",
        )
    return sorted(positions, key=positions.__getitem__)


def on_virtual_wires(physical: Circuit, circuit: QuantumCircuit) -> Circuit:
    """`physical` is `circuit` as it was read without its layout."""
    initial, final = circuit.layout.initial_layout, circuit.layout.final_layout
    starts = [initial[qubit] for qubit in virtual_qubits(circuit)]
    ends = starts if final is None else [final[circuit.qubits[wire]] for wire in starts]
    return without_layout(physical, starts, ends)
