"""Named wires, grouped into the tuples and patterns of a quantum type."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from lamq.lambda_q import terms
from lamq.lambda_q.types import QBIT, QuantumType, Tensor

_Tree = TypeVar("_Tree")


def grouped(
    shape: QuantumType, leaves: Iterator[_Tree], join: Callable[[tuple[_Tree, ...]], _Tree]
) -> _Tree:
    """As many of the leaves as the type has qubits, grouped as it groups them."""
    if isinstance(shape, Tensor):
        return join(tuple([grouped(part, leaves, join) for part in shape.parts]))
    return next(leaves)


def wire_tuple(shape: QuantumType, names: Iterable[str]) -> terms.Term:
    leaves: Iterator[terms.Term] = map(terms.Variable, names)
    return grouped(shape, leaves, terms.Tuple)


def wire_pattern(shape: QuantumType, names: Iterable[str]) -> terms.Pattern:
    leaves: Iterator[terms.Pattern] = (terms.Binder(name, QBIT) for name in names)
    return grouped(shape, leaves, terms.TuplePattern)


def tuple_of(pattern: terms.Pattern) -> terms.Term:
    """The term that puts together what the pattern takes apart."""
    if isinstance(pattern, terms.Binder):
        return terms.Variable(pattern.name)
    return terms.Tuple(tuple([tuple_of(part) for part in pattern.parts]))
