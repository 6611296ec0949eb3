"""A Qiskit circuit as a list of gates that Aer simulates rightly.

Aer and the transpiler both go by a gate's name, and Aer flips the wrong qubits for some open
controls. So any other gate is unfolded as `Statevector` would do it: into its matrix if it has
one, and else into its definition.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit import circuit as qiskit
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import HighLevelSynthesis

from lamq.errors import EvaluationError
from lamq.limits import MATRIX_QUBITS
from lamq.process import sdk_warnings

_STANDARD = library.get_standard_gate_name_mapping()
_PLAIN = """id x y z h s sdg t tdg sx sxdg p r rx ry rz u u1 u2 u3 cx cy cz cp cu1 ccx swap cswap
    rxx ryy rzz rzx"""
# Only the state vector method has these.
_MANY_CONTROLS = {
    **dict.fromkeys((library.C3XGate, library.C4XGate, library.MCXGate), "mcx"),
    library.MCPhaseGate: "mcphase",
}
_NATIVE = {
    **{_STANDARD[name].base_class: name for name in _PLAIN.split()},
    library.UnitaryGate: "unitary",
    library.DiagonalGate: "diagonal",
    **_MANY_CONTROLS,
}
# A circuit that has a term has these only where they leave its unitary alone.
_LEFT_OUT = (qiskit.Barrier, qiskit.Delay, qiskit.Measure, qiskit.Reset)


class Step(NamedTuple):
    gate: qiskit.Gate
    qubits: tuple[int, ...]


@dataclass
class Program:
    """e^(i·`phase`) times the steps. Unless `unfolded`, they are the circuit's own gates."""

    width: int
    steps: list[Step] = field(default_factory=list)
    phase: float = 0.0
    unfolded: bool = False

    def add_circuit(self, circuit: QuantumCircuit, places: Sequence[int]) -> None:
        self.phase = math.remainder(self.phase + float(circuit.global_phase), math.tau)
        # Qiskit's own `MCXVChain` may leave its last ancilla out of its definition.
        place_of = dict(zip(circuit.qubits, places, strict=False))
        for item in circuit.data:
            self._add(item.operation, tuple([place_of[qubit] for qubit in item.qubits]))

    def _add(self, operation: Any, places: tuple[int, ...]) -> None:
        if _is_native(operation) and places:
            self.steps.append(Step(operation, places))
            return
        if isinstance(operation, _LEFT_OUT) or _is_from("qiskit_aer.library.save", operation):
            return
        self.unfolded = True
        if not _has_small_matrix(operation):
            for body in _bodies(operation):
                self.add_circuit(body, places)
        elif places:
            gate = library.UnitaryGate(Operator(operation).data, check_input=False)
            self.steps.append(Step(gate, places))
        else:
            self.phase += cmath.phase(operation.to_matrix().item())


@sdk_warnings
def program_of(circuit: QuantumCircuit, *, layout: bool = False) -> Program:
    """With `layout`, a transpiled circuit is put back on the qubits that it had before."""
    program = Program(circuit.num_qubits)
    starts = ends = list(range(circuit.num_qubits))
    if layout and circuit.layout is not None:
        starts = circuit.layout.initial_index_layout(filter_ancillas=False)
        ends = circuit.layout.final_index_layout(filter_ancillas=False)
    places = sorted(range(len(starts)), key=starts.__getitem__)
    program.add_circuit(circuit, places)
    destinations = {places[end]: qubit for qubit, end in enumerate(ends)}
    for place in range(program.width):
        while (other := destinations[place]) != place:
            program.steps.append(Step(library.SwapGate(), (place, other)))
            destinations[place], destinations[other] = destinations[other], other
    return program


def _is_native(operation: Any) -> bool:
    # Qiskit adds the values of open controls to a gate's name.
    return bool(_NATIVE.get(getattr(operation, "base_class", None)) == operation.name)


def _is_from(module: str, operation: Any) -> bool:
    return str(type(operation).__module__).startswith(module)


def _has_small_matrix(operation: Any) -> bool:
    # The matrix of a gate from OpenQASM 2 is only that of its definition, at a greater cost.
    if operation.num_qubits > MATRIX_QUBITS.most or _is_from("qiskit.qasm2", operation):
        return False
    if isinstance(operation, qiskit.Gate):
        inherited = type(operation).to_matrix is qiskit.Gate.to_matrix
        return hasattr(operation, "__array__") or not inherited
    return isinstance(operation, qiskit.AnnotatedOperation)


def _bodies(operation: Any) -> Iterator[QuantumCircuit]:
    """The circuits that Qiskit runs in the place of the operation."""
    if isinstance(operation, qiskit.ForLoopOp):
        indices, variable, body = operation.params
        for index in indices:
            bound = isinstance(variable, qiskit.Parameter) and variable in body.parameters
            yield body.assign_parameters({variable: index}) if bound else body
    elif isinstance(operation, qiskit.BoxOp):
        yield operation.body
    elif (definition := getattr(operation, "definition", None)) is not None:
        yield definition
    else:
        alone = QuantumCircuit(operation.num_qubits, operation.num_clbits)
        alone.append(operation, alone.qubits, alone.clbits)
        synthesised = HighLevelSynthesis(qubits_initially_zero=False)(alone)
        if synthesised == alone:
            raise EvaluationError(f"Qiskit has no matrix or definition for `{operation.name}`")
        yield synthesised


def with_two_controls(program: Program) -> Program:
    """No gate has more than two controls. The qubits that this adds start and end in |0⟩."""
    result = Program(program.width, [], program.phase, program.unfolded)
    for step in program.steps:
        if step.gate.base_class in _MANY_CONTROLS and len(step.qubits) > 1:
            result.steps += _ladder(step.gate, step.qubits, program.width)
            result.width = max(result.width, program.width + len(step.qubits) - 2)
            result.unfolded = True
        else:
            result.steps.append(step)
    return result


def _ladder(gate: qiskit.Gate, qubits: tuple[int, ...], first_ancilla: int) -> list[Step]:
    """The gate under the conjunction of its controls, which Toffoli gates gather in an ancilla."""
    held, *controls, target = qubits
    rungs = []
    for ancilla, control in enumerate(controls, first_ancilla):
        rungs.append(Step(library.CCXGate(), (held, control, ancilla)))
        held = ancilla
    core = library.CPhaseGate(*gate.params) if gate.params else library.CXGate()
    return [*rungs, Step(core, (held, target)), *reversed(rungs)]
