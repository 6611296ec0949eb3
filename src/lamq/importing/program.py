"""A circuit that is being read, and the rules for measurements, resets and classical control."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from lamq.circuit.builder import Builder
from lamq.circuit.columns import NamedGates
from lamq.circuit.flat import Circuit, Controls, Operation, Readout
from lamq.errors import UnsupportedCircuitError, warn
from lamq.gates import opcode
from lamq.importing.refusals import Refusal
from lamq.limits import WIRES

# A condition on measured bits: the settings of their wires on which it holds. No two overlap.
Condition = tuple[Controls, ...]

DEFER_HINT = "import it with `defer=True`, or `--defer`, which gives each classical bit a wire"
_IDENTITY = opcode("I")


class Irreversible(Refusal):
    """A gate's definition measures or resets, so that it is no gate."""


class Body(Builder):
    """The definition of a gate, in which nothing may be measured, reset or tested."""

    def measure(self, wire: int, bit: int | None) -> None:
        """Measure the wire into the classical bit, if there is one."""
        raise _irreversible()

    def reset(self, wire: int) -> None:
        raise _irreversible()

    def scratch_bit(self) -> int:
        """A new classical bit that holds 0 and is no part of the result. Its number is negative."""
        raise _irreversible()

    def store(self, bit: int, value: bool) -> None:
        raise _irreversible()

    def copy(self, bit: int, source: int) -> None:
        """Give the bit the value that the bit `source` now has."""
        raise _irreversible()

    def test(
        self, bits: Sequence[int], holds: int | Callable[[int], bool]
    ) -> tuple[Condition, Condition]:
        """Where the bits, as a number with the first least significant, now equal or satisfy
        `holds`; and where they do not."""
        raise _irreversible()

    def when(self, condition: Condition) -> AbstractContextManager[None]:
        """What is added within takes place only where a condition from `test` holds."""
        raise _irreversible()


class Program(Body):
    """A whole circuit, which drops resets before a wire's gates and measurements after them."""

    def __init__(self, labels: Iterable[str] = (), bits: int = 0) -> None:
        super().__init__(0)
        self.labels: list[str] = []
        self.bits = bits
        self.keys: list[str] = []
        self._used: set[int] = set()
        self._measured: set[int] = set()
        self._resets: list[int] = []
        self._measurements = self._scratch_bits = 0
        # The wire that holds each bit's value.
        self._sources: dict[int, int] = {}
        self._readout_is_whole = True
        self.add_qubits(labels)

    def add_qubits(self, labels: Iterable[str]) -> range:
        self.labels += labels
        WIRES.enforce(len(self.labels), "the circuit")
        wires, self.width = range(self.width, len(self.labels)), len(self.labels)
        return wires

    def add_bits(self, count: int) -> range:
        self.bits += count
        return range(self.bits - count, self.bits)

    def add(self, operation: Operation) -> None:
        self._use(operation.active_wires)
        super().add(operation)

    def add_named(self, opcode: int, wires: Sequence[int], radians: Sequence[float] = ()) -> None:
        if opcode != _IDENTITY:
            self._use(wires)
        Builder.add_named(self, opcode, wires, radians)

    def add_all(self, gates: NamedGates) -> None:
        self._use(gates.wires)
        super().add_all(gates)

    def append(self, circuit: Circuit, inputs: Sequence[int]) -> list[int]:
        self._use([inputs[wire] for wire in circuit.active_wires])
        return super().append(circuit, inputs)

    def measure(self, wire: int, bit: int | None) -> None:
        self.count(1)
        self._measured.add(wire)
        self._measurements += 1
        if bit is not None:
            self._sources[bit] = wire

    def reset(self, wire: int) -> None:
        if wire in self._used or wire in self._measured:
            label = self.labels[wire]
            reason = f"resets qubit {label} after it has been used, which is not unitary"
            raise Refusal(reason, DEFER_HINT)
        self.count(1)
        self._resets.append(wire)

    def lose_readout(self) -> None:
        """Some bit gets a value other than that of a wire."""
        self._readout_is_whole = False

    def scratch_bit(self) -> int:
        self._scratch_bits += 1
        return -self._scratch_bits

    def store(self, bit: int, value: bool) -> None:
        self.count(1)
        self._sources.pop(bit, None)
        if value:
            self.lose_readout()

    def copy(self, bit: int, source: int) -> None:
        wire = self._sources.get(source)
        self.store(bit, False)
        if wire is not None:
            self._sources[bit] = wire

    def test(
        self, bits: Sequence[int], holds: int | Callable[[int], bool]
    ) -> tuple[Condition, Condition]:
        raise Refusal("is classical control, which has no unitary", DEFER_HINT)

    def finish(self, outputs: Sequence[int] | None = None) -> Circuit:
        if not self.width:
            raise UnsupportedCircuitError("the circuit has no qubits", hint="give it one at least")
        counts = {"final measurement": self._measurements, "initial reset": len(self._resets)}
        if parts := [f"{n} {what}{'s' * (n > 1)}" for what, n in counts.items() if n]:
            warn(f"dropped {' and '.join(parts)}: a term is the unitary part alone")
        measures = any(bit >= 0 for bit in self._sources)
        bits = tuple(map(self._sources.get, range(self.bits))) if measures else None
        readout = Readout(bits, frozenset(self._resets), self._readout_is_whole, tuple(self.keys))
        return replace(super().finish(outputs), labels=tuple(self.labels), readout=readout)

    def _use(self, wires: Sequence[int]) -> None:
        if self._measured and not self._measured.isdisjoint(wires):
            label = self.labels[min(self._measured.intersection(wires))]
            raise Refusal(f"acts on qubit {label} after it was measured", DEFER_HINT)
        self._used.update(wires)


def unbounded_loop() -> Refusal:
    hint = "`defer` takes `if` and `switch`, and loops that run a known number of times"
    return Refusal("is a loop that may depend on a measurement", hint)


def _irreversible() -> Irreversible:
    reason = "is not unitary, so it cannot be controlled, inverted or raised to a power"
    return Irreversible(reason, "move it out of the gate")
