"""Circuits for classical functions, given by their values with input bit 0 most significant."""

from collections.abc import Iterable, Sequence

from lamq.angles import HALF_TURN, NO_TURN
from lamq.circuit.flat import Circuit, Controls, Operation
from lamq.circuit.passes.inverse_pairs import cancelled
from lamq.circuit.synthesis.cubes import Cover, cover, function_of
from lamq.circuit.synthesis.one_qubit import cnot, flip, phase_where
from lamq.limits import ORACLE_BITS
from lamq.scalars import MINUS_ONE


def oracle(table: Sequence[int], inputs: int, outputs: int) -> Circuit:
    """(x, y) ↦ (x, y ⊕ table[x])."""
    ORACLE_BITS.enforce(inputs, "the function")
    operations = []
    for output in range(outputs):
        bits = (value >> (outputs - 1 - output) & 1 for value in table)
        operations += flip_where(bits, range(inputs), inputs + output)
    return Circuit(inputs + outputs, tuple(cancelled(operations)))


def phase_oracle(table: Sequence[int], inputs: int) -> Circuit:
    """x ↦ (−1)^table[x]·x."""
    ORACLE_BITS.enforce(inputs, "the function")
    found = cover(function_of(table), inputs)
    signs = [gate for cube in found.cubes if cube for gate in phase_where(MINUS_ONE, cube)]
    operations = cancelled(_in_variables(found, range(inputs), signs))
    return Circuit(inputs, tuple(operations), HALF_TURN if () in found.cubes else NO_TURN)


def flip_where(values: Iterable[int], wires: Sequence[int], target: int) -> list[Operation]:
    """Operations that flip `target` where the function of `wires` with these values is 1."""
    found = cover(function_of(values), len(wires))

    def placed(cube: Controls) -> Controls:
        return tuple((wires[variable], value) for variable, value in cube)

    return _in_variables(found, wires, [flip(target, placed(cube)) for cube in found.cubes])


def _in_variables(found: Cover, wires: Sequence[int], inner: list[Operation]) -> list[Operation]:
    changes = [cnot(wires[source], wires[target]) for source, target in found.changes]
    return [*changes, *inner, *reversed(changes)]
