"""Rough counts of CX gates, without spare wires, for choosing between equal circuits."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import Gate, Matrix

_REFLECTIONS = {"X", "Y", "Z", "H"}
_FEW_CONTROLS = (0, 1, 6, 14, 36)
# A gate on one qubit needs no CX, but of two circuits with as many CX the shorter is better.
_ONE_QUBIT = 0.01

_bodies: WeakKeyDictionary[Circuit, dict[int, float]] = WeakKeyDictionary()


def cost(operations: Iterable[Operation], further_controls: int = 0) -> float:
    return sum(
        gate_cost(gate, len(controls) + further_controls) for gate, _, controls in operations
    )


def gate_cost(gate: Gate | Matrix | Block, controls: int) -> float:
    if isinstance(gate, Block):
        known = _bodies.setdefault(gate.body, {})
        if controls not in known:
            known[controls] = cost(gate.body.operations, controls)
        return known[controls]
    name = gate.name if isinstance(gate, Gate) else ""
    if name == "SWAP":
        return 2 + flip_cost(controls + 1)
    if gate.width > 1:
        flips = (
            2 * (gate.width - 1)
            if name
            else round(0.46 * 4**gate.width - 1.5 * 2**gate.width + 1.7)
        )
        return flips * (flip_cost(controls + 1) + 2 * flip_cost(controls))
    if name in _REFLECTIONS or not controls:
        return flip_cost(controls)
    return 2 if controls == 1 else 1.3 * flip_cost(controls)


def flip_cost(controls: int) -> float:
    """The cost of an X gate with so many controls."""
    return _ONE_QUBIT + (_FEW_CONTROLS[controls] if controls < 5 else 3.3 * controls**2)
