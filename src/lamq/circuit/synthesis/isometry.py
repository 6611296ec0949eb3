"""Circuits for states and isometries, whose last wires start in |0⟩."""

from functools import reduce

from lamq.circuit.flat import Controls, Operation
from lamq.circuit.synthesis.factoring import hull, last_turn, tensor_factors
from lamq.circuit.synthesis.one_qubit import flip, turn
from lamq.circuit.synthesis.permutation import flips
from lamq.circuit.synthesis.tables import (
    Phased,
    Table,
    Vector,
    bit,
    cheapest,
    column,
    combination,
    inner,
    mask,
    norm,
    scaled,
    select,
)
from lamq.circuit.synthesis.unitary import unitary
from lamq.limits import MATRIX_QUBITS
from lamq.scalars import MINUS_ONE, ZERO


def isometry(table: Table, inputs: int, width: int) -> Phased:
    """The table has a column for each basis state of the first `inputs` wires."""
    support = hull({row for vector in table.values() for row in vector}, width)
    # A fresh wire that ends as a parity of other wires is filled in last.
    copies = [(wire, value) for wire, value in support.fixed if wire >= inputs]
    filling = [change for change in support.changes if change.targets[0] >= inputs]
    filling += [flip(wire) for wire, value in copies if value]
    wires = sorted(set(range(width)).difference(wire for wire, _ in copies))
    reduced = {
        index << (len(wires) - inputs): {select(r, wires, width): e for r, e in vector.items()}
        for index, vector in table.items()
    }
    if not inputs:
        core = _state(reduced[0], len(wires))
    elif len(wires) > inputs and (found := last_turn(reduced, len(wires))):
        rest = dict(zip(table, found.rest.values(), strict=True))
        core = isometry(rest, inputs, len(wires)).then(Phased([found.operation]))
    else:
        core = unitary(_completed(reduced), len(wires))
    forms = [core.placed(wires).then(Phased(filling))]
    # A parity of many wires, as in a W state, can cost more than it saves.
    if (
        not inputs
        and filling
        and len(table[0]) <= width
        and (merged := _by_merging(table[0], width))
    ):
        forms.append(merged)
    return cheapest(forms)


def _completed(columns: Table) -> Table:
    """A unitary with these orthonormal columns, which moves no basis state that they do not name.

    It is a product of reflections, which take no square roots and so keep exact entries exact.
    """
    named = {*columns, *(row for vector in columns.values() for row in vector)}
    if len(named) == len(columns):
        return columns
    if any(len(vector) > 1 << MATRIX_QUBITS.most for vector in columns.values()):
        raise MATRIX_QUBITS.exceeded("a superposition with no structure")
    spare = {index: column({}, index) for index in named}
    for index, wanted in columns.items():
        current = spare.pop(index)
        # In floats, the mirror between two vectors that nearly agree is lost in rounding.
        closeness = inner(current, wanted)
        if not closeness.exact and complex(closeness).real > 0.99:
            current = scaled(current, MINUS_ONE)
        normal = combination([*current.items(), *scaled(wanted, MINUS_ONE).items()])
        if not normal:
            continue
        scale = MINUS_ONE / inner(normal, current)
        for other, vector in spare.items():
            if not normal.keys().isdisjoint(vector):
                change = scaled(normal, scale * inner(normal, vector))
                spare[other] = combination([*vector.items(), *change.items()])
    return columns | spare


def _state(state: Vector, width: int) -> Phased:
    if width == 0:
        return Phased([], state[0])
    if factors := tensor_factors({0: state}, width):
        return reduce(Phased.then, (isometry(f, 0, len(w)).placed(w) for w, f in factors))
    dense = width > 2 and 2 * len(state) > 1 << width
    found = _by_last_wire(state, width) if dense else _by_merging(state, width)
    return found or unitary(_completed({0: state}), width)


def _by_last_wire(state: Vector, width: int) -> Phased | None:
    """Prepare the other wires, turn the last one as they say, and then set the phases."""
    moduli = {index: norm({index: amplitude}) for index, amplitude in state.items()}
    rest: Vector = {}
    turns: Table = {}
    phases: Table = {}
    for low in {index & ~1 for index in state}:
        a, b = moduli.get(low, ZERO), moduli.get(low + 1, ZERO)
        if a is None or b is None or (length := norm({0: a, 1: b})) is None:
            return None
        rest[low >> 1] = length
        turns[low] = combination([(low, a / length), (low + 1, b / length)])
        turns[low + 1] = combination([(low, -b / length), (low + 1, a / length)])
        phases |= {x: {x: state[x] / m} for x, m in ((low, a), (low + 1, b)) if x in state}
    prepared = isometry({0: rest}, 0, width - 1)
    return prepared.then(unitary(turns, width)).then(unitary(phases, width))


def _by_merging(state: Vector, width: int) -> Phased | None:
    """Undo the state by turning two of its kets into one at a time, under few controls.

    The method is Gleinig and Hoefler's (DAC 2021).
    """
    undoing: list[Operation] = []
    while len(state) > 1:
        first, (*shared, (pivot, value)) = _singled_out(list(state), width)
        rivals = [x for x in state if x != first and all(bit(x, w, width) == v for w, v in shared)]
        second, further = _singled_out(rivals, width)
        others = [w for w in range(width) if w != pivot and bit(first ^ second, w, width)]
        undoing += [flip(other, ((pivot, value),)) for other in others]
        change = mask(others, width)
        state = {x ^ change * (bit(x, pivot, width) == value): a for x, a in state.items()}
        low, high = second & ~mask([pivot], width), second | mask([pivot], width)
        a, b = state.pop(low), state.pop(high)
        if (length := norm({0: a, 1: b})) is None:
            return None
        state[low] = length
        gate = turn(a / length, b / length).inverse()
        undoing.append(Operation(gate, (pivot,), (*shared, *further)))
    [(index, factor)] = state.items()
    return Phased(flips(index, width), factor).then(Phased(undoing).inverse())


def _singled_out(indices: list[int], width: int) -> tuple[int, Controls]:
    """One of the basis states, and few literals that hold of no other."""
    literals = []
    while len(indices) > 1:
        ones = [sum(bit(index, wire, width) for index in indices) for wire in range(width)]
        _, wire, value = min(
            (count, wire, value)
            for wire in range(width)
            for value, count in ((True, ones[wire]), (False, len(indices) - ones[wire]))
            if count
        )
        literals.append((wire, value))
        indices = [index for index in indices if bit(index, wire, width) == value]
    return indices[0], tuple(literals)
