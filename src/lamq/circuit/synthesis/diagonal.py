"""Circuits for diagonal matrices, and for rotations whose angle depends on other wires."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from lamq.angles import Angle
from lamq.circuit.flat import Operation
from lamq.circuit.synthesis.one_qubit import angle_of, cnot, phase_where, rotation_angle, same
from lamq.circuit.synthesis.oracles import phase_oracle
from lamq.circuit.synthesis.tables import (
    Phased,
    Table,
    bit,
    cheapest,
    column,
    cube_of,
    mask,
    norm,
    restricted,
    rows,
)
from lamq.gates import Gate, Rows
from lamq.scalars import IMAGINARY_UNIT, ONE, ZERO, Scalar, cis, rational

_Item = TypeVar("_Item")
_HALF = rational(1, 2)


def diagonal(entries: Sequence[Scalar], width: int) -> Phased:
    return cheapest(_candidates(entries, width))


def phases_one_by_one(factors: Mapping[int, Scalar], width: int) -> Phased:
    """A multi-controlled phase gate for each basis state whose factor is not 1."""
    cubes = ((factor, cube_of(index, range(width), width)) for index, factor in factors.items())
    return Phased([operation for factor, cube in cubes for operation in phase_where(factor, cube)])


def uniformly_controlled(table: Table, controls: list[int], width: int) -> Iterator[Phased]:
    """Forms for a table that changes one wire only: rotations of it, or those between diagonals."""
    [target] = set(range(width)).difference(controls)
    own = mask([target], width)
    lows = [index for index in range(1 << width) if not index & own]
    gates = [
        rows(restricted({x: column(table, x) for x in (low, low | own)}, [target], width), 1)
        for low in lows
    ]
    for name, outer in ("RY", []), ("RX", [Operation(Gate("S"), (target,))]):
        if angles := _all([rotation_angle(name, gate) for gate in gates]):
            yield Phased(_multiplexed("RY", angles, controls, target)).within(outer)
            return
    if found := _all([_euler_form(gate) for gate in gates]):
        before: list[Scalar] = [ONE] * (1 << width)
        after = before.copy()
        for low, (first, _, upper, lower) in zip(lows, found, strict=True):
            before[low | own], after[low], after[low | own] = first, upper, lower
        turns = Phased(_multiplexed("RY", [form[1] for form in found], controls, target))
        yield diagonal(before, width).then(turns).then(diagonal(after, width))


def _euler_form(gate: Rows) -> tuple[Scalar, Scalar, Scalar, Scalar] | None:
    """The q, θ, p, r for which the gate is diag(p, r)·RY(θ)·diag(1, q)."""
    (a, b), (c, d) = gate
    cosine, sine = norm({0: a}), norm({0: c})
    if cosine is None or sine is None or (half := angle_of(cosine + IMAGINARY_UNIT * sine)) is None:
        return None
    upper, lower = ONE if a == ZERO else a / cosine, ONE if c == ZERO else c / sine
    if abs(complex(a)) > abs(complex(c)):
        return d / (lower * cosine), half + half, upper, lower
    return -b / (upper * sine), half + half, upper, lower


def _all(items: list[_Item | None]) -> list[_Item] | None:
    present = [item for item in items if item is not None]
    return present if len(present) == len(items) else None


def _candidates(entries: Sequence[Scalar], width: int) -> Iterator[Phased]:
    first = entries[0]
    if all(same(entry, first) or same(entry, -first) for entry in entries):
        signs = phase_oracle([not same(entry, first) for entry in entries], width)
        yield Phased(list(signs.operations), first * signs.phase.factor)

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
    others = {index: entry * usual.conjugate() for index, entry in enumerate(entries)}
    yield phases_one_by_one(others, width).then(Phased([], usual))

    # Angles are known only up to whole turns, and the choice decides how many parities are needed.
    if angles := _angles(coefficients):
        for low, high in _butterflies(width):
            angles[high] += angles[low]
        yield by_parities(angles, width)
    if angles := _angles(entries):
        yield by_parities(angles, width)


def _angles(factors: Sequence[Scalar]) -> list[Scalar] | None:
    known = {factor: angle_of(factor) for factor in set(factors)}
    return _all([known[factor] for factor in factors])


def by_parities(angles: list[Scalar], width: int) -> Phased:
    """A diagonal of these angles: an RZ for each parity of the wires, and their mean as phase."""
    operations: list[Operation] = []
    for target in reversed(range(width)):
        pairs = list(zip(angles[::2], angles[1::2], strict=True))
        operations += _multiplexed("RZ", [high - low for low, high in pairs], range(target), target)
        angles = [(low + high) * _HALF for low, high in pairs]
    return Phased(operations, cis(angles[0]))


def _multiplexed(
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
            operations.append(Operation(Gate(name, (Angle(spectrum[parity]),)), (target,)))
            current = parity
    return operations + flips(current)


def _butterflies(width: int) -> Iterator[tuple[int, int]]:
    """The pairs of indices that differ in one bit, bit by bit."""
    for step in (1 << position for position in range(width)):
        yield from ((index, index | step) for index in range(1 << width) if not index & step)
