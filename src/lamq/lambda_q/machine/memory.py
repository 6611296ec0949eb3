"""The quantum memory Q, and the operations that reach it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lamq.gates import Gate
from lamq.lambda_q.actions import Action, gate_action
from lamq.limits import SUMMANDS, WIRES, Limit
from lamq.scalars import ZERO, Scalar

# What rounding leaves of amplitudes that cancel.
_ROUNDING = 1e-14


class Operation(NamedTuple):
    """An action on `targets`, wherever each control qubit has its bit."""

    action: Action
    targets: Sequence[int]
    controls: tuple[tuple[int, int], ...] = ()


def swaps(found: Sequence[int], wanted: Sequence[int]) -> Iterator[Operation]:
    """Operations that move the state of each qubit in `found` to its partner in `wanted`."""
    destination = dict(zip(found, wanted, strict=True))
    for qubit in found:
        while (target := destination[qubit]) != qubit:
            yield Operation(gate_action(Gate("SWAP")), (qubit, target))
            destination[qubit], destination[target] = destination[target], target


def _negligible(amplitude: Scalar) -> bool:
    return amplitude == ZERO if amplitude.exact else abs(complex(amplitude)) <= _ROUNDING


class Memory:
    """Amplitudes by basis state, none of them zero. Qubit 0 is the most significant."""

    def __init__(
        self, width: int, amplitudes: Mapping[int, Scalar], budget: Limit | None = None
    ) -> None:
        self.width = width
        self._budget, self._work = budget, 0
        self.amplitudes = {index: a for index, a in amplitudes.items() if not _negligible(a)}

    def spend(self, work: int) -> None:
        """The unit of work is one gate on one summand."""
        if self._budget:
            self._work += work
            self._budget.enforce(self._work, "the machine's work")

    def allocate(self, bit: int) -> int:
        """Q ⊗ |bit⟩, and the new qubit."""
        WIRES.enforce(self.width + 1, "this program")
        self.spend(len(self.amplitudes))
        self.amplitudes = {index << 1 | bit: a for index, a in self.amplitudes.items()}
        self.width += 1
        return self.width - 1

    def apply(self, operation: Operation) -> None:
        self.spend(len(self.amplitudes))
        places = [self.width - 1 - qubit for qubit in operation.targets]
        targets = sum(1 << place for place in places)
        controls = sum(1 << self.width - 1 - qubit for qubit, _ in operation.controls)
        firing = sum(bit << self.width - 1 - qubit for qubit, bit in operation.controls)
        columns: dict[int, list[tuple[int, Scalar]]] = {}
        result: dict[int, Scalar] = {}
        for index, amplitude in self.amplitudes.items():
            if index & controls != firing:
                result[index] = amplitude
                continue
            if (inside := index & targets) not in columns:
                column = operation.action.column(_gathered(inside, places))
                columns[inside] = [(_scattered(row, places), entry) for row, entry in column]
            if (count := len(columns[inside])) > 2:
                self.spend(count // 2)
            for row, entry in columns[inside]:
                key = index ^ inside | row
                result[key] = result.get(key, ZERO) + entry * amplitude
            SUMMANDS.enforce(len(result), "the machine's state")
        self.amplitudes = {index: a for index, a in result.items() if not _negligible(a)}

    def read(self, qubits: Sequence[int]) -> dict[int, Scalar]:
        """The state, with all its qubits listed in this order."""
        places = [self.width - 1 - qubit for qubit in qubits]
        return {_gathered(index, places): a for index, a in self.amplitudes.items()}


def _gathered(index: int, places: list[int]) -> int:
    bits = 0
    for place in places:
        bits = bits << 1 | index >> place & 1
    return bits


def _scattered(bits: int, places: list[int]) -> int:
    return sum((bits >> k & 1) << place for k, place in enumerate(reversed(places)))
