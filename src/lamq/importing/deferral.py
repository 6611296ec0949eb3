"""A dynamic circuit as an isometry, by the principle of deferred measurement.

Every value that a classical bit takes gets a fresh wire, which is never changed afterwards. A test
of the bit is then a control on that wire, and stays right if the bit is overwritten meanwhile.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from lamq.angles import Angle
from lamq.circuit.builder import Builder
from lamq.circuit.columns import GrowingColumns, NamedGates
from lamq.circuit.flat import Circuit, Controls, Operation, Readout, controlled_phase
from lamq.circuit.synthesis.one_qubit import flip
from lamq.gates import Gate
from lamq.importing.program import Condition, Program
from lamq.limits import CONDITION_CASES, TESTED_BITS, WIRES

_ALWAYS: Condition = ((),)


def program_for(defer: bool, labels: Iterable[str] = (), bits: int = 0) -> Program:
    return DeferredProgram(labels, bits) if defer else Program(labels, bits)


class DeferredProgram(Program):
    """Fresh wires are numbered −1, −2 … until the end, since more qubits may yet be declared."""

    def __init__(self, labels: Iterable[str] = (), bits: int = 0) -> None:
        super().__init__(labels, bits)
        self._condition = _ALWAYS
        self._extra = 0

    def add(self, operation: Operation) -> None:
        for case in self._condition:
            if (controls := _both(case, operation.controls)) is not None:
                Builder.add(self, operation._replace(controls=controls))

    def add_named(self, opcode: int, wires: Sequence[int], radians: Sequence[float] = ()) -> None:
        self.add_all(NamedGates([opcode], [len(wires)], list(wires), list(radians)))

    def add_all(self, gates: NamedGates) -> None:
        columns = GrowingColumns()
        columns.add_all(gates)
        for operation in columns.finish():
            self.add(operation)

    def add_phase(self, angle: Angle, controls: Controls = ()) -> None:
        for case in self._condition:
            if fired := case + controls:
                for operation in controlled_phase(angle, fired):
                    Builder.add(self, operation)
            else:
                Builder.add_phase(self, angle)

    def append(self, circuit: Circuit, inputs: Sequence[int]) -> list[int]:
        for operation in circuit.with_swaps().operations:
            self.add(operation.moved(inputs))
        self.add_phase(circuit.phase)
        return list(inputs)

    def measure(self, wire: int, bit: int | None) -> None:
        self._assign(self.scratch_bit() if bit is None else bit, ((wire, True),))

    def reset(self, wire: int) -> None:
        self.add(Operation(Gate("SWAP"), (wire, self._new_wire())))

    def store(self, bit: int, value: bool) -> None:
        self._assign(bit, () if value else None)

    def copy(self, bit: int, source: int) -> None:
        self._assign(bit, ((self._sources[source], True),) if source in self._sources else None)

    def test(
        self, bits: Sequence[int], holds: int | Callable[[int], bool]
    ) -> tuple[Condition, Condition]:
        # A bit that nothing has written holds 0.
        written = [(k, self._sources[bit]) for k, bit in enumerate(bits) if bit in self._sources]
        if isinstance(holds, int):
            return _equal(written, holds)
        TESTED_BITS.enforce(len(written), "this condition")
        numbers = [0]
        for position, _ in reversed(written):
            numbers += [number | 1 << position for number in numbers]
        table, wires = [bool(holds(number)) for number in numbers], [wire for _, wire in written]
        return tuple(_cases(table, wires, True)), tuple(_cases(table, wires, False))

    @contextmanager
    def when(self, condition: Condition) -> Iterator[None]:
        outer = self._condition
        CONDITION_CASES.enforce(len(outer) * len(condition), "this condition")
        cases = (_both(first, second) for first in outer for second in condition)
        self._condition = tuple(case for case in cases if case is not None)
        try:
            yield
        finally:
            self._condition = outer

    def finish(self, outputs: Sequence[int] | None = None) -> Circuit:
        """The outputs are the qubits, then the bits, then the wires with what was overwritten."""
        measures, qubits = any(bit >= 0 for bit in self._sources), self.width
        last = [self._sources.get(bit) or self._new_wire() for bit in range(self.bits)]
        former = sorted(set(range(-self._extra, 0)).difference(last), reverse=True)
        width, made = qubits + self._extra, super().finish()
        renamed = [*range(qubits), *reversed(range(qubits, width))]
        names = {wire: f"c{bit}" for bit, wire in enumerate(last)}
        names |= {wire: f"old{k}" for k, wire in enumerate(former)}
        bits = tuple(range(qubits, qubits + self.bits)) if measures else None
        return Circuit(
            width,
            tuple([operation.moved(renamed) for operation in made.operations]),
            made.phase,
            fresh=self._extra,
            order=tuple(renamed[wire] for wire in (*range(qubits), *last, *former)),
            labels=(*self.labels, *(names[-k] for k in range(1, self._extra + 1))),
            readout=Readout(bits, keys=tuple(self.keys)),
        )

    def _new_wire(self) -> int:
        self._extra += 1
        WIRES.enforce(self.width + self._extra, "with its measurements deferred, the circuit")
        return -self._extra

    def _assign(self, bit: int, one_where: Controls | None) -> None:
        """Give the bit a new value under the current condition. Elsewhere it keeps the old one."""
        old, new = self._sources.get(bit), self._new_wire()
        if old is not None and self._condition != _ALWAYS:
            Builder.add(self, flip(new, ((old, True),)))
            self.add(flip(new, ((old, True),)))
        if one_where is not None:
            self.add(flip(new, one_where))
        self._sources[bit] = new


def _both(first: Controls, second: Controls) -> Controls | None:
    """The controls that fire where both do, or None if the two contradict each other."""
    merged: dict[int, bool] = {}
    agree = all(merged.setdefault(wire, value) == value for wire, value in first + second)
    return tuple(merged.items()) if agree else None


def _equal(written: Sequence[tuple[int, int]], number: int) -> tuple[Condition, Condition]:
    """`written` has the position in the number, and the wire, of each bit that may be 1."""
    case = _both((), tuple((wire, bool(number >> position & 1)) for position, wire in written))
    if case is None or number & ~sum(1 << position for position, _ in written):
        return (), _ALWAYS
    CONDITION_CASES.enforce(len(case), "this condition")
    return (case,), tuple((*case[:k], (wire, not value)) for k, (wire, value) in enumerate(case))


def _cases(table: list[bool], wires: Sequence[int], wanted: bool) -> Iterator[Controls]:
    """Disjoint settings of the wires, the first most significant, where the table has `wanted`."""
    if len(set(table)) == 1:
        yield from _ALWAYS if table[0] == wanted else ()
        return
    low, high = table[: len(table) // 2], table[len(table) // 2 :]
    if low == high:
        yield from _cases(low, wires[1:], wanted)
        return
    for value, half in (False, low), (True, high):
        yield from (((wires[0], value), *case) for case in _cases(half, wires[1:], wanted))
