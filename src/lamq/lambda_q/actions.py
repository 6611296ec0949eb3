"""What gates and core terms do to basis states, column by column and with exact scalars."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

from lamq.core import expressions as core
from lamq.core.basis import bits_of_value, value_of_bits
from lamq.core.distribution import Distribution
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.core.types import PureArrow
from lamq.gates import Gate, Matrix
from lamq.lambda_q import terms
from lamq.lambda_q.types import Circ
from lamq.limits import MATRIX_QUBITS
from lamq.scalars import ZERO, Scalar

# The rows that are not zero, with their entries. The first qubit is the most significant.
Column = Sequence[tuple[int, Scalar]]


class Action:
    """A map on `width` qubits, whose columns are found as they are needed."""

    def __init__(
        self, width: int, column: Callable[[int], Column], *, involution: bool = False
    ) -> None:
        self.width = width
        self.column = lru_cache(maxsize=2**14)(column)
        self._involution = involution

    @cached_property
    def inverse(self) -> "Action":
        if self._involution:
            return self
        MATRIX_QUBITS.enforce(self.width, "a `term` that this evaluator must invert")
        columns: list[list[tuple[int, Scalar]]] = [[] for _ in range(2**self.width)]
        for source in range(2**self.width):
            for target, entry in self.column(source):
                columns[target].append((source, entry.conjugate()))
        return Action(self.width, columns.__getitem__)


@lru_cache(maxsize=1024)
def _named_action(gate: Gate) -> Action:
    return _matrix_action(gate)


def _matrix_action(gate: Gate | Matrix) -> Action:
    return Action(
        gate.width, lambda k: [(r, row[k]) for r, row in enumerate(gate.rows) if row[k] != ZERO]
    )


def gate_action(gate: Gate | Matrix) -> Action:
    return _named_action(gate) if isinstance(gate, Gate) else _matrix_action(gate)


def core_action(term: terms.CoreTerm) -> Action:
    """By reduction. Fresh qubits come last, and are |0⟩ in the columns that mean anything."""
    reducer = Reducer(keep_zeros=False)
    meaning, declared = lower(core.Constant(term.definition)), term.definition.type
    inputs, outputs = (
        (term.type.domain.width, term.type.codomain.width)
        if isinstance(term.type, Circ)
        else (0, term.type.width)
    )

    def column(index: int) -> Column:
        if isinstance(declared, PureArrow):
            value = value_of_bits(declared.domain, f"{index >> outputs - inputs:0{inputs}b}")
            result = reducer.apply(meaning, Distribution.of(value))
        else:
            result = reducer.value(meaning)
        return [(int(bits_of_value(value) or "", 2), entry) for value, entry in result.items()]

    return Action(outputs, column)
