"""Quantum control of a circuit. In f >> g >> adj(f) only g needs the control."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lamq.angles import Angle
from lamq.circuit.flat import Block, Circuit, Controls, Operation, controlled_phase
from lamq.circuit.passes.cost import gate_cost
from lamq.circuit.passes.inverse_pairs import cancelled, frames, letters

# Blocks are opened, to pair gates across their borders, in circuits up to this size.
_MOST_OPENED = 300_000


class _Plan(NamedTuple):
    """A circuit's operations and phase. Those marked in `frame` multiply to the identity, and
    `overhead` is the cost of giving the others a control."""

    operations: list[Operation]
    frame: list[bool]
    phase: Angle
    overhead: int


_plans: WeakKeyDictionary[Circuit, _Plan] = WeakKeyDictionary()


def control(circuit: Circuit, values: Sequence[bool] = (True,)) -> Circuit:
    """The circuit, which has no fresh wires, run only where new first wires hold `values`."""
    if not values:
        return circuit
    width = len(values) + circuit.width
    operations = controlled(circuit, range(len(values), width), tuple(enumerate(values)))
    return Circuit(width, tuple(operations))


def controlled(circuit: Circuit, wires: Sequence[int], controls: Controls) -> list[Operation]:
    """Operations that run the circuit on `wires` where the controls, one at least, all fire."""
    assert not circuit.fresh
    plan = _plan(circuit)
    operations = [
        operation.moved(wires, () if in_frame else controls)
        for operation, in_frame in zip(plan.operations, plan.frame, strict=True)
    ]
    return (
        operations + controlled_phase(plan.phase, controls) if plan.phase.wrapped() else operations
    )


def _plan(circuit: Circuit) -> _Plan:
    if circuit not in _plans:
        _plans[circuit] = min(_candidates(circuit), key=lambda plan: plan.overhead)
    return _plans[circuit]


def _candidates(circuit: Circuit) -> Iterator[_Plan]:
    """Plans for the circuit, those that keep more of its form first."""
    forms = [circuit]
    if any(map(_opens, circuit.operations)) and circuit.size <= _MOST_OPENED:
        forms.append(_opened(circuit))
    for form in forms:
        for arrangement in _with_swaps(form):
            operations = cancelled(arrangement)
            overheads = [_overhead(operation) for operation in operations]
            for frame in frames(operations):
                total = sum(o for o, free in zip(overheads, frame, strict=True) if not free)
                yield _Plan(operations, frame, form.phase, total)


def _overhead(operation: Operation) -> int:
    gate, _, controls = operation
    if isinstance(gate, Block):
        return _plan(gate.body).overhead
    # Whole numbers add without rounding, so a tie stays a tie.
    return max(1, round(gate_cost(gate, len(controls) + 1) - gate_cost(gate, len(controls))))


def _opens(operation: Operation) -> bool:
    return isinstance(operation.gate, Block) and not operation.controls


def _opened(circuit: Circuit) -> Circuit:
    """The same map with the contents of its uncontrolled blocks in their place."""
    operations, phases = [], [circuit.phase]
    pending = list(reversed(circuit.operations))
    while pending:
        operation = pending.pop()
        if isinstance(operation.gate, Block) and _opens(operation):
            body = operation.gate.circuit
            phases.append(body.phase)
            pending += [inner.moved(operation.targets) for inner in reversed(body.operations)]
        else:
            operations.append(operation)
    return Circuit(circuit.width, tuple(operations), Angle.total(phases), order=circuit.order)


def _with_swaps(circuit: Circuit) -> Iterator[Sequence[Operation]]:
    """The operations with swaps that put the outputs in order: at the end, and also further in if
    that puts them between inverse pairs."""
    swapped = circuit.with_swaps().operations
    yield swapped
    if circuit.order is None:
        return
    operations, count = circuit.operations, len(circuit.operations)
    position = sorted(range(circuit.width), key=circuit.order.__getitem__)
    renamed = [operation.moved(position) for operation in operations]
    forward, backward = letters([*operations, *renamed])
    depth = 0
    while depth < count // 2 and forward[depth] == backward[-1 - depth]:
        depth += 1
    if depth:
        yield [*operations[:-depth], *swapped[count:], *renamed[-depth:]]
