"""A gate on its last wires, with all the wires before those as controls."""

from collections.abc import Sequence

from lamq.circuit.builder import Builder
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.errors import ParseError
from lamq.gates import Gate, opcode
from lamq.limits import SUBCIRCUIT_DEPTH

# A wire, and False if it is a control that fires on |0⟩.
Operand = tuple[int, bool]

X, SWAP, V = Gate("X"), Gate("SWAP"), Gate("SX")


class Depths:
    """Makes the blocks of a file, and holds their chains of calls to the limit."""

    def __init__(self) -> None:
        self._depths: dict[str, int] = {}

    def block(self, name: str, body: Circuit) -> Block:
        called = (gate.name for gate, _, _ in body.operations if isinstance(gate, Block))
        self._depths[name] = 1 + max((self._depths[inner] for inner in called), default=0)
        SUBCIRCUIT_DEPTH.enforce(self._depths[name], f"`{name[:40]}`")
        return Block(name, body)


def operation(gate: Gate | Block, operands: Sequence[Operand]) -> Operation:
    if (count := len(operands) - gate.width) < 0:
        raise ParseError(f"this gate takes {gate.width} wire{'s' * (gate.width > 1)} at least")
    if not all(value for _, value in operands[count:]):
        raise ParseError("only a control can be negated")
    if len({wire for wire, _ in operands}) < len(operands):
        raise ParseError("this gate is given the same wire twice")
    return Operation(gate, tuple([wire for wire, _ in operands[count:]]), tuple(operands[:count]))


def peres(operands: Sequence[Operand]) -> list[Operation]:
    """A Toffoli gate onto the last wire, and then one onto the last but one."""
    if len(operands) < 3:
        raise ParseError("a Peres gate takes 3 wires at least")
    return [operation(X, operands), operation(X, operands[:-1])]


def add(builder: Builder, operations: Sequence[Operation]) -> None:
    for each in operations:
        gate, _, controls = each
        if isinstance(gate, Gate) and not gate.angles and all(value for _, value in controls):
            builder.add_named(opcode(gate.name, gate.adjoint), each.wires)
        else:
            builder.add(each)


def require_count(word: str, stated: str | None, operands: Sequence[Operand]) -> None:
    """A name such as `t3` states the number of its wires."""
    if stated and int(stated) != len(operands):
        raise ParseError(f"`{word}` takes {int(stated)} wires, but is given {len(operands)}")
