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

    Angles are numbered from 1, and a negative number stands for the negated angle. A gate that
    halves its first angle does not also turn by it.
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
        shares, entries = self._float_form
        turned = _turned(radians[:, : self.angles] * shares)
        weights = np.empty((len(radians), len(self.parts)), np.complex128)
        for place, (_, half, turns) in enumerate(self.parts):
            weight: int | NDArray[np.float64 | np.complex128]
            weight = 1 if not half else turned[:, 0].real if half == "cos" else turned[:, 0].imag
            for k in turns:
                weight = weight * (turned[:, k - 1] if k > 0 else turned[:, -k - 1].conj())
            weights[:, place] = weight
        return np.asarray(weights.dot(entries)).reshape(-1, 1 << self.width, 1 << self.width)

    @cached_property
    def _float_form(self) -> tuple[NDArray[np.float64], Array]:
        """The share of each angle that the parts use, and each part's entries as one row."""
        shares, halved = np.ones(self.angles), any(part.half for part in self.parts)
        assert not (halved and any(abs(k) == 1 for part in self.parts for k in part.turns))
        shares[:halved] = 0.5
        entries = np.zeros((len(self.parts), 4**self.width), np.complex128)
        for place, part in enumerate(self.parts):
            for (row, column), entry in part.entries.items():
                entries[place, row << self.width | column] = complex(entry)
        return shares, entries


def _turned(radians: NDArray[np.float64]) -> Array:
    """e^(iθ), with 0 for a cosine or sine that the rounding of θ explains."""
    turned: Array = np.exp(1j * radians, order="C")
    parts = turned.reshape(-1).view(np.float64)
    if len(small := (np.abs(parts) < 4 * sys.float_info.epsilon).nonzero()[0]):
        rounding = np.spacing(np.abs(radians.take(small >> 1))) / 2
        parts[small[np.abs(parts[small]) < rounding]] = 0
    return turned
