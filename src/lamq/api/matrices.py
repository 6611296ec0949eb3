"""A checked matrix with the labels of its basis, for the command line and for plots."""

from dataclasses import dataclass

from lamq.api import reduced
from lamq.api.evaluation import Endian, Engine, measured_unitary
from lamq.api.term import Term, as_bound_term, circuit_of_term
from lamq.engines import evaluation
from lamq.engines.states import is_exact
from lamq.gates import Array
from lamq.notation import bit_string
from lamq.scalars import ZERO, Scalar

_MOST_EXACT_ROWS = 16
_MOST_EXACT_GATES = 500


@dataclass(frozen=True)
class LabelledMatrix:
    """`exact` holds the same entries without rounding, if the matrix is small and has them."""

    array: Array
    deviation: float
    little_endian: bool = False
    names: tuple[list[str], list[str]] | None = None
    exact: list[list[Scalar]] | None = None

    def label(self, axis: int, position: int) -> str:
        """The basis value of a row (axis 0) or a column. Bit strings list wire 0 first."""
        width = self.array.shape[axis].bit_length() - 1
        position = _reordered(position, width) if self.little_endian else position
        if self.names:
            return self.names[axis][position]
        return bit_string(position, width)


def labelled_matrix(term: Term, endian: Endian = "big", engine: Engine = "auto") -> LabelledMatrix:
    array, deviation = measured_unitary(as_bound_term(term), endian, engine)
    names = exact = None
    if term._widths is None:
        rows, columns = reduced.bases(term)
        names = reduced.labels(rows), reduced.labels(columns)
    if len(array) <= _MOST_EXACT_ROWS and engine == "auto":
        exact = _exact_circuit_entries(term) if term._widths else reduced.exact_entries(term)
    if exact and endian == "little":
        down, across = (
            [_reordered(k, size.bit_length() - 1) for k in range(size)] for size in array.shape
        )
        exact = [[exact[row][column] for column in across] for row in down]
    return LabelledMatrix(array, deviation, endian == "little", names, exact)


def _exact_circuit_entries(term: Term) -> list[list[Scalar]] | None:
    circuit, columns = circuit_of_term(term), []
    if circuit.size > _MOST_EXACT_GATES:
        return None
    for index in range(1 << circuit.inputs):
        columns.append(evaluation.amplitudes(circuit, bit_string(index, circuit.inputs)))
        if not is_exact(columns[-1]):
            return None
    return [[column.get(row, ZERO) for column in columns] for row in range(1 << circuit.width)]


def _reordered(index: int, width: int) -> int:
    return int("0" + bit_string(index, width)[::-1], 2)
