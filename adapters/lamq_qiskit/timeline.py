"""The operations of a circuit as they are read, and the rules for measurements and resets."""

from collections.abc import Sequence

from lamq.circuit.flat import Circuit, Operation
from lamq.errors import UnsupportedCircuitError
from lamq.limits import OPERATIONS
from lamq.scalars import ZERO, Scalar


class IrreversibleError(UnsupportedCircuitError):
    """A gate's definition measures or resets, so that it is no gate."""


class Timeline:
    """The body of a gate, in which nothing may be measured or reset."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.phase: Scalar = ZERO
        self.size = 0
        self._operations: list[Operation] = []

    def add(
        self, name: str, operations: Sequence[Operation], wires: Sequence[int], size: int
    ) -> None:
        self.count(size)
        self._operations += operations

    def count(self, size: int) -> None:
        self.size += size
        OPERATIONS.enforce(self.size, "the circuit, with its loops and custom gates expanded,")

    def measure(self, wire: int) -> None:
        raise _irreversible("measure")

    def reset(self, wire: int) -> None:
        raise _irreversible("reset")

    def circuit(self) -> Circuit:
        return Circuit(self.width, tuple(self._operations), self.phase)


def _irreversible(name: str) -> IrreversibleError:
    title = f"`{name}` is not unitary, so it cannot be controlled, inverted or raised to a power"
    return IrreversibleError(title, hint="move it out of the gate")


class MainTimeline(Timeline):
    """A whole circuit, which drops resets before a wire's gates and measurements after them."""

    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__(len(labels))
        self._labels = labels
        self._used: set[int] = set()
        self._measured: set[int] = set()
        self._measurements = self._resets = 0

    def add(
        self, name: str, operations: Sequence[Operation], wires: Sequence[int], size: int
    ) -> None:
        if self._measured and not self._measured.isdisjoint(wires):
            label = self._labels[min(self._measured.intersection(wires))]
            raise UnsupportedCircuitError(
                f"`{name}` acts on qubit {label} after it was measured",
                hint="move the measurement to the end, or measure a copy made with a CX gate",
            )
        self._used.update(wires)
        super().add(name, operations, wires, size)

    def measure(self, wire: int) -> None:
        self.count(1)
        self._measured.add(wire)
        self._measurements += 1

    def reset(self, wire: int) -> None:
        if wire in self._used:
            raise UnsupportedCircuitError(
                f"`reset` of qubit {self._labels[wire]} after a gate on it is not unitary",
                hint="use a fresh qubit in its place",
            )
        self.count(1)
        self._resets += 1

    def dropped(self) -> str | None:
        counts = {"final measurement": self._measurements, "initial reset": self._resets}
        parts = [f"{n} {what}{'s' * (n > 1)}" for what, n in counts.items() if n]
        return f"dropped {' and '.join(parts)}: a term is the unitary part alone" if parts else None
