"""Named gates in terms of simpler ones, as the gate table gives them."""

import re
from collections.abc import Sequence
from functools import lru_cache

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.circuit.flat import Circuit, Operation, controlled_phase
from lamq.gates import Gate

_STEP = re.compile(r"(C*)(\w+)(†?)(?:\[(.*?)\])? ([\d ]+)")
_ANGLE = re.compile(r"(-?)(\w+)(?:/(\d+))?")


@lru_cache(maxsize=2**12)
def decomposition(gate: Gate) -> Circuit | None:
    if not gate.kind.decomposition:
        return None
    circuit = Circuit(gate.width, _operations(gate.kind.decomposition, gate.angles))
    return circuit.inverse if gate.adjoint else circuit


def controlled_form(gate: Gate, count: int) -> Circuit:
    """The gate under `count` first wires, in gates nearer to controlled `X`, `P` and `RZ`."""
    assert gate.kind.controlled is not None
    basis, core = (_operations(text, gate.angles) for text in gate.kind.controlled)
    middle = under_controls(Circuit(gate.width, core), (True,) * count)
    return in_basis(basis, middle.inverse if gate.adjoint else middle, count)


def in_basis(basis: Sequence[Operation], middle: Circuit, count: int) -> Circuit:
    """`middle` between a change of basis and its inverse, on all but the first `count` wires."""
    before = [operation.moved(range(count, middle.width)) for operation in basis]
    after = [operation.inverse() for operation in reversed(before)]
    return Circuit(middle.width, (*before, *middle.operations, *after))


def under_controls(circuit: Circuit, values: Sequence[bool]) -> Circuit:
    """The circuit with each operation, and its phase, controlled by new first wires."""
    if not values:
        return circuit
    controls = tuple(enumerate(values))
    wires = range(len(values), len(values) + circuit.width)
    operations = [operation.moved(wires, controls) for operation in circuit.operations]
    return Circuit(wires.stop, (*controlled_phase(circuit.phase, controls), *operations))


def with_closed_controls(operation: Operation) -> list[Operation]:
    """The operation with each control on |0⟩ turned into one on |1⟩ between two `X` gates."""
    flips = [Operation(Gate("X"), (wire,)) for wire, value in operation.controls if not value]
    closed = tuple((wire, True) for wire, _ in operation.controls)
    return [*flips, operation._replace(controls=closed), *flips]


def _operations(text: str, angles: Sequence[Angle]) -> tuple[Operation, ...]:
    known = {"0": NO_TURN, "pi": HALF_TURN, **dict(zip("abc", angles, strict=False))}
    operations = []
    for controls, name, dagger, arguments, places in _STEP.findall(text):
        own = [
            (-known[word] if sign else known[word]) / int(divisor or 1)
            for sign, word, divisor in _ANGLE.findall(arguments)
        ]
        wires = tuple(map(int, places.split()))
        closed = tuple((wire, True) for wire in wires[: len(controls)])
        operations.append(
            Operation(Gate(name, tuple(own), bool(dagger)), wires[len(closed) :], closed)
        )
    return tuple(operations)
