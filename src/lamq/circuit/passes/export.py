"""Puts a circuit in the form that the exporters take."""

from dataclasses import replace

from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.passes.control import control


def exportable(circuit: Circuit) -> Circuit:
    """The same map, gate for gate, with its outputs in place and no block under controls.

    A controlled block becomes a block of the controlled body, which all its uses share.
    """
    bodies: dict[tuple[Circuit, tuple[bool, ...]], Circuit] = {}

    def resolved(body: Circuit) -> Circuit:
        operations = tuple([resolve(operation) for operation in body.operations])
        return body if operations == body.operations else replace(body, operations=operations)

    def resolve(operation: Operation) -> Operation:
        block = operation.gate
        if not isinstance(block, Block):
            return operation
        values = tuple(value for _, value in operation.controls)
        if (block.body, values) not in bodies:
            bodies[block.body, values] = resolved(control(block.body, values))
        name = _prefix(values) + block.name
        return Operation(Block(name, bodies[block.body, values], block.adjoint), operation.wires)

    return resolved(circuit.with_swaps())


def _prefix(values: tuple[bool, ...]) -> str:
    if len(values) > 3:
        return f"c{len(values)}_"
    return "".join("c" if value else "n" for value in values) + "_" if values else ""
