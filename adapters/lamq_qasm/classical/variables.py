"""What names stand for, the scopes that hold them, and the parts that an index picks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, TypeVar

from lamq.errors import ParseError
from lamq_qasm.classical.values import Outcome, Type, Value

Item = TypeVar("Item")

BUILT_IN = {
    **dict.fromkeys(["pi", "π"], math.pi),
    **dict.fromkeys(["tau", "τ"], math.tau),
    **dict.fromkeys(["euler", "ℇ"], math.e),
}


class Qubits(NamedTuple):
    """A register, or a `single` qubit, which a broadcast repeats."""

    wires: Sequence[int]
    single: bool = False


@dataclass(eq=False, slots=True)
class Variable:
    """A number or a constant. `depth` counts the tests of measured bits around the block in which
    its value holds. It `is_undetermined` after a block that may or may not have assigned to it."""

    type: Type
    value: Value | None = None
    constant: bool = False
    depth: int = 0
    is_counter: bool = False
    is_input: bool = False
    is_undetermined: bool = False


@dataclass(eq=False, slots=True)
class Cell:
    """One bit of a variable. Those of global variables are each a `bit` of the circuit."""

    value: Outcome | int = 0
    bit: int | None = None
    depth: int = 0


class Register(NamedTuple):
    """A variable of type `bit[n]` or a part of one. Parts and aliases share their cells."""

    cells: Sequence[Cell]


class Array(NamedTuple):
    """Slices and the arguments of subroutines share their items."""

    items: Sequence["Array | Variable"]


class Digits(NamedTuple):
    """Some of the bits of an integer or an angle."""

    variable: Variable
    positions: Sequence[int]


Entity: TypeAlias = Qubits | Variable | Register | Array | Digits


class Slice(NamedTuple):
    """A range of OpenQASM, which includes both of its ends."""

    start: int | None
    step: int
    end: int | None


Selector: TypeAlias = int | Slice | tuple[int, ...]


def inclusive(start: int, step: int, end: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)


def selected(items: Sequence[Item], selector: Selector) -> Sequence[Item]:
    """The items that a selector picks. Negative indices count from the end."""
    size = len(items)
    if not isinstance(selector, Slice):
        indices = (selector,) if isinstance(selector, int) else selector
        return [items[_position(index, size)] for index in indices]
    start, step, end = selector
    first, last = (0, size - 1) if step > 0 else (size - 1, 0)
    positions = inclusive(
        first if start is None else _position(start, size),
        step,
        last if end is None else _position(end, size),
    )
    if not positions:
        return ()
    return items[positions.start : positions.stop if positions.stop >= 0 else None : step]


def _position(index: int, size: int) -> int:
    if not -size <= index < size:
        shown = f"the index {index}" if abs(index) < 10**18 else "this index"
        raise ParseError(f"{shown} is out of range for a size of {size}")
    return index % size


@dataclass(eq=False, slots=True)
class Scope:
    """The global one keeps its `used_built_ins`, since gates made with those are remembered."""

    parent: "Scope | None" = None
    names: dict[str, Entity] = field(default_factory=dict)
    used_built_ins: frozenset[str] = frozenset()

    def declare(self, name: str, entity: Entity) -> None:
        if name in self.names:
            raise ParseError(f"`{name}` has been declared already")
        if name in self.used_built_ins:
            title = f"`{name}` has been used as the built-in constant already"
            raise ParseError(title, hint="choose another name")
        self.names[name] = entity


def built_in_scope() -> Scope:
    constants: dict[str, Entity] = {
        name: Variable(Type("float"), value, constant=True) for name, value in BUILT_IN.items()
    }
    return Scope(None, constants)
