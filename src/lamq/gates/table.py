"""The gate table: one row for each named gate. The matrices are Qiskit's, phase included."""

from typing import NamedTuple

from lamq.gates.kinds import Kind, Part
from lamq.scalars import IMAGINARY_UNIT, MINUS_ONE, ONE, Scalar, rational, sqrt

Entries = dict[tuple[int, int], Scalar]

_I = IMAGINARY_UNIT
_HALF = rational(1, 2)
_ROOT_HALF = sqrt(_HALF)
_PAULIS: dict[str, Entries] = {
    "I": {(0, 0): ONE, (1, 1): ONE},
    "X": {(0, 1): ONE, (1, 0): ONE},
    "Y": {(0, 1): -_I, (1, 0): _I},
    "Z": {(0, 0): ONE, (1, 1): MINUS_ONE},
}


def _pauli(letters: str, factor: Scalar = ONE) -> Entries:
    entries = {(0, 0): factor}
    for letter in letters:
        entries = {
            (2 * row + r, 2 * column + c): entry * e
            for (row, column), entry in entries.items()
            for (r, c), e in _PAULIS[letter].items()
        }
    return entries


def _paulis(**factors: Scalar) -> list[Part]:
    return [Part(_pauli(letters, factor)) for letters, factor in factors.items()]


def _rotation(letters: str) -> list[Part]:
    return [Part(_pauli("I" * len(letters)), "cos"), Part(_pauli(letters, -_I), "sin")]


def _changing(size: int, entries: Entries) -> list[Part]:
    """The identity, with the rows that `entries` mentions replaced."""
    kept = set(range(size)).difference(row for row, _ in entries)
    return [Part({**{(row, row): ONE for row in kept}, **entries})]


def _mixing(size: int, first: int, second: int) -> list[Part]:
    """A rotation of two basis states about an axis in the XY plane."""
    return [
        Part({(row, row): ONE for row in range(size) if row not in (first, second)}),
        Part({(first, first): ONE, (second, second): ONE}, "cos"),
        Part({(first, second): -_I}, "sin", (-2,)),
        Part({(second, first): -_I}, "sin", (2,)),
    ]


_U = [
    Part({(0, 0): ONE}, "cos"),
    Part({(0, 1): MINUS_ONE}, "sin", (3,)),
    Part({(1, 0): ONE}, "sin", (2,)),
    Part({(1, 1): ONE}, "cos", (2, 3)),
]
_TILT = "H 3; T 3; CX 2 3; T† 3; H 3"

