"""Gates on one qubit and phases, under their usual names where they have one.

Exact entries give exact gates: what no exact angle describes stays a matrix.
"""

import cmath
from functools import cache

from lamq.angles import Angle
from lamq.circuit.flat import Controls, Operation
from lamq.gates import Gate, Matrix, Rows
from lamq.scalars import IMAGINARY_UNIT, ONE, ZERO, Float, Scalar
from lamq.scalars.functions import exact_argument

# Floats this near are taken for the same amplitude. It is well under the checker's tolerance, so
# that the errors of many such choices do not add up to it.
_ROUNDING = 1e-13
_X = Gate("X")


def same(first: Scalar, second: Scalar) -> bool:
    if first.exact and second.exact:
        return first == second
    return abs(complex(first) - complex(second)) <= _ROUNDING


def flip(target: int, controls: Controls = ()) -> Operation:
    return Operation(_X, (target,), controls)


def cnot(source: int, target: int) -> Operation:
    return flip(target, ((source, True),))


def angle_of(factor: Scalar) -> Scalar | None:
    """The argument of a number, unless the number is exact and its argument is not."""
    return exact_argument(factor) if factor.exact else Float(cmath.phase(complex(factor)))


def phase_gate(factor: Scalar) -> Gate | Matrix:
    """diag(1, factor)."""
    rows = ((ONE, ZERO), (ZERO, factor))
    if factor.exact and rows in _named():
        return _named()[rows]
    angle = angle_of(factor)
    return Matrix(rows) if angle is None else Gate("P", (Angle(angle),))


def phase_where(factor: Scalar, cube: Controls) -> list[Operation]:
    """Operations that multiply by `factor` where the cube holds; everywhere, if it is empty."""
    if same(factor, ONE):
        return []
    if not cube:
        return [Operation(Matrix(((factor, ZERO), (ZERO, factor))), (0,))]
    target, value = max(reversed(cube), key=lambda literal: literal[1])
    others = tuple(literal for literal in cube if literal[0] != target)
    flips = [] if value else [flip(target)]
    return [*flips, Operation(phase_gate(factor), (target,), others), *flips]


def one_qubit_gate(rows: Rows) -> Gate | Matrix:
    (a, b), (c, d) = rows
    if rows in _named():
        return _named()[rows]
    if (a, b, c) == (ONE, ZERO, ZERO):
        return phase_gate(d)
    for name in "RZ", "RY", "RX":
        if (angle := rotation_angle(name, rows)) is not None:
            return Gate(name, (Angle(angle),))
    return Matrix(rows)


def turn(a: Scalar, b: Scalar) -> Gate | Matrix:
    """A gate that takes |0⟩ to a|0⟩ + b|1⟩. For real a it is a reflection, cheap to control."""
    return one_qubit_gate(((a, b.conjugate()), (b, -a.conjugate())))


def rotation_angle(name: str, rows: Rows) -> Scalar | None:
    """The angle for which RX, RY or RZ has this matrix, if there is one."""
    (a, b), (c, d) = rows
    half_turned = {"RX": a - c, "RY": a + IMAGINARY_UNIT * c, "RZ": d}[name]
    half = None if same(half_turned, ZERO) else angle_of(half_turned)
    if half is None:
        return None
    top, bottom = Gate(name, (Angle(half + half),)).rows
    return half + half if all(map(same, (*top, *bottom), (a, b, c, d))) else None


@cache
def _named() -> dict[Rows, Gate]:
    gates = [Gate(name) for name in ("X", "Y", "Z", "H", "S", "T", "SX")]
    return {gate.rows: gate for own in gates for gate in (own, own.inverse())}
