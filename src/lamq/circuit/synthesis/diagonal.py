"""Circuits for diagonal matrices, and for rotations whose angle depends on other wires."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lamq.circuit.flat import Operation
from lamq.circuit.synthesis.one_qubit import angle_of, cnot, phase_where, same
from lamq.circuit.synthesis.oracles import phase_oracle
from lamq.circuit.synthesis.tables import Phased, bit, cheapest, cube_of
from lamq.gates import Gate
from lamq.scalars import ONE, ZERO, Scalar, cis, rational

_HALF = rational(1, 2)


def diagonal(entries: Sequence[Scalar], width: int) -> Phased:
    return cheapest(_candidates(entries, width))


def _candidates(entries: Sequence[Scalar], width: int) -> Iterator[Phased]:
    first = entries[0]
    if all(same(entry, first) or same(entry, -first) for entry in entries):
        signs = phase_oracle([not same(entry, first) for entry in entries], width)
        yield Phased(list(signs.operations), first * cis(signs.phase))

    # Each entry is the product of the coefficients of the subsets of its ones.
    coefficients = list(entries)
    for low, high in _butterflies(width):
        coefficients[high] *= coefficients[low].conjugate()
    monomials = [
        operation
        for index, coefficient in enumerate(coefficients)
        if index and not same(coefficient, ONE)
        for operation in phase_where(
            coefficient, tuple(one for one in cube_of(index, range(width), width) if one[1])
        )
    ]
    yield Phased(monomials, first)

    [(usual, _)] = Counter(entries).most_common(1)
    exceptions = [
        operation
        for index, entry in enumerate(entries)
        if not same(entry, usual)
        for operation in phase_where(entry * usual.conjugate(), cube_of(index, range(width), width))
    ]
    yield Phased(exceptions, usual)

    # Angles are known only up to whole turns, and the choice decides how many parities are needed.
    if angles := _angles(coefficients):
        for low, high in _butterflies(width):
            angles[high] += angles[low]
        yield _by_parities(angles, width)
    if angles := _angles(entries):
        yield _by_parities(angles, width)


def _angles(factors: Sequence[Scalar]) -> list[Scalar] | None:
    known = {factor: angle_of(factor) for factor in set(factors)}
    angles = [angle for factor in factors if (angle := known[factor]) is not None]
    return angles if len(angles) == len(factors) else None


def _by_parities(angles: list[Scalar], width: int) -> Phased:
    operations: list[Operation] = []
    for target in reversed(range(width)):
        pairs = list(zip(angles[::2], angles[1::2], strict=True))
        operations += multiplexed("RZ", [high - low for low, high in pairs], range(target), target)
        angles = [(low + high) * _HALF for low, high in pairs]
    return Phased(operations, cis(angles[0]))


def multiplexed(
    name: str, angles: Sequence[Scalar], wires: Sequence[int], target: int
) -> list[Operation]:
    """RY or RZ on `target` by angles[x], where `wires` hold x, in at most 2^len(wires) CX.

    X on either side of such a rotation turns it round, so a rotation between CX gates adds its
    angle with the sign of a parity. In Gray's order, each parity is one CX from the last.
    """
    width = len(wires)
    spectrum = list(angles)
    for low, high in _butterflies(width):
        first, second = spectrum[low] * _HALF, spectrum[high] * _HALF
        spectrum[low], spectrum[high] = first + second, first - second

    def flips(parity: int) -> list[Operation]:
        return [cnot(wire, target) for k, wire in enumerate(wires) if bit(parity, k, width)]

    operations, current = [], 0
    for parity in (step ^ step >> 1 for step in range(1 << width)):
        if not same(spectrum[parity], ZERO):
            operations += flips(current ^ parity)
            operations.append(Operation(Gate(name, (spectrum[parity],)), (target,)))
            current = parity
    return operations + flips(current)


def _butterflies(width: int) -> Iterator[tuple[int, int]]:
    """The pairs of indices that differ in one bit, bit by bit."""
    for step in (1 << position for position in range(width)):
        yield from ((index, index | step) for index in range(1 << width) if not index & step)
