"""Pairs the wires of two circuits whose widths may differ.

Wires that the wider one marks as ancillas start in |0⟩. Its other extra wires are inputs like any
others, which the narrower circuit leaves alone.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from lamq.circuit.flat import Bits, Circuit, Operation, Readout


class Aligned(NamedTuple):
    """Circuits with the same qubits and the same inputs. `notes` say how that came about."""

    first: Circuit
    second: Circuit
    notes: tuple[tuple[str, str], ...]


class _Side(NamedTuple):
    """The wires past the first `qubits` are a deferred circuit's bits, and stay last."""

    circuit: Circuit
    qubits: int
    zeros: frozenset[int]

    @property
    def marked(self) -> frozenset[int]:
        return self.zeros.union(self.circuit.ancillas)


def aligned(first: Circuit, second: Circuit, *, measured: bool = False) -> Aligned:
    bits_apart = measured or (_is_deferred(first) and _is_deferred(second))
    if first.width == second.width and not (bits_apart or _declares(first) or _declares(second)):
        return Aligned(first, second, ())
    sides = [_side(first, bits_apart), _side(second, bits_apart)]
    narrow, wide = sorted(sides, key=lambda side: side.qubits)
    orders = {id(narrow): list(range(narrow.qubits)), id(wide): list(range(wide.qubits))}
    zeros, notes = set(wide.zeros), []
    if narrow.qubits < wide.qubits:
        orders[id(narrow)], orders[id(wide)] = _paired(narrow, wide)
        zeros |= wide.marked
        owner = "first" if wide is sides[0] else "second"
        idle = sorted(set(orders[id(wide)][narrow.qubits :]) - zeros)
        if zeros:
            end = "start in |0⟩" if measured else "start in |0⟩, and must end as in the other"
            notes.append(("ancillas", f"the {owner}'s {_listed(sorted(zeros))} {end}"))
        if idle:
            rule = "may hold any state" if measured else "must be left alone on every input"
            notes.append(("extra wires", f"the {owner}'s {_listed(idle)} {rule}"))
    pairs = zip(orders[id(narrow)], orders[id(wide)], strict=False)
    zeros.update(other for own, other in pairs if own in narrow.zeros)
    # The flat circuit has its fresh wires last.
    slots = sorted(range(wide.qubits), key=lambda slot: orders[id(wide)][slot] in zeros)
    if [orders[id(wide)][slot] for slot in slots] != list(range(wide.qubits)):
        notes.append(("order", "a witness and its outputs list the wires in |0⟩ or unpaired last"))
    width = wide.qubits + max(side.circuit.width - side.qubits for side in sides)
    shared = 0 if first.measures or second.measures else narrow.qubits
    placed = []
    for side in sides:
        order = orders[id(side)]
        bits = _bits(side, order, shared)
        placed.append(_placed(side, order, slots, bits, width, wide.qubits - len(zeros)))
    return Aligned(placed[0], placed[1], tuple(notes))


def _is_deferred(circuit: Circuit) -> bool:
    return bool(circuit.readout and circuit.fresh)


def _declares(circuit: Circuit) -> bool:
    """Whether its fresh wires are ancillas that its file declared among the other wires."""
    return bool(circuit.fresh) and not circuit.readout and len(circuit.ancillas) == circuit.fresh


def _side(circuit: Circuit, bits_apart: bool) -> _Side:
    if bits_apart and _is_deferred(circuit):
        return _Side(circuit, circuit.inputs, frozenset())
    if not _declares(circuit):
        return _Side(circuit, circuit.width, frozenset(range(circuit.inputs, circuit.width)))
    position = sorted(range(circuit.width), key=circuit.outputs.__getitem__)
    operations = tuple(operation.moved(position) for operation in circuit.operations)
    declared = replace(circuit, operations=operations, fresh=0, order=None)
    return _Side(declared, circuit.width, frozenset(circuit.ancillas))


def _paired(narrow: _Side, wide: _Side) -> tuple[list[int], list[int]]:
    """The wires of each, in the order in which they pair. The extra ones come last."""
    own, other = (sorted(range(s.qubits), key=s.marked.__contains__) for s in (narrow, wide))
    if narrow.qubits - len(narrow.marked) == wide.qubits - len(wide.marked):
        return own, other
    return sorted(own), [*sorted(other[: narrow.qubits]), *other[narrow.qubits :]]


def _bits(side: _Side, order: Sequence[int], shared: int) -> Bits:
    """The outputs that are measured. If neither circuit measures, they have `shared` wires, and
    those count in both, whatever one of them marks."""
    circuit = side.circuit
    if circuit.readout and circuit.readout.bits is not None:
        return circuit.readout.bits
    others = (wire for wire in order[shared:] if not shared or wire in side.zeros)
    return *order[:shared], *(wire for wire in others if wire not in circuit.ancillas)


def _placed(
    side: _Side, order: Sequence[int], slots: Sequence[int], bits: Bits, width: int, inputs: int
) -> Circuit:
    """The circuit with wire `order[slots[k]]` as wire k. It is idle on the wires that it lacks."""
    circuit, added = side.circuit, len(slots) - side.qubits
    renamed = list(range(added, added + circuit.width))
    for wire, slot in enumerate(slots):
        if slot < side.qubits:
            renamed[order[slot]] = wire
    outputs = list(range(width))
    for position, wire in enumerate(circuit.outputs):
        outputs[renamed[position]] = renamed[wire]
    readout = Readout(
        tuple(None if position is None else renamed[position] for position in bits),
        frozenset(renamed[wire] for wire in (circuit.readout or Readout()).resets),
    )
    operations: Sequence[Operation] = circuit.operations
    if renamed != list(range(circuit.width)):
        operations = tuple(operation.moved(renamed) for operation in operations)
    fresh = width - inputs
    return Circuit(width, operations, circuit.phase, fresh, tuple(outputs), readout=readout)


def _listed(wires: Collection[int]) -> str:
    shown = ", ".join(map(str, list(wires)[:8])) + ", …" * (len(wires) > 8)
    return f"wire{'s' * (len(wires) > 1)} {shown}"
