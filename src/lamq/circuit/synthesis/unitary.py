"""A circuit for a unitary table, by whatever structure it has. What has none stays a matrix."""

from collections.abc import Iterator
from functools import reduce
from itertools import islice

from lamq.circuit.flat import Operation
from lamq.circuit.sandwiches import cancelled
from lamq.circuit.synthesis.diagonal import diagonal, multiplexed
from lamq.circuit.synthesis.factoring import blocks, hull, tensor_factors
from lamq.circuit.synthesis.one_qubit import (
    flip,
    one_qubit_gate,
    phase_where,
    rotation_angle,
    same,
)
from lamq.circuit.synthesis.permutation import permutation, transposition
from lamq.circuit.synthesis.tables import (
    Phased,
    Table,
    adjoint,
    bit,
    changed_bits,
    cheapest,
    column,
    cube_of,
    image,
    mask,
    restricted,
)
from lamq.gates import Gate, Matrix, Rows
from lamq.limits import MATRIX_QUBITS
from lamq.scalars import ONE, ZERO

# Up to this width every form is tried; past it, the first that applies is taken.
_THOROUGH_WIDTH = 4


def unitary(table: Table, width: int) -> Phased:
    """The work grows with the columns that the table lists, however many wires it has."""
    moved = {
        index: vector
        for index, vector in table.items()
        if len(vector) > 1 or not same(vector.get(index, ZERO), ONE)
    }
    if not moved:
        return Phased([])
    if width == 0:
        return Phased([], moved[0][0])
    if width == 1:
        return _one_qubit(moved)
    operations, factor = cheapest(_candidates(moved, width))
    return Phased(cancelled(operations), factor)


def _candidates(table: Table, width: int) -> Iterator[Phased]:
    if width == 2 and _rows(table, width) == Gate("SWAP").rows:
        yield Phased([Operation(Gate("SWAP"), (0, 1))])
        return
    support = hull(table, width)
    if support.fixed:
        # The wires that take no part only control, and do not hide a simpler form.
        changed = {wire for change in support.changes for wire in change.targets}
        controls = tuple(literal for literal in support.fixed if literal[0] not in changed)
        if controls:
            rest = sorted({*support.free, *changed})
            yield unitary(restricted(table, rest, width), len(rest)).placed(rest, controls)
        if support.changes:
            inner = unitary(restricted(table, support.free, width), len(support.free))
            yield inner.placed(support.free, support.fixed).within(support.changes)
        if controls or width > _THOROUGH_WIDTH:
            return
    if width <= MATRIX_QUBITS.most:
        full = {index: column(table, index) for index in range(1 << width)}
        if factors := tensor_factors(full, width):
            yield reduce(Phased.then, (unitary(f, len(w)).placed(w) for w, f in factors))
            return
    if all(len(vector) == 1 for vector in table.values()):
        yield from _monomial(table, width)
    else:
        yield from _general(table, width)


def _one_qubit(table: Table) -> Phased:
    rows = (a, b), (c, d) = _rows(table, 1)
    gate = one_qubit_gate(rows)
    if isinstance(gate, Matrix) and b == ZERO:
        if same(a, d):
            return Phased([], a)
        if same(d, ONE):
            return Phased(phase_where(a, ((0, False),)))
        return Phased(phase_where(d * a.conjugate(), ((0, True),)), a)
    if isinstance(gate, Matrix) and a == ZERO and same(b * c, ONE):
        return Phased([flip(0)]).within(phase_where(b, ((0, True),)))
    return Phased([Operation(gate, (0,))])