# fmt: off
_ROWS = (
    Kind("I", 1, _paulis(I=ONE), order=1, controlled=("", ""), qiskit="id", cirq="I"),
    Kind("X", 1, _paulis(X=ONE), order=2, qiskit="x cx ccx c3x c4x", cirq="X"),
    Kind("Y", 1, _paulis(Y=ONE), order=2, controlled=("S† 0", "X 0"), qiskit="y cy", cirq="Y"),
    Kind("Z", 1, _paulis(Z=ONE), order=2, controlled=("H 0", "X 0"), qiskit="z cz ccz", cirq="Z"),
    Kind("H", 1, _paulis(X=_ROOT_HALF, Z=_ROOT_HALF), order=2,
         controlled=("RY[pi/4] 0", "X 0"), qiskit="h ch", cirq="H"),
    Kind("S", 1, _changing(2, {(1, 1): _I}), order=4,
         controlled=("", "P[pi/2] 0"), qiskit="s cs", qiskit_inverse="sdg csdg", cirq="S"),
    Kind("T", 1, _changing(2, {(1, 1): (ONE + _I) * _ROOT_HALF}), order=8,
         controlled=("", "P[pi/4] 0"), qiskit="t", qiskit_inverse="tdg", cirq="T"),
    Kind("SX", 1, _paulis(I=(ONE + _I) * _HALF, X=(ONE - _I) * _HALF), order=4,
         decomposition="H 0; S 0; H 0", controlled=("H 0", "P[pi/2] 0"),
         qiskit="sx csx - c3sx", qiskit_inverse="sxdg", cirq="XPowGate"),
    Kind("RX", 1, _rotation("X"), inverse=(-1,), generator="X",
         controlled=("H 0", "RZ[a] 0"), qiskit="rx crx", cirq="rx"),
    Kind("RY", 1, _rotation("Y"), inverse=(-1,), generator="Y",
         controlled=("SX 0", "RZ[a] 0"), qiskit="ry cry", cirq="ry"),
    Kind("RZ", 1, _rotation("Z"), inverse=(-1,), generator="Z", qiskit="rz crz", cirq="rz"),
    Kind("P", 1, [Part({(0, 0): ONE}), Part({(1, 1): ONE}, turns=(1,))], inverse=(-1,),
         qiskit="p cp", cirq="ZPowGate"),
    Kind("R", 1, _mixing(2, 0, 1), inverse=(-1, 2),
         decomposition="RZ[-b] 0; RX[a] 0; RZ[b] 0", controlled=("P[-b] 0", "RX[a] 0"),
         qiskit="r", cirq="PhasedXPowGate"),
    Kind("U", 1, _U, inverse=(-1, -3, -2),
         decomposition="P[c] 0; RY[a] 0; P[b] 0", controlled=("", "P[c] 0; RY[a] 0; P[b] 0"),
         qiskit="u cu"),
    Kind("SWAP", 2, _changing(4, {(1, 2): ONE, (2, 1): ONE}), order=2,
         decomposition="CX 0 1; CX 1 0; CX 0 1", controlled=("CX 1 0", "CX 0 1"),
         qiskit="swap cswap", cirq="SWAP"),
    Kind("ISWAP", 2, _changing(4, {(1, 2): _I, (2, 1): _I}), order=4,
         decomposition="S 0; S 1; H 0; CX 0 1; CX 1 0; H 1", controlled=("CX 1 0", "CR[-pi,0] 0 1"),
         qiskit="iswap", cirq="ISWAP"),
    Kind("DCX", 2, _changing(4, {(1, 2): ONE, (2, 3): ONE, (3, 1): ONE}), order=3,
         decomposition="CX 0 1; CX 1 0", controlled=("", "CX 0 1; CX 1 0"), qiskit="dcx"),
    Kind("ECR", 2, _paulis(XI=_ROOT_HALF, YX=-_ROOT_HALF), order=2,
         decomposition="S 0; RX[pi/2] 1; CX 0 1; X 0", controlled=("RZX[pi/4] 0 1", "X 0"),
         qiskit="ecr"),
    Kind("RXX", 2, _rotation("XX"), inverse=(-1,), generator="XX",
         decomposition="CX 0 1; RX[a] 0; CX 0 1", controlled=("H 0; H 1; CX 0 1", "RZ[a] 1"),
         qiskit="rxx", cirq="XXPowGate"),
    Kind("RYY", 2, _rotation("YY"), inverse=(-1,), generator="YY",
         decomposition="CY 0 1; RY[a] 0; CY 0 1", controlled=("SX 0; SX 1; CX 0 1", "RZ[a] 1"),
         qiskit="ryy", cirq="YYPowGate"),
    Kind("RZZ", 2, _rotation("ZZ"), inverse=(-1,), generator="ZZ",
         decomposition="CX 0 1; RZ[a] 1; CX 0 1", controlled=("CX 0 1", "RZ[a] 1"),
         qiskit="rzz", cirq="ZZPowGate"),
    Kind("RZX", 2, _rotation("ZX"), inverse=(-1,), generator="ZX",
         decomposition="H 1; RZZ[a] 0 1; H 1", controlled=("H 1; CX 0 1", "RZ[a] 1"), qiskit="rzx"),
    Kind("XXPlusYY", 2, _mixing(4, 2, 1), inverse=(-1, 2),
         decomposition="RZ[b] 0; RX[pi/2] 0; RX[pi/2] 1; CX 0 1; RX[a/2] 0; RZ[a/2] 1; CX 0 1; "
                       "RX[-pi/2] 0; RX[-pi/2] 1; RZ[-b] 0",
         controlled=("CX 1 0", "CR[a,b] 0 1"), qiskit="xx_plus_yy", cirq="PhasedISwapPowGate"),
    Kind("XXMinusYY", 2, _mixing(4, 0, 3), inverse=(-1, 2),
         decomposition="X 0; XXPlusYY[a,b] 0 1; X 0", controlled=("CX 1 0; X 0", "CR[a,b] 0 1"),
         qiskit="xx_minus_yy"),
    Kind("RCCX", 3, _changing(8, {(5, 5): MINUS_ONE, (6, 7): -_I, (7, 6): _I}), order=2,
         decomposition="H 2; T 2; CX 1 2; T† 2; CX 0 2; T 2; CX 1 2; T† 2; H 2",
         controlled=("H 2; T 2; CX 1 2; T† 2", "CX 0 2"), qiskit="rccx"),
    Kind("RC3X", 4,
         _changing(16, {(12, 12): _I, (13, 13): -_I, (14, 15): ONE, (15, 14): MINUS_ONE}), order=4,
         decomposition=f"{_TILT}; CX 0 3; T 3; CX 1 3; T† 3; CX 0 3; T 3; CX 1 3; T† 3; {_TILT}",
         controlled=(_TILT, "CCRZ[-pi] 0 1 3"), qiskit="rcccx"),
)
# fmt: on

KINDS = {kind.name: kind for kind in _ROWS}


class Opcode(NamedTuple):
    kind: Kind
    adjoint: bool


# The columns of a circuit name a gate by its place here.
OPCODES = (
    *(Opcode(kind, False) for kind in _ROWS),
    *(Opcode(kind, True) for kind in _ROWS if kind.order > 2),
)
_PLACES = {(kind.name, adjoint): place for place, (kind, adjoint) in enumerate(OPCODES)}


def opcode(name: str, adjoint: bool = False) -> int:
    return _PLACES[name, adjoint]
