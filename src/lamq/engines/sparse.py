"""The sparse engine: a state is a dictionary from basis states to amplitudes.

It takes any number of wires, and its cost is the gates times the summands that are alive.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Generic

import numpy as np

from lamq.circuit.flat import Circuit, Operation
from lamq.engines.arithmetic import Arithmetic, Number, Rounded, Symbolic
from lamq.engines.deadlines import enforce_deadline
from lamq.engines.numeric import mixes, numeric
from lamq.engines.ordering import sparse_order
from lamq.engines.tables import Table
from lamq.errors import LimitError
from lamq.limits import Limit
from lamq.progress import progress
from lamq.scalars import Scalar

# What the basis states of one state may take; this binds only past some thousands of wires.
_MOST_BITS = 2**31
# How many summands are looked at to tell whether a gate will merge any.
_SAMPLE = 4
# From this many summands on, arrays are quicker than a dictionary.
TABLE_SUMMANDS = 128


def run(
    circuit: Circuit, amplitudes: Mapping[int, complex], *, most: int, deadline: float | None = None
) -> dict[int, complex]:
    """The circuit's output. Raises `LimitError` past `most` summands or the deadline."""
    return FloatRun(circuit, amplitudes, deadline).finish(most)


def run_exact(
    circuit: Circuit,
    amplitudes: Mapping[int, Scalar],
    *,
    most: int,
    deadline: float | None = None,
    budget: float = np.inf,
) -> dict[int, Scalar]:
    """As `run`, in scalars. `budget` bounds the work, in units of about a microsecond."""
    return Run(circuit, amplitudes, Symbolic(numeric(circuit), budget), deadline).finish(most)


