"""A Qiskit circuit as a flat circuit with exactly its matrix, or a refusal that names the cause."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaQubit, QuantumRegister, Qubit

from lamq.circuit.flat import Circuit
from lamq.errors import InputError, warn
from lamq.importing.deferral import program_for
from lamq.limits import WIRES
from lamq.process import sdk_warnings
from lamq_qiskit.angles import parameter_of
from lamq_qiskit.reading.instructions import Reader
from lamq_qiskit.reading.layouts import on_virtual_wires, virtual_qubits


@sdk_warnings
def read(circuit: QuantumCircuit, *, layout: bool = True, defer: bool = False) -> Circuit:
    """Qubit k becomes wire k."""
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(
            f"expected a Qiskit circuit, not {type(circuit).__name__.removeprefix('_Singleton')}",
            hint="append a gate or an operator to a `QuantumCircuit`",
        )
    WIRES.enforce(circuit.num_qubits, "the circuit")
    reader, qubits = Reader(), circuit.qubits
    program = program_for(defer, _labels(qubits, circuit.qregs), circuit.num_clbits)
    reader.extend(program, circuit, range(program.width), range(program.bits))
    for message in reader.gates.warnings:
        warn(message)
    result = program.finish()
    own = len(qubits)
    if layout and circuit.layout is not None:
        qubits = virtual_qubits(circuit)
        labels = _labels(qubits, circuit.layout.initial_layout.get_registers())
        result = replace(on_virtual_wires(result, circuit), labels=labels + result.labels[own:])
        own = len(circuit.layout.initial_index_layout(filter_ancillas=True))
    marked = [k for k, qubit in enumerate(qubits) if k >= own or isinstance(qubit, AncillaQubit)]
    if marked:
        result = replace(result, ancillas=tuple(marked))
    if not circuit.num_parameters:
        return result
    declared = frozenset(map(parameter_of, set(circuit.parameters) - reader.loop_variables))
    return replace(result, idle_parameters=declared - result.parameters)


def _labels(qubits: Sequence[Qubit], registers: Iterable[QuantumRegister]) -> tuple[str, ...]:
    labels: dict[Qubit, str] = {}
    for register in filter(None, registers):
        stem = register.name + "_" * register.name[-1:].isdigit()
        for index, qubit in enumerate(register):
            labels.setdefault(qubit, f"{stem}{index}" if register.size > 1 else register.name)
    return tuple(labels.get(qubit, f"q{wire}") for wire, qubit in enumerate(qubits))
