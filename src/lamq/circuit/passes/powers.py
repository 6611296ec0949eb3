"""Whole powers of a circuit."""

from lamq.circuit.builder import Builder
from lamq.circuit.flat import Circuit, Operation
from lamq.gates import Gate
from lamq.limits import OPERATIONS


def repeated(circuit: Circuit, count: int) -> Circuit:
    """By squaring, so that a circuit with no gates may be repeated any number of times."""
    OPERATIONS.enforce(circuit.size * count, "this circuit")
    result = Circuit(circuit.width)
    for digit in f"{count:b}":
        builder, wires = Builder(circuit.width), list(range(circuit.width))
        for part in (result, result, circuit) if digit == "1" else (result, result):
            wires = builder.append(part, wires)
        result = builder.finish(wires)
    return result


def whole_power(circuit: Circuit, exponent: int) -> Circuit:
    """As `repeated`, but a lone gate takes a multiple of its angle, or loses whole periods."""
    if exponent < 0:
        return whole_power(circuit.inverse, -exponent)
    match circuit.operations:
        case (Operation(Gate() as gate) as only,) if gate.kind.is_rotation:
            turned = Gate(gate.name, (gate.angles[0] * exponent, *gate.angles[1:]))
            operations: tuple[Operation, ...] = (only._replace(gate=turned),)
        case (Operation(Gate() as gate) as only,) if gate.kind.order:
            operations = (only,) * (exponent % gate.kind.order)
        case _:
            return repeated(circuit, exponent)
    return Circuit(circuit.width, operations, circuit.phase * exponent)
