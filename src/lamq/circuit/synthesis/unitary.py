"""A circuit for a unitary table, by whatever structure it has. What has none stays a matrix."""

from collections.abc import Iterator
from functools import reduce
from itertools import chain, islice

from lamq.circuit.flat import Operation
from lamq.circuit.passes.inverse_pairs import cancelled
from lamq.circuit.synthesis.diagonal import diagonal, phases_one_by_one, uniformly_controlled
from lamq.circuit.synthesis.factoring import blocks, hull, last_turn, tensor_factors
from lamq.circuit.synthesis.one_qubit import (
    flip,
    one_qubit_gate,
    phase_where,
    same,
)
from lamq.circuit.synthesis.permutation import permutation, transposition, transpositions
from lamq.circuit.synthesis.tables import (
    Phased,
    Table,
    adjoint,
    bit,
    changed_bits,
    cheapest,
    column,
    image,
    mask,
    renumbered,
    restricted,
    rows,
)
from lamq.gates import Gate, Matrix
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
    # In floats, a column may reach a basis state that is itself unmoved within the tolerance.
    moved |= {row: column(table, row) for vector in moved.values() for row in vector}
    if not moved:
        return Phased([])
    if width == 0:
        return Phased([], moved[0][0])
    if width == 1:
        return _one_qubit(moved)
    operations, factor = cheapest(_candidates(moved, width))
    return Phased(cancelled(operations), factor)


def _candidates(table: Table, width: int) -> Iterator[Phased]:
    if width == 2 and rows(table, width) == Gate("SWAP").rows:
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
    (a, b), (c, d) = entries = rows(table, 1)
    if b == ZERO and same(a, d):
        return Phased([], a)
    gate = one_qubit_gate(entries)
    if isinstance(gate, Matrix) and b == ZERO:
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
    phases, moves = phases_one_by_one(factors, width), transpositions(images, width)
    if width <= MATRIX_QUBITS.most:
        indices = range(1 << width)
        phases = cheapest([phases, diagonal([factors.get(x, ONE) for x in indices], width)])
        moves = cheapest([moves, permutation([images.get(x, x) for x in indices], width)])
    yield phases.then(moves)
    if width <= _THOROUGH_WIDTH and any(index != row for index, row in images.items()):
        yield from _in_parts(table, width)


def _general(table: Table, width: int) -> Iterator[Phased]:
    found = chain(_in_other_bases(table, width), _in_parts(table, width))
    forms = list(islice(found, None if width <= _THOROUGH_WIDTH else 1))
    yield from forms
    needed = (len(table) - 1).bit_length()
    if not forms:
        MATRIX_QUBITS.enforce(needed, "a block with no structure")
    elif width == 2 or needed > MATRIX_QUBITS.most:
        return
    if needed < width:
        yield _packed(table, needed, width)
    else:
        yield Phased([Operation(Matrix(rows(table, width)), tuple(range(width)))])


def _in_other_bases(table: Table, width: int) -> Iterator[Phased]:
    """A form for a table that is simpler after a gate on one qubit, or between CX gates."""
    if len(table) == 1 << width:
        if found := last_turn(table, width):
            yield unitary(found.rest, width).then(Phased([found.operation]))
            return
        if found := last_turn(adjoint(table), width):
            yield Phased([found.operation.inverse()]).then(unitary(adjoint(found.rest), width))
            return
    offsets = {0, *(index ^ row for index, vector in table.items() for row in vector)}
    if changes := hull(offsets, width).changes:

        def changed(index: int) -> int:
            for _, [target], [(source, _)] in changes:
                index ^= mask([target], width) * bit(index, source, width)
            return index

        yield unitary(renumbered(table, changed), width).within(changes)


def _in_parts(table: Table, width: int) -> Iterator[Phased]:
    """Forms for a table that falls into blocks."""
    changed = changed_bits(table)
    kept = [wire for wire in range(width) if not bit(changed, wire, width)]
    if len(kept) == width - 1 and width <= MATRIX_QUBITS.most:
        yield from uniformly_controlled(table, kept, width)
    parts = blocks(table)
    if kept and len(parts) > 1 and width <= MATRIX_QUBITS.most:
        yield from _multiplexed(table, kept[0], width)
    elif len(parts) > 1:
        yield reduce(Phased.then, (unitary(part, width) for part in parts))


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
    return unitary(renumbered(table, place.__getitem__), width).within(moves)
