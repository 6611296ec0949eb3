"""What a row of the gate table holds, and its matrix in exact scalars and in floats."""

import sys
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamq.gates.matrix import Array, Rows
from lamq.scalars import ONE, ZERO, Scalar, cis, cos, rational, sin


class Part(NamedTuple):
    """A summand of a gate's matrix: the entries, by row and column, times the cosine or sine of
    half the first angle, times e^(iθ) for each angle θ in `turns`.

    Angles are numbered from 1, and a negative number stands for the negated angle.
    """

    entries: dict[tuple[int, int], Scalar]
    half: Literal["cos", "sin"] | None = None
    turns: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Kind:
    """All that is known of a named gate.

    Circuits are written as in `H 1; CRZ[a/2] 0 1; T† 0`: the gate's angles are `a`, `b` and `c`,
    each `C` makes a control of the next wire, and `†` inverts.
    """

    name: str
    width: int
    parts: Sequence[Part]
    _: KW_ONLY
    # Without angles: the least power that is the identity. With them: the angles of the inverse.
    order: int = 0
    inverse: tuple[int, ...] = ()
    # The Pauli string P, if the gate is e^(−iaP/2).
    generator: str = ""
    # The gate in simpler ones, phase included, for an SDK that lacks it.
    decomposition: str = ""
    # A change of basis, and what the gate does in that basis, which is all that needs a control.
    controlled: tuple[str, str] | None = None
    # Its names in Qiskit and OpenQASM under 0, 1, 2 … controls, with `-` for none; those of its
    # inverse; and the name in Cirq of the gate, or of what makes it.
    qiskit: str = ""
    qiskit_inverse: str = ""
    cirq: str = ""

    @property
    def angles(self) -> int:
        return len(self.inverse)

    @property
    def is_rotation(self) -> bool:
        """Whether a power of the gate is the gate at that multiple of its first angle."""
        return self.inverse == (-1, *range(2, self.angles + 1))

    def rows(self, angles: Sequence[Scalar]) -> Rows:
        size = 1 << self.width
        rows: list[list[Scalar]] = [[ZERO] * size for _ in range(size)]
        for entries, half, turns in self.parts:
            weight = {"cos": cos, "sin": sin}[half](angles[0] * rational(1, 2)) if half else ONE
            for k in turns:
                weight *= cis(angles[k - 1] if k > 0 else -angles[-k - 1])
            for (row, column), entry in entries.items():
                rows[row][column] += weight * entry
        return tuple(map(tuple, rows))

    def arrays(self, radians: NDArray[np.float64]) -> Array:
        """The matrix for each row of angles. The float nearest to a right angle is taken for it."""
        size = 1 << self.width
        result = np.zeros((len(radians), size, size), np.complex128)
        if self.angles:
            turned = _turned(np.concatenate([radians[:, :1] / 2, radians[:, : self.angles]], 1).T)
        for (_, half, turns), entries in zip(self.parts, self._float_entries, strict=True):
            weight = 1 if not half else turned[0].real if half == "cos" else turned[0].imag
            for k in turns:
                weight = weight * (turned[k] if k > 0 else turned[-k].conj())
            for row, column, entry in entries:
                result[:, row, column] += weight * entry
        return result

    @cached_property
    def _float_entries(self) -> list[list[tuple[int, int, complex]]]:
        return [[(*at, complex(e)) for at, e in part.entries.items()] for part in self.parts]


def _turned(radians: NDArray[np.float64]) -> Array:
    rounding = np.minimum(np.spacing(np.abs(radians)) / 2, 4 * sys.float_info.epsilon)
    cosines, sines = np.cos(radians), np.sin(radians)
    cosines[np.abs(cosines) < rounding] = sines[np.abs(sines) < rounding] = 0
    return np.asarray(cosines + 1j * sines, np.complex128)
