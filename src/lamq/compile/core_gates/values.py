"""The values of the compiler: the core's pure values, with qubits in place of unknown Booleans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, assert_never

from lamq.core import expressions, types


class Qubit(NamedTuple):
    """The basis value that a wire held after so many changes."""

    wire: int
    version: int


@dataclass(frozen=True, eq=False)
class Pair:
    left: "Value"
    right: "Value"


@dataclass(frozen=True, eq=False)
class Injection:
    side: int
    inner: "Value"


@dataclass(frozen=True, eq=False)
class Closure:
    abstraction: expressions.Lambda
    environment: "Environment"


@dataclass(frozen=True)
class Subcircuit:
    """A gate that has a circuit of its own."""

    definition: expressions.Definition
    domain: types.Type
    codomain: types.Type


# None is the void value, and False and True are `tt` and `ff`.
Leaf = Qubit | bool
Value = None | Leaf | Pair | Injection | Closure | Subcircuit
Environment = dict[str, Value]


def register(type: types.Type, leaves: Iterator[Leaf]) -> Value:
    """The value of a tensor of qubits that has these leaves."""
    match type:
        case types.Sharp(types.Product(left, right)):
            return Pair(register(left, leaves), register(right, leaves))
    return next(leaves)


def register_leaves(type: types.Type, value: Value) -> list[Leaf] | None:
    """The leaves of a value, if it has the shape of this tensor of qubits."""
    leaves: list[Leaf] = []
    pending = [(type, value)]
    while pending:
        match pending.pop():
            case types.Sharp(types.Product(left, right)), Pair(first, second):
                pending += (right, second), (left, first)
            case types.QBIT, (Qubit() | bool()) as leaf:
                leaves.append(leaf)
            case _:
                return None
    return leaves


def tuple_leaves(value: Value, count: int) -> list[Leaf] | None:
    """The leaves of a value, if it is a tuple of so many that nests to the right."""
    parts: list[Value] = []
    while len(parts) < count - 1 and isinstance(value, Pair):
        parts.append(value.left)
        value = value.right
    leaves = [part for part in (*parts, value) if isinstance(part, Qubit | bool)]
    return leaves if len(leaves) == count else None


def aligned(values: Sequence[Value]) -> list[tuple[Leaf, ...]] | None:
    """For each leaf, what the values have there, if they differ in their leaves alone."""
    positions = []
    pending = [list(values)]
    while pending:
        parts = pending.pop()
        leaves = tuple(part for part in parts if isinstance(part, Qubit | bool))
        pairs = [part for part in parts if isinstance(part, Pair)]
        injections = [part for part in parts if isinstance(part, Injection)]
        if len(leaves) == len(parts):
            positions.append(leaves)
        elif len(pairs) == len(parts):
            pending += [pair.right for pair in pairs], [pair.left for pair in pairs]
        elif len(injections) == len(parts) and len({each.side for each in injections}) == 1:
            pending.append([injection.inner for injection in injections])
        elif leaves or any(part != parts[0] for part in parts):
            return None
    return positions


def with_leaves(value: Value, leaves: Iterator[Leaf]) -> Value:
    match value:
        case Qubit() | bool():
            return next(leaves)
        case Pair(left, right):
            return Pair(with_leaves(left, leaves), with_leaves(right, leaves))
        case Injection(side, inner):
            return Injection(side, with_leaves(inner, leaves))
        case None | Closure() | Subcircuit():
            return value
    assert_never(value)
