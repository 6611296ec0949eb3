"""The standard gates by their names in Qiskit and OpenQASM."""

from collections.abc import Sequence
from typing import NamedTuple

from lamq.angles import HALF_TURN, Angle
from lamq.circuit.flat import Circuit, Operation, controlled_phase
from lamq.gates import OPCODES, Gate


class Form(NamedTuple):
    """A gate of `OPCODES` under controls, with the qubits and the angles that a call gives it."""

    opcode: int
    qubits: int
    angles: int


# These gates take their angles as they are, so `Builder.add_named` takes them.
PLAIN = {
    name: Form(code, controls + kind.width, kind.angles)
    for code, (kind, adjoint) in enumerate(OPCODES)
    for controls, name in enumerate((kind.qiskit_inverse if adjoint else kind.qiskit).split())
    if name not in ("-", "cu")
}
PLAIN |= {"u1": PLAIN["p"], "cu1": PLAIN["cp"], "u3": PLAIN["u"], "rc3x": PLAIN["rcccx"]}
PLAIN["cu3"] = PLAIN["u"]._replace(qubits=2)
FORMS = PLAIN | {"u2": PLAIN["u"]._replace(angles=2), "cu": PLAIN["cu3"]._replace(angles=4)}


def standard_gate(name: str, angles: Sequence[Angle], values: Sequence[bool] = ()) -> Circuit:
    """A gate of `FORMS`. Given `values`, it has those controls in place of its own."""
    kind, adjoint = OPCODES[FORMS[name].opcode]
    controls = tuple(enumerate(values or (True,) * (FORMS[name].qubits - kind.width)))
    phase = controlled_phase(angles[3], controls) if name == "cu" else []
    gate = Gate(kind.name, (HALF_TURN / 2, *angles) if name == "u2" else tuple(angles[:3]), adjoint)
    targets = range(len(controls), len(controls) + kind.width)
    return Circuit(targets.stop, (*phase, Operation(gate, tuple(targets), controls)))


def standard_name(gate: Gate, controls: int) -> str | None:
    """The name of the gate under so many controls. `cu` takes a fourth angle."""
    names = (gate.kind.qiskit_inverse if gate.adjoint else gate.kind.qiskit).split()
    return names[controls] if controls < len(names) and names[controls] != "-" else None