def most_summands(width: int, most: int) -> int:
    """`most`, or fewer where that many basis states of this width would fill the memory."""
    return min(most, _MOST_BITS // max(width, 1))


class Run(Generic[Number]):
    """A state on its way through a circuit. It can stop when it fills, and go on later."""

    def __init__(
        self,
        circuit: Circuit,
        amplitudes: Mapping[int, Number],
        arithmetic: Arithmetic[Number],
        deadline: float | None = None,
    ) -> None:
        self._circuit = circuit
        self._numeric = numeric(circuit)
        self._arithmetic: Arithmetic[Number] = arithmetic
        self._deadline = deadline
        self._columns: dict[tuple[int, int], list[tuple[int, Number]]] = {}
        self._order: Iterator[int] = sparse_order(circuit, self._splits)
        self._stopped_at: list[int] = []
        self.complete = False
        self._done = bytearray(len(self._numeric.operations))
        self._summands: dict[int, Number] = {
            index << circuit.fresh: amplitude * arithmetic.factor
            for index, amplitude in amplitudes.items()
            if amplitude != arithmetic.zero
        }

    def summands(self) -> dict[int, Number]:
        return self._summands

    def advance(self, most: int) -> bool:
        """Apply gates until one would leave more than `most` summands. True if none is left."""
        most = most_summands(self._circuit.width, most)
        if self._count() > most:
            return False
        with progress("sparse evaluation", self._done.count(0)) as advanced:
            for positions in self._stopped_at, self._order:
                for position in positions:
                    if not self._apply(position, most):
                        self._stopped_at = [position]
                        return False
                    self._done[position] = True
                    advanced(1)
        self._stopped_at, self.complete = [], True
        return True

    def finish(self, most: int) -> dict[int, Number]:
        if not self.advance(most):
            raise too_many_summands(self._circuit.width, most)
        return self.output()

    def output(self) -> dict[int, Number]:
        """The summands of a complete run, with the outputs in order."""
        zero, order = self._arithmetic.zero, self._circuit.order
        return {
            index if order is None else _reordered(index, order): amplitude
            for index, amplitude in self.summands().items()
            if amplitude != zero
        }

    def rest(self) -> Circuit:
        """The circuit that takes `summands()` to the output."""
        pairs = zip(self._numeric.operations, self._done, strict=True)
        operations = tuple(operation for operation, done in pairs if not done)
        return Circuit(self._circuit.width, operations, order=self._circuit.order)

    def _count(self) -> int:
        return len(self._summands)

    def _masks(self, operation: Operation) -> tuple[list[int], int, int]:
        """The bit of each target, the bits of the controls, and their values when they fire."""
        last = self._circuit.width - 1
        controls = firing = 0
        for wire, value in operation.controls:
            controls |= 1 << last - wire
            firing |= value << last - wire
        return [1 << last - wire for wire in operation.targets], controls, firing

    def _moves(self, kind: int, bits: list[int], index: int) -> list[tuple[int, Number]]:
        """Where a gate sends a basis state: the bits to flip, and the factor, of each image."""
        column = 0
        for bit in bits:
            column = 2 * column + (index & bit != 0)
        entries = self._columns.get((kind, column))
        if entries is None:
            entries = self._columns[kind, column] = self._arithmetic.column(kind, column)
        flips = [0]
        for bit in reversed(bits):
            flips += [flip | bit for flip in flips]
        return [(flips[row ^ column], entry) for row, entry in entries]

    def _splits(self, position: int) -> bool:
        array = self._numeric.arrays[self._numeric.kinds[position]]
        return mixes(array) and not self._merges(position)

    def _merges(self, position: int) -> bool:
        kind = self._numeric.kinds[position]
        bits, _, _ = self._masks(self._numeric.operations[position])
        return any(
            flip and index ^ flip in self._summands
            for index in islice(self._summands, _SAMPLE)
            for flip, _ in self._moves(kind, bits, index)
        )

    def _apply(self, position: int, most: int) -> bool:
        """Apply an operation, unless that leaves more than `most` summands."""
        enforce_deadline(self._deadline)
        arithmetic, one = self._arithmetic, self._arithmetic.one
        arithmetic.count_gate(len(self._summands))
        bits, controls, firing = self._masks(self._numeric.operations[position])
        targets = sum(bits)
        result: dict[int, Number] = {}
        by_column: dict[int, dict[int, Number]] = {}
        for index, amplitude in self._summands.items():
            if index & controls != firing:
                result[index] = amplitude
            elif (column := index & targets) in by_column:
                by_column[column][index] = amplitude
            else:
                by_column[column] = {index: amplitude}
        further: dict[int, list[Number]] = {}
        for column, summands in by_column.items():
            for flip, entry in self._moves(self._numeric.kinds[position], bits, column):
                arithmetic.charge(summands.values(), entry)
                last = term = None
                for index, amplitude in summands.items():
                    # Neighbours often have one amplitude, and exact products are slow.
                    if term is None or (amplitude is not last and amplitude != last):
                        last, term = amplitude, amplitude if entry is one else amplitude * entry
                    image = index ^ flip
                    if image in result:
                        further.setdefault(image, []).append(term)
                    else:
                        result[image] = term
                # The sums may yet cancel, so there is some slack.
                if len(result) > 2 * most + len(self._summands):
                    return False
            enforce_deadline(self._deadline)
        if further:
            arithmetic.add(result, further)
        if len(result) > most:
            return False
        self._summands = result
        return True


class FloatRun(Run[complex]):
    """A run in floats, which keeps its summands in a `Table` while they are many."""

    def __init__(
        self, circuit: Circuit, amplitudes: Mapping[int, complex], deadline: float | None = None
    ) -> None:
        self._rounded = Rounded(numeric(circuit))
        self._table: Table | None = None
        super().__init__(circuit, amplitudes, self._rounded, deadline)

    def summands(self) -> dict[int, complex]:
        return self._summands if self._table is None else self._table.summands()

    def _count(self) -> int:
        return len(self._summands if self._table is None else self._table)

    def _merges(self, position: int) -> bool:
        if not self._table:
            return super()._merges(position)
        return self._table.has_partner(self._numeric.operations[position].targets)

    def _apply(self, position: int, most: int) -> bool:
        if self._table is None and len(self._summands) >= TABLE_SUMMANDS:
            self._table, self._summands = Table(self._summands, self._circuit.width), {}
        elif self._table is not None and 4 * len(self._table) < TABLE_SUMMANDS:
            self._summands, self._table = self._table.summands(), None
        if self._table is None:
            return super()._apply(position, most)
        enforce_deadline(self._deadline)
        self._rounded.count_gate(len(self._table))
        matrix = self._rounded.matrix(self._numeric.kinds[position])
        return self._table.apply(self._numeric.operations[position], matrix, self._rounded, most)


def too_many_summands(width: int, most: int) -> LimitError:
    return Limit(most_summands(width, most), "summands").exceeded(f"a state of {width:,} qubits")


def _reordered(index: int, order: Sequence[int]) -> int:
    digits = f"{index:0{len(order)}b}"
    return int("".join([digits[wire] for wire in order]), 2)
