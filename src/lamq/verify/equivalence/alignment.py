"""Pairs the wires of two circuits whose widths may differ.

Wires that the wider one marks as ancillas start in |0⟩. Its other extra wires are inputs like any
others, which the narrower circuit leaves alone.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from lamq.circuit.flat import Circuit, Operation, Readout


class Aligned(NamedTuple):
    """Circuits with the same qubits and the same inputs. `notes` say how that came about."""

    first: Circuit
    second: Circuit
    notes: tuple[tuple[str, str], ...]


class _Side(NamedTuple):
    """The wires past the first `qubits` are a deferred circuit's bits, and pair with nothing."""

    circuit: Circuit
    qubits: int
    zeros: frozenset[int]

    @property
    def marked(self) -> frozenset[int]:
        return self.zeros.union(self.circuit.ancillas)


def aligned(first: Circuit, second: Circuit, *, measured: bool = False) -> Aligned:
    if first.width == second.width and not (measured or _declares(first) or _declares(second)):
        return Aligned(first, second, ())
    sides = [_side(first, measured), _side(second, measured)]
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
    placed = (_placed(side, orders[id(side)], slots, len(zeros)) for side in sides)
    return Aligned(next(placed), next(placed), tuple(notes))


def _declares(circuit: Circuit) -> bool:
    """Whether its fresh wires are ancillas that its file declared among the other wires."""
    return bool(circuit.fresh) and not circuit.readout and len(circuit.ancillas) == circuit.fresh


def _side(circuit: Circuit, measured: bool) -> _Side:
    if measured and circuit.readout and circuit.fresh:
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


def _placed(side: _Side, order: Sequence[int], slots: Sequence[int], zeros: int) -> Circuit:
    """The circuit with wire `order[slots[k]]` as wire k. It is idle on the slots that it lacks."""
    circuit, added = side.circuit, len(slots) - side.qubits
    renamed = list(range(added, added + circuit.width))
    for wire, slot in enumerate(slots):
        if slot < side.qubits:
            renamed[order[slot]] = wire
    outputs = list(range(circuit.width + added))
    for position, wire in enumerate(circuit.outputs):
        outputs[renamed[position]] = renamed[wire]
    bits = circuit.readout.bits if circuit.readout else None
    if bits is None:
        bits = tuple(wire for wire in order if wire not in circuit.ancillas)
    readout = Readout(
        tuple(None if position is None else renamed[position] for position in bits),
        frozenset(renamed[wire] for wire in (circuit.readout or Readout()).resets),
    )
    operations: Sequence[Operation] = circuit.operations
    if renamed != list(range(circuit.width)):
        operations = tuple(operation.moved(renamed) for operation in operations)
    fresh = zeros + circuit.width - side.qubits
    return Circuit(len(outputs), operations, circuit.phase, fresh, tuple(outputs), readout=readout)


def _listed(wires: Collection[int]) -> str:
    shown = ", ".join(map(str, list(wires)[:8])) + ", …" * (len(wires) > 8)
    return f"wire{'s' * (len(wires) > 1)} {shown}"
