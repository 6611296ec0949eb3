"""Pauli strings, and a Clifford gate as what it makes of them."""

from collections.abc import Iterable, Iterator
from functools import reduce

from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Phase, Step, undone
from lamq.verify.equivalence.elementary.turns import QUARTERS, Turn

# The wires with an X, those with a Z, and a count k: i^k times the Xs times the Zs.
Pauli = tuple[int, int, int]


def x_on(wire: int) -> Pauli:
    return 1 << wire, 0, 0


def z_on(wire: int) -> Pauli:
    return 0, 1 << wire, 0


def times(left: Pauli, right: Pauli, quarters: int = 0) -> Pauli:
    """The product, times a power of i."""
    (x, z, k), (other_x, other_z, other_k) = left, right
    return x ^ other_x, z ^ other_z, (k + other_k + quarters + 2 * (z & other_x).bit_count()) & 3


def negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 2


def hermitian(x: int, z: int) -> Pauli:
    """The plain product of X, Y and Z."""
    return x, z, (x & z).bit_count() & 3


def anticommute(left: Pauli, right: Pauli) -> int:
    return (left[0] & right[1] ^ left[1] & right[0]).bit_count() & 1


def turned(pauli: Pauli, axis: Pauli) -> Pauli:
    """R†·P·R, where R multiplies by i wherever the axis is −1."""
    return times(axis, pauli, 1) if anticommute(axis, pauli) else pauli


def wires_in(mask: int) -> Iterator[int]:
    while mask:
        yield (wire := mask.bit_length() - 1)
        mask ^= 1 << wire


def rotation(axis: Pauli, turn: Turn) -> list[Step]:
    """Steps that give a phase to the states on which the axis, which is not ±1, is −1."""
    x, z, _ = axis
    opening: list[Step] = [Phase(QUARTERS[3], ((wire, True),)) for wire in wires_in(x & z)]
    opening += map(Hadamard, wires_in(x))
    last, *others = wires_in(x | z)
    opening += (Flip(last, ((wire, True),)) for wire in others)
    return [*opening, Phase(turn, ((last, axis == hermitian(x, z)),)), *undone(opening)]


class Frame:
    """A Clifford gate C up to a phase: `xs[w]` is C†·X·C for X on wire w, and `zs[w]` for Z."""

    def __init__(self, width: int) -> None:
        self.xs, self.zs = list(map(x_on, range(width))), list(map(z_on, range(width)))

    def pulled_back(self, pauli: Pauli) -> Pauli:
        x, z, k = pauli
        factors = [*(self.xs[w] for w in wires_in(x)), *(self.zs[w] for w in wires_in(z))]
        return reduce(times, factors, (0, 0, k))

    def parity(self, wires: Iterable[int]) -> Pauli:
        return reduce(times, [self.zs[wire] for wire in wires])

    def hadamard(self, wire: int) -> None:
        self.xs[wire], self.zs[wire] = self.zs[wire], self.xs[wire]

    def flip(self, wire: int) -> None:
        self.zs[wire] = negated(self.zs[wire])

    def cx(self, control: int, target: int) -> None:
        self.xs[control] = times(self.xs[control], self.xs[target])
        self.zs[target] = times(self.zs[control], self.zs[target])

    def phase(self, wires: Iterable[int], axis: Pauli, quarters: int) -> None:
        """Quarter turns where the `parity` of these wires, or its negation, is the axis at −1."""
        for wire in wires:
            x = self.xs[wire]
            self.xs[wire] = negated(x) if quarters == 2 else times(axis, x, quarters)

    def precede(self, axis: Pauli) -> None:
        """Put a quarter turn about the axis before the gate."""
        for rows in self.xs, self.zs:
            rows[:] = [turned(row, axis) for row in rows]