def _monomial(table: Table, width: int) -> Iterator[Phased]:
    """Forms for phases followed by a permutation."""
    images = {index: row for index, vector in table.items() for row in vector}
    factors = {index: table[index][row] for index, row in images.items()}
    phases = [
        Phased(
            [
                operation
                for index, factor in factors.items()
                for operation in phase_where(factor, cube_of(index, range(width), width))
            ]
        )
    ]
    moves = [Phased(_transpositions(images, width))]
    if width <= MATRIX_QUBITS.most:
        indices = range(1 << width)
        phases.append(diagonal([factors.get(index, ONE) for index in indices], width))
        moves.append(permutation([images.get(index, index) for index in indices], width))
    yield cheapest(phases).then(cheapest(moves))
    if width <= _THOROUGH_WIDTH and any(index != row for index, row in images.items()):
        yield from _in_parts(table, width)


def _transpositions(images: dict[int, int], width: int) -> list[Operation]:
    operations, remaining = [], dict(images)
    while remaining:
        start, current = remaining.popitem()
        while current != start:
            operations += transposition(start, current, width).operations
            current = remaining.pop(current)
    return operations


def _general(table: Table, width: int) -> Iterator[Phased]:
    forms = list(islice(_in_parts(table, width), None if width <= _THOROUGH_WIDTH else 1))
    yield from forms
    needed = (len(table) - 1).bit_length()
    if not forms:
        MATRIX_QUBITS.enforce(needed, "a block with no structure")
    if needed == width <= MATRIX_QUBITS.most:
        yield Phased([Operation(Matrix(_rows(table, width)), tuple(range(width)))])
    elif needed <= MATRIX_QUBITS.most:
        yield _packed(table, needed, width)


def _in_parts(table: Table, width: int) -> Iterator[Phased]:
    """Forms for a table that falls into blocks."""
    changed = changed_bits(table)
    kept = [wire for wire in range(width) if not bit(changed, wire, width)]
    if len(kept) == width - 1 and width <= MATRIX_QUBITS.most:
        yield from _rotations(table, kept, width)
    parts = blocks(table)
    if kept and len(parts) > 1 and width <= MATRIX_QUBITS.most:
        yield from _multiplexed(table, kept[0], width)
    elif len(parts) > 1:
        yield reduce(Phased.then, (unitary(part, width) for part in parts))


def _rotations(table: Table, kept: list[int], width: int) -> Iterator[Phased]:
    [target] = set(range(width)).difference(kept)
    own = mask([target], width)
    angles = []
    for low in (index for index in range(1 << width) if not index & own):
        block = restricted({x: column(table, x) for x in (low, low | own)}, [target], width)
        if (angle := rotation_angle("RY", _rows(block, 1))) is None:
            return
        angles.append(angle)
    yield Phased(multiplexed("RY", angles, kept, target))


def _multiplexed(table: Table, wire: int, width: int) -> Iterator[Phased]:
    """Forms for one table where the wire is 0 and another where it is 1."""
    rest = [other for other in range(width) if other != wire]
    low, high = (
        restricted({x: v for x, v in table.items() if bit(x, wire, width) == side}, rest, width)
        for side in (0, 1)
    )
    first, second = unitary(low, width - 1), unitary(high, width - 1)
    yield first.placed(rest, ((wire, False),)).then(second.placed(rest, ((wire, True),)))
    if width <= _THOROUGH_WIDTH:
        undo = adjoint(low)
        change = {index: image(high, column(undo, index)) for index in {*low, *high}}
        yield first.placed(rest).then(unitary(change, width - 1).placed(rest, ((wire, True),)))


def _packed(table: Table, needed: int, width: int) -> Phased:
    """Move the table's basis states to where they differ in the last `needed` wires only."""
    base = next(iter(table)) >> needed << needed
    vacant = (base + offset for offset in range(1 << needed) if base + offset not in table)
    place = {x: x if x >> needed == base >> needed else next(vacant) for x in table}
    moves = [g for x, y in place.items() if x != y for g in transposition(x, y, width).operations]
    packed = {place[x]: {place[row]: e for row, e in vector.items()} for x, vector in table.items()}
    return unitary(packed, width).within(moves)


def _rows(table: Table, width: int) -> Rows:
    columns = [column(table, index) for index in range(1 << width)]
    return tuple(tuple(vector.get(row, ZERO) for vector in columns) for row in range(1 << width))
