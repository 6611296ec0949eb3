"""A flat circuit as a Qiskit circuit, gate for gate and with its phase."""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlledGate
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import UnitaryGate

from lamq.angles import NO_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.circuit.passes.decomposition import with_closed_controls
from lamq.circuit.passes.export import exportable
from lamq.gates import Gate, Matrix
from lamq.process import sdk_warnings
from lamq_qiskit import standard
from lamq_qiskit.angles import Symbols
from lamq_qiskit.writing.controlled import expansion, with_control_phases
from lamq_qiskit.writing.names import Names
from lamq_qiskit.writing.synthesis import (
    diagonal_circuit,
    euler_form,
    is_wide_diagonal,
    multi_controlled,
)


@sdk_warnings
def write(circuit: Circuit) -> QuantumCircuit:
    """Wire k becomes qubit k, and each block a named gate."""
    symbols = Symbols(circuit.parameters)
    result = _Writer(symbols).circuit(exportable(circuit))
    # Qiskit refuses a value for a parameter that the circuit lacks.
    if result.num_parameters < len(circuit.parameters):
        for missing in {symbols[each] for each in circuit.parameters}.difference(result.parameters):
            result.global_phase += 0 * missing
    return result


class _Writer:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._names = Names()
        self._gates: dict[tuple[Gate | Matrix | Block, tuple[bool, ...]], QiskitGate] = {}

    def circuit(self, circuit: Circuit, name: str | None = None) -> QuantumCircuit:
        result = QuantumCircuit(circuit.width, name=name)
        result.global_phase = self._symbols.expression(circuit.phase)
        qubits = list(result.qubits)
        for operation, phase in with_control_phases(_as_aer_needs(circuit)):
            values = tuple([value for _, value in operation.controls])
            gate = self._gate(operation.gate, values, phase)
            # `_append` is Qiskit's documented way past the checks that a flat circuit has passed.
            result._append(CircuitInstruction(gate, [qubits[wire] for wire in operation.wires]))
        return result

    def _gate(
        self, gate: Gate | Matrix | Block, values: tuple[bool, ...], phase: Angle = NO_TURN
    ) -> QiskitGate:
        if isinstance(gate, Gate) and (
            own := standard.qiskit_gate(gate, values, self._symbols, phase)
        ):
            return own
        if (built := self._gates.get((gate, values))) is None:
            if isinstance(gate, Block):
                built = self._block(gate)
            elif values:
                built = self._controlled(gate, values)
            elif isinstance(gate, Matrix):
                built = self._matrix(gate)
            else:
                built = self._gate(gate.inverse(), ()).inverse()
            self._gates[gate, values] = built
        return built

    def _block(self, block: Block) -> QiskitGate:
        definition = self.circuit(block.circuit, self._names.new(block.name, adjoint=block.adjoint))
        gate = QiskitGate(definition.name, block.width, list(definition.parameters))
        gate.definition = definition
        return gate

    def _matrix(self, gate: Matrix) -> QiskitGate:
        # Qiskit's OpenQASM writers cannot write its `DiagonalGate`, and a `UnitaryGate` costs more.
        if is_wide_diagonal(gate.array):
            diagonal = diagonal_circuit(np.angle(np.diagonal(gate.array)))
            return self._block(Block("diagonal", diagonal))
        return UnitaryGate(standard.reversed_qubits(gate.array), check_input=False)

    def _controlled(self, gate: Gate | Matrix, values: tuple[bool, ...]) -> QiskitGate:
        count = len(values)
        if isinstance(gate, Matrix) and gate.width == count == 1:
            rotation, phase = euler_form(gate.array)
            return self._gate(rotation, values, phase)
        if isinstance(gate, Gate) and gate.name == "RZ":
            definition = multi_controlled(gate, count)
        else:
            definition = expansion(gate, count)
        if isinstance(gate, Gate) and gate.name in ("S", "T"):
            return self._gate(definition.operations[0].gate, values)
        base = self._gate(gate, ())
        if isinstance(base, UnitaryGate):
            # The matrix would become the controlled gate's parameter, which OpenQASM cannot hold.
            base = self._block(Block("matrix", alone(gate)))
        return ControlledGate(
            ("c" * count if count < 3 else f"c{count}") + base.name,
            definition.width,
            base.params,
            num_ctrl_qubits=count,
            definition=self.circuit(definition),
            ctrl_state=standard.control_state(values),
            base_gate=base,
        )


def _as_aer_needs(circuit: Circuit) -> Iterator[Operation]:
    """The operations, without the open-controlled swap that Aer simulates wrongly."""
    for operation in circuit.operations:
        if operation.controls and isinstance(gate := operation.gate, Gate) and gate.name == "SWAP":
            yield from with_closed_controls(operation)
        else:
            yield operation
