"""The modifiers `inv`, `pow`, `ctrl` and `negctrl`, with warnings where tools disagree on them."""

import math
from dataclasses import replace
from typing import NamedTuple

from lamq.angles import HALF_TURN, NO_TURN, Angle, unbound
from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.passes.decomposition import under_controls
from lamq.gates import Gate
from lamq.importing.powers import power
from lamq_qasm.classical.operators import as_angle
from lamq_qasm.monitor import Monitor

_AS_PHASE_GATE = {"Z": HALF_TURN, "S": HALF_TURN / 2, "T": HALF_TURN / 4}
_TOLERANCE = 1e-12


class Action(NamedTuple):
    """A gate with its parameters and modifiers.

    The specification's `U`, `u2` and `u3` would give it the further phase `disputed`, which is NaN
    if that depends on a parameter. `power_by_angle` says how Qiskit raises it to a power.
    """

    circuit: Circuit
    disputed: float = 0.0
    power_by_angle: bool = False

    @property
    def qubits(self) -> int:
        return self.circuit.width


def inverted(action: Action) -> Action:
    return Action(action.circuit.inverse, -action.disputed, action.power_by_angle)


def controlled(action: Action, count: int, value: bool, monitor: Monitor) -> Action:
    if not count:
        return action._replace(power_by_angle=False)
    if not abs(math.remainder(action.disputed, math.tau)) < _TOLERANCE:
        monitor.warn(
            "phase",
            "a control makes the phase of `U`, `u2` or `u3` observable: the gate was read with "
            "Qiskit's matrix, and the OpenQASM 3 specification gives `U(θ, φ, λ)` a further "
            "factor e^(iθ/2), and `u2` and `u3` a factor e^(−i(φ+λ)/2)",
        )
    # Only these become `cp` or `cs` in Qiskit, which keep their way of taking powers.
    stays = action.power_by_angle and value and count == 1 and action.circuit.width == 1
    stays = stays and _only_gate(action.circuit).name in ("P", "S")
    return Action(under_controls(action.circuit, (value,) * count), power_by_angle=stays)


def raised(action: Action, exponent: float | Angle, monitor: Monitor) -> Action:
    circuit = action.circuit
    is_whole = isinstance(exponent, float) and exponent.is_integer()
    if not is_whole and _is_past_the_branch_cut(circuit):
        readings = ["the gate with its angle multiplied", "the principal power of its matrix"]
        read, other = readings if action.power_by_angle else readings[::-1]
        monitor.warn(
            "power",
            f"this power was read as {read}, as in Qiskit, but {other} "
            f"{'may be' if circuit.parameters else 'is'} another gate; the specification and "
            "Braket take the principal power",
        )
    if action.power_by_angle:
        return action._replace(circuit=_with_angle_multiplied(circuit, exponent))
    if isinstance(exponent, Angle):
        raise unbound(exponent.parameters)
    monitor.step(0 if is_whole else 600 + 4 ** min(circuit.width, 10) + circuit.size)
    return Action(power(circuit, exponent), action.disputed * exponent)


def _only_gate(circuit: Circuit) -> Gate:
    (operation,) = circuit.operations
    assert isinstance(operation.gate, Gate)
    return operation.gate


def _with_angle_multiplied(circuit: Circuit, exponent: float | Angle) -> Circuit:
    gate = _only_gate(circuit)
    if gate.name == "I":
        return circuit
    if not gate.angles:
        turn = -HALF_TURN if gate.name == "ISWAP" else _AS_PHASE_GATE[gate.name]
        turn = -turn if gate.adjoint else turn
        gate = Gate("XXPlusYY", (turn, NO_TURN)) if gate.name == "ISWAP" else Gate("P", (turn,))
    first, *rest = gate.angles
    if isinstance(exponent, Angle) or first.terms:
        first *= as_angle(exponent)
    else:
        first = Angle.call("*", first, Angle.inexact(exponent))
    operation = circuit.operations[0]._replace(gate=Gate(gate.name, (first, *rest)))
    return replace(circuit, operations=(operation,))


def _is_past_the_branch_cut(circuit: Circuit) -> bool:
    """Whether it is a phase or a rotation whose angle gives an eigenphase outside (−π, π]."""
    match circuit.operations:
        case () if not circuit.width:
            angle, is_phase = circuit.phase, True
        case (Operation(Gate() as gate),) if gate.angles and gate.kind.is_rotation:
            angle, is_phase = gate.angles[0], gate.name == "P"
        case _:
            return False
    if angle.terms:
        return True
    if is_phase:
        return not -math.pi + _TOLERANCE < angle.radians <= math.pi + _TOLERANCE
    return abs(angle.radians) > math.tau - _TOLERANCE
