"""Undoes what a transpiler does to fit a circuit to a device's wires."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.synthesis.one_qubit import cnot
from lamq.gates import Gate

_SWAP = Gate("SWAP")


def without_layout(physical: Circuit, starts: Sequence[int], ends: Sequence[int]) -> Circuit:
    """The map of the qubits, where qubit k enters on wire `starts[k]` and leaves on `ends[k]`."""
    if list(starts) == list(ends) == list(range(len(starts))):
        return physical
    # A deferred circuit has further wires, for its bits.
    extra = range(len(starts), physical.width)
    wires = [*sorted(range(len(starts)), key=starts.__getitem__), *extra]
    operations = tuple(operation.moved(wires) for operation in physical.operations)
    order = tuple(wires[physical.outputs[end]] for end in (*ends, *extra))
    routed = replace(physical, operations=operations, order=order)
    if readout := physical.readout:
        output_at = {end: qubit for qubit, end in enumerate((*ends, *extra))}
        bits = readout.bits and tuple(None if b is None else output_at[b] for b in readout.bits)
        resets = frozenset(wires[wire] for wire in readout.resets)
        routed = replace(routed, readout=readout._replace(bits=bits, resets=resets))
    if routed.order is None or extra:
        return routed
    return min(routed, unrouted(routed), key=_swap_count)


def unrouted(circuit: Circuit) -> Circuit:
    """The same map with swaps turned into renamings, so that an export need not undo them."""
    wires = list(range(circuit.width))
    operations = []
    for operation in _with_swap_gates(circuit.operations):
        if is_swap(operation):
            first, second = operation.targets
            wires[first], wires[second] = wires[second], wires[first]
        else:
            operations.append(operation.moved(wires))
    order = tuple(wires[wire] for wire in circuit.outputs)
    return replace(circuit, operations=tuple(operations), order=order)


def is_swap(operation: Operation) -> bool:
    return operation.gate == _SWAP and not operation.controls


def _swap_count(circuit: Circuit) -> int:
    return sum(map(is_swap, _with_swap_gates(circuit.with_swaps().operations)))


def _with_swap_gates(operations: Sequence[Operation]) -> Iterator[Operation]:
    """The operations, with each run of three alternating CX gates as the swap that it is."""
    kept: list[Operation | None] = []
    history: dict[int, list[int]] = {}
    for operation in operations:
        wires = operation.wires
        if len(wires) == 2 and operation == cnot(*wires):
            recent = history.get(wires[0], [])[-2:]
            run = [kept[position] for position in recent]
            if run == [operation, cnot(*wires[::-1])] and recent == history[wires[1]][-2:]:
                kept[recent[0]], kept[recent[1]] = None, Operation(_SWAP, wires)
                continue
        for wire in wires:
            history.setdefault(wire, []).append(len(kept))
        kept.append(operation)
    return filter(None, kept)
