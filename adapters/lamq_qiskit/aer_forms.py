"""An exported circuit in the forms that Aer simulates rightly.

Aer and the transpiler both go by a gate's name, and Aer flips the wrong qubits for some open
controls. So gates are opened here, by class, until only plain ones with closed controls are left.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate, library

_STANDARD = library.get_standard_gate_name_mapping()
_PLAIN = frozenset(
    {library.UnitaryGate}
    | {_STANDARD[name].base_class for name in ("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg")}
    | {_STANDARD[name].base_class for name in ("sx", "sxdg", "p", "r", "rx", "ry", "rz", "u")}
    | {_STANDARD[name].base_class for name in ("cx", "cy", "cz", "cp", "ccx", "swap", "cswap")}
    | {_STANDARD[name].base_class for name in ("rxx", "ryy", "rzz", "rzx")}
)
# Only the state vector method has these.
_MANY_CONTROLS = frozenset({library.C3XGate, library.C4XGate, library.MCXGate, library.MCPhaseGate})


_NATIVE = _PLAIN | _MANY_CONTROLS


class Step(NamedTuple):
    gate: Gate
    qubits: tuple[int, ...]


@dataclass
class Program:
    """e^(i·`phase`) times the steps. Qubits past the circuit's own start and end in |0⟩."""

    width: int
    steps: list[Step] = field(default_factory=list)
    phase: float = 0.0


def program_of(circuit: QuantumCircuit, qubits: Sequence[int], *, ancillas: bool) -> Program:
    """The circuit on `qubits`. With `ancillas`, no gate has more than two controls."""
    program = Program(circuit.num_qubits)

    def add_circuit(body: QuantumCircuit, places: Sequence[int]) -> None:
        program.phase = math.remainder(program.phase + float(body.global_phase), math.tau)
        place_of = dict(zip(body.qubits, places, strict=True))
        for item in body.data:
            add_gate(item.operation, tuple([place_of[qubit] for qubit in item.qubits]))

    def add_gate(gate: Gate, places: tuple[int, ...]) -> None:
        if not _has_closed_controls(gate) or gate.base_class not in _NATIVE:
            add_circuit(gate.definition, places)
        elif ancillas and gate.base_class in _MANY_CONTROLS:
            program.steps += _ladder(gate, places, circuit.num_qubits)
            program.width = max(program.width, circuit.num_qubits + len(places) - 2)
        else:
            program.steps.append(Step(gate, places))

    add_circuit(circuit, qubits)
    return program


def _has_closed_controls(gate: Gate) -> bool:
    return not isinstance(gate, ControlledGate) or gate.ctrl_state == 2**gate.num_ctrl_qubits - 1


def _ladder(gate: ControlledGate, qubits: tuple[int, ...], first_ancilla: int) -> list[Step]:
    """The gate under the conjunction of its controls, which Toffoli gates gather in an ancilla."""
    held, *controls, target = qubits
    rungs = []
    for ancilla, control in enumerate(controls, first_ancilla):
        rungs.append(Step(library.CCXGate(), (held, control, ancilla)))
        held = ancilla
    core = library.CPhaseGate(*gate.params) if gate.params else library.CXGate()
    return [*rungs, Step(core, (held, target)), *reversed(rungs)]
