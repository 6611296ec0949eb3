"""Cirq's gates that no single named gate equals.

Each is read as a block of a fixed shape. The writer knows that shape again, whatever the block is
called by then, and gives Cirq's gate back.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import islice

import cirq

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.circuit.flat import Circuit, Controls, Operation, controlled_phase
from lamq.gates import KINDS, Gate
from lamq_cirq.angles import to_half_turns


@dataclass(frozen=True)
class Composite:
    """The `frame`, then the `core`, then the frame undone. Controls act on the core alone.

    The core's entries are a gate's name, targets and controls. `build` takes all their angles, in
    half turns. A `phased` composite is multiplied by e^(iθ/2), for θ the first of the angles.
    """

    name: str
    width: int
    core: tuple[tuple[str, tuple[int, ...], Controls], ...]
    build: Callable[..., cirq.Gate]
    frame: tuple[Operation, ...] = ()
    phased: bool = False

    def circuit(self, angles: Sequence[Angle], values: Sequence[bool] = ()) -> Circuit:
        """The gate under controls with these values, which take the first wires."""
        controls, width = tuple(enumerate(values)), len(values) + self.width
        wires, remaining = range(len(values), width), iter(angles)
        frame = [operation.moved(wires) for operation in self.frame]
        operations = list(frame)
        for name, targets, own in self.core:
            gate = Gate(name, tuple(islice(remaining, KINDS[name].angles)))
            operations.append(Operation(gate, targets, own).moved(wires, controls))
        operations += [operation.inverse() for operation in reversed(frame)]
        phase = angles[0] / 2 if self.phased else NO_TURN
        if controls:
            return Circuit(width, (*operations, *controlled_phase(phase, controls)))
        return Circuit(width, tuple(operations), phase)

    def match(self, body: Circuit) -> tuple[cirq.Gate, tuple[bool, ...]] | None:
        """Cirq's gate and the values of its controls, if `body` has this shape."""
        core = body.operations[len(self.frame) : len(self.frame) + len(self.core)]
        gates = [operation.gate for operation in core if isinstance(operation.gate, Gate)]
        if [gate.name for gate in gates] != [name for name, _, _ in self.core]:
            return None
        angles = [angle for gate in gates for angle in gate.angles]
        count = body.width - self.width
        values = tuple(value for wire, value in sorted(core[0].controls) if wire < count)
        if _contents(self.circuit(angles, values)) != _contents(body):
            return None
        return self.build(*map(to_half_turns, angles)), values


def _contents(body: Circuit) -> Hashable:
    operations = tuple((gate, on, frozenset(controls)) for gate, on, controls in body.operations)
    return body.width, body.phase, operations


def _power(name: str, rotation: str, build: Callable[..., cirq.Gate]) -> Composite:
    width = KINDS[rotation].width
    return Composite(name, width, ((rotation, tuple(range(width)), ()),), build, phased=True)


def _fsim(
    theta: float, axis: float, phase: float, first: float = 0, second: float = 0
) -> cirq.Gate:
    theta, phi = theta * math.pi / 2, -phase * math.pi
    if not (axis or first or second):
        return cirq.FSimGate(theta, phi)
    zeta, gamma = (first - second) * math.pi / 2, -(first + second) * math.pi / 2
    return cirq.PhasedFSimGate(theta, zeta, axis * math.pi - zeta, gamma, phi)


# Cirq's powers, by the rotation that each equals but for a phase.
POWERS = {
    "RX": _power("XPow", "RX", lambda t: cirq.X**t),
    "RY": _power("YPow", "RY", lambda t: cirq.Y**t),
    "RXX": _power("XXPow", "RXX", lambda t: cirq.XX**t),
    "RYY": _power("YYPow", "RYY", lambda t: cirq.YY**t),
    "RZZ": _power("ZZPow", "RZZ", lambda t: cirq.ZZ**t),
    "R": _power(
        "PhasedXPow", "R", lambda t, axis: cirq.PhasedXPowGate(exponent=t, phase_exponent=axis)
    ),
    "U": _power(
        "PhasedXZ",
        "U",
        lambda t, phi, lam: cirq.PhasedXZGate(
            x_exponent=t, z_exponent=phi + lam, axis_phase_exponent=0.5 - lam
        ),
    ),
}
H_POWER = Composite(
    "HPow",
    1,
    (("P", (0,), ()),),
    lambda t: cirq.H**t,
    frame=(Operation(Gate("RY", (-HALF_TURN / 4,)), (0,)),),
)
SWAP_POWER = Composite(
    "SwapPow",
    2,
    (("P", (0,), ((1, True),)),),
    lambda t: cirq.SWAP**t,
    frame=(Operation(Gate("X"), (1,), ((0, True),)), Operation(Gate("H"), (0,))),
)
FSIM = Composite("FSim", 2, (("XXPlusYY", (0, 1), ()), ("P", (1,), ((0, True),))), _fsim)
PHASED_FSIM = Composite("PhasedFSim", 2, (*FSIM.core, ("P", (0,), ()), ("P", (1,), ())), _fsim)

COMPOSITES = (*POWERS.values(), H_POWER, SWAP_POWER, FSIM, PHASED_FSIM)
