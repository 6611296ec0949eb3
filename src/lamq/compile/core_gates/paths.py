"""A path: the linear steps that one branch of a term takes from the input wires to its value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from lamq.circuit.flat import Operation
from lamq.circuit.synthesis.one_qubit import cnot
from lamq.circuit.synthesis.tables import Vector
from lamq.compile.core_gates.values import Leaf, Qubit, Value
from lamq.scalars import ONE, Scalar


class Unstructured(Exception):
    """The term, or the part of it at hand, has no structure that the compiler can use."""


class Overwritten(Exception):
    """A qubit is read after its wire has changed, so the term shares it in the basis."""

    def __init__(self, qubit: Qubit) -> None:
        self.qubit = qubit


@dataclass(frozen=True)
class Test:
    """Keeps only the part of the state where the wire has this value. No later step uses it."""

    wire: int
    value: bool


@dataclass(frozen=True)
class Exclusion:
    """Keeps only the part of the state where the wires hold none of the kets."""

    wires: tuple[int, ...]
    kets: frozenset[int]


@dataclass(frozen=True)
class Preparation:
    """Adds the next wires, in a state of norm 1."""

    wires: tuple[int, ...]
    state: Vector


@dataclass(frozen=True)
class Scale:
    factor: Scalar


@dataclass(frozen=True)
class Renewal:
    """Marks the wires whose basis values the steps just before may have changed."""

    wires: tuple[int, ...]


Effect = Operation | Test | Exclusion | Preparation | Scale | Renewal


@dataclass(frozen=True)
class Path:
    """`forked` says that the path is one of several that have yet to be merged."""

    versions: tuple[int, ...]
    steps: tuple[Effect, ...] = ()
    tested: dict[int, bool] = field(default_factory=dict)
    forked: bool = False

    @property
    def width(self) -> int:
        return len(self.versions)

    def then(self, *steps: Effect) -> "Path":
        versions, tested = list(self.versions), dict(self.tested)
        for step in steps:
            match step:
                case Test(wire, value):
                    tested[wire] = value
                case Preparation(wires):
                    versions += [0] * len(wires)
                case Renewal(wires):
                    for wire in wires:
                        versions[wire] += 1
                case Operation() | Exclusion() | Scale():
                    pass
                case _:
                    assert_never(step)
        return Path(tuple(versions), self.steps + steps, tested, self.forked)

    def fork(self, *steps: Effect) -> "Path":
        return replace(self.then(*steps), forked=True)

    def qubit(self, wire: int) -> Qubit:
        return Qubit(wire, self.versions[wire])

    def read(self, leaf: Leaf) -> Leaf:
        """The leaf's Boolean, where the path has tested it."""
        if isinstance(leaf, bool):
            return leaf
        if leaf.version != self.versions[leaf.wire]:
            raise Overwritten(leaf)
        return self.tested.get(leaf.wire, leaf)

    def with_fresh(self, count: int, state: Vector | None = None) -> tuple["Path", list[int]]:
        wires = range(self.width, self.width + count)
        path = self.then(Preparation(tuple(wires), state or {0: ONE})) if count else self
        return path, list(wires)

    def on_wires(
        self, leaves: Sequence[Leaf], kept: Iterable[int] = ()
    ) -> tuple["Path", list[int]]:
        """A wire of its own for each leaf: a fresh one for a Boolean, and a copy in the basis for
        a qubit that comes again or whose wire is to be `kept`."""
        path, wires, taken = self, [], set(kept)
        for leaf in map(self.read, leaves):
            if isinstance(leaf, bool):
                path, [wire] = path.with_fresh(1, {int(leaf): ONE})
            elif leaf.wire in taken:
                path, [wire] = path.with_fresh(1)
                path = path.then(cnot(leaf.wire, wire))
            else:
                wire = leaf.wire
            taken.add(wire)
            wires.append(wire)
        return path, wires


class Outcome(NamedTuple):
    path: Path
    value: Value
