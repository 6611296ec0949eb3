"""Cirq's own gates as named gates with a phase.

They go by exact class: a subclass may do anything, so it is read like any user's gate.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import cirq

from lamq.angles import HALF_TURN, NO_TURN, Angle
from lamq.circuit.flat import Circuit, controlled_phase
from lamq.circuit.synthesis.tables import cube_of
from lamq.gates import Gate, Matrix
from lamq.importing.refusals import matrix_gate
from lamq.scalars import ZERO
from lamq_cirq.angles import Number, argument, from_half_turns, from_radians, number
from lamq_cirq.composites import FSIM, H_POWER, PHASED_FSIM, POWERS, SWAP_POWER, Composite

# A wider diagonal is shorter as Cirq's decomposition than as a matrix.
_WIDEST_DIAGONAL = 3


class Instance(NamedTuple):
    composite: Composite
    angles: tuple[Angle, ...]


class Form(NamedTuple):
    """e^(i·`phase`) times the `core`, under the first `controls` qubits of the operation."""

    core: Gate | Matrix | Circuit | Instance | None
    controls: int = 0
    phase: Angle = NO_TURN


def form_of(gate: cirq.Gate) -> Form | None:
    reader = _READERS.get(type(gate))
    return reader(gate) if reader else None


# The powers that have a name, by their exponent modulo two.
_NAMED = {
    ("X", 0.5): Gate("SX"),
    ("X", 1.5): Gate("SX", adjoint=True),
    ("Z", 0.5): Gate("S"),
    ("Z", 1.5): Gate("S", adjoint=True),
    ("Z", 0.25): Gate("T"),
    ("Z", 1.75): Gate("T", adjoint=True),
    **{(name, 1.0): Gate(name) for name in ("X", "Y", "Z", "H", "SWAP")},
}


def _power(base: str, controls: int, gate: cirq.EigenGate) -> Form:
    return _shifted_power(base, controls, number(gate.exponent), number(gate.global_shift))


@lru_cache(maxsize=2**12)
def _shifted_power(base: str, controls: int, exponent: Number, shift: float) -> Form:
    angle = from_half_turns(exponent)
    if (base, controls, exponent) == ("Z", 0, 2) and shift:
        return Form(None, phase=from_half_turns(2 * shift))
    if shift == -0.5 and not controls and base not in ("H", "SWAP"):
        return Form(Gate(f"R{base}", (angle,)))
    core: Gate | Instance
    if (base, exponent % 2) in _NAMED:
        core = _NAMED[base, exponent % 2]
    elif base == "Z":
        core = Gate("P", (angle,))
    else:
        composite = {"H": H_POWER, "SWAP": SWAP_POWER}.get(base) or POWERS[f"R{base}"]
        core = Instance(composite, (angle,))
    return Form(core, controls, from_half_turns(exponent * shift))


def _rotation(name: str, scale: int, gate: Any) -> Form:
    # The exponent would give the author's angle back only up to rounding.
    return Form(Gate(name, (from_radians(scale * number(gate._json_dict_()["rads"])),)))


def _iswap(gate: cirq.EigenGate, axis: Any = 0) -> Form:
    exponent, axis = number(gate.exponent), number(axis)
    phase = from_half_turns(exponent * number(gate.global_shift))
    if exponent % 2 == 1 and not axis:
        return Form(Gate("ISWAP", adjoint=exponent % 4 == 3), phase=phase)
    angles = from_half_turns(-exponent), from_half_turns(2 * axis)
    return Form(Gate("XXPlusYY", angles), phase=phase)


def _phased_x(gate: cirq.PhasedXPowGate) -> Form:
    exponent, shift = number(gate.exponent), number(gate.global_shift)
    angles = from_half_turns(exponent), from_half_turns(number(gate.phase_exponent))
    if shift == -0.5:
        return Form(Gate("R", angles))
    return Form(Instance(POWERS["R"], angles), phase=from_half_turns(exponent * shift))


def _phased_xz(gate: cirq.PhasedXZGate) -> Form:
    x, z, axis = (
        from_half_turns(number(exponent))
        for exponent in (gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent)
    )
    return Form(Instance(POWERS["U"], (x, z + axis - HALF_TURN / 2, HALF_TURN / 2 - axis)))


def _fsim(gate: cirq.FSimGate) -> Form:
    angles = 2 * number(gate.theta), 0, -number(gate.phi)
    return Form(Instance(FSIM, tuple(map(from_radians, angles))))


def _phased_fsim(gate: cirq.PhasedFSimGate) -> Form:
    theta, zeta, chi, gamma, phi = map(
        number, (gate.theta, gate.zeta, gate.chi, gate.gamma, gate.phi)
    )
    angles = 2 * theta, chi + zeta, -phi, zeta - gamma, -zeta - gamma
    return Form(Instance(PHASED_FSIM, tuple(map(from_radians, angles))))


def _matrix(gate: cirq.MatrixGate) -> Form:
    return Form(matrix_gate(cirq.unitary(gate), cirq.num_qubits(gate)))


def _diagonal(gate: Any) -> Form | None:
    width, angles = cirq.num_qubits(gate), gate.diag_angles_radians
    if len(angles) != 2**width:
        raise ValueError(f"{len(angles)} angles do not fill the diagonal of {width} qubits")
    if not 0 < width <= _WIDEST_DIAGONAL:
        return None
    phases = [from_radians(number(angle)) for angle in angles]
    if any(phase.terms for phase in phases):
        cubes = (cube_of(index, range(width), width) for index in range(len(phases)))
        steps = (
            step for pair in zip(phases, cubes, strict=True) for step in controlled_phase(*pair)
        )
        return Form(Circuit(width, tuple(steps)))
    entries = [phase.factor for phase in phases]
    indices = range(len(entries))
    return Form(
        Matrix(tuple(tuple(entries[r] if r == c else ZERO for c in indices) for r in indices))
    )


_READERS: dict[type, Callable[[Any], Form | None]] = {
    type(cirq.X): partial(_power, "X", 0),
    type(cirq.Y): partial(_power, "Y", 0),
    type(cirq.Z): partial(_power, "Z", 0),
    cirq.XPowGate: partial(_power, "X", 0),
    cirq.YPowGate: partial(_power, "Y", 0),
    cirq.ZPowGate: partial(_power, "Z", 0),
    cirq.HPowGate: partial(_power, "H", 0),
    cirq.CXPowGate: partial(_power, "X", 1),
    cirq.CYPowGate: partial(_power, "Y", 1),
    cirq.CZPowGate: partial(_power, "Z", 1),
    cirq.CCXPowGate: partial(_power, "X", 2),
    cirq.CCYPowGate: partial(_power, "Y", 2),
    cirq.CCZPowGate: partial(_power, "Z", 2),
    cirq.XXPowGate: partial(_power, "XX", 0),
    cirq.YYPowGate: partial(_power, "YY", 0),
    cirq.ZZPowGate: partial(_power, "ZZ", 0),
    cirq.SwapPowGate: partial(_power, "SWAP", 0),
    cirq.Rx: partial(_rotation, "RX", 1),
    cirq.Ry: partial(_rotation, "RY", 1),
    cirq.Rz: partial(_rotation, "RZ", 1),
    cirq.MSGate: partial(_rotation, "RXX", 2),
    cirq.CSwapGate: lambda gate: Form(Gate("SWAP"), 1),
    cirq.ISwapPowGate: _iswap,
    cirq.PhasedISwapPowGate: lambda gate: _iswap(gate, gate.phase_exponent),
    cirq.PhasedXPowGate: _phased_x,
    cirq.PhasedXZGate: _phased_xz,
    cirq.FSimGate: _fsim,
    cirq.PhasedFSimGate: _phased_fsim,
    cirq.MatrixGate: _matrix,
    cirq.DiagonalGate: _diagonal,
    cirq.TwoQubitDiagonalGate: _diagonal,
    cirq.ThreeQubitDiagonalGate: _diagonal,
    cirq.GlobalPhaseGate: lambda gate: Form(None, phase=argument(gate.coefficient)),
    cirq.IdentityGate: lambda gate: Form(Gate("I") if cirq.num_qubits(gate) == 1 else None),
    cirq.WaitGate: lambda gate: Form(None),
}
