"""Gives values to a circuit's parameters.

An optimiser binds one circuit many times, so its angles are set out once as a sparse linear map.
Binding all the parameters then only computes a new column of radians.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from lamq.angles import Angle, Call, Parameter, unbound
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.operations import LazyOperations
from lamq.errors import InputError
from lamq.gates import Gate, Matrix

Values = Mapping[str, float]


def require_bound(circuit: Circuit) -> None:
    if circuit.parameters:
        raise unbound(circuit.parameters)


def bind(circuit: Circuit, values: Values) -> Circuit:
    """The circuit with the parameters that `values` names replaced. Other names are ignored."""
    if not circuit.parameters:
        return circuit
    if not all(parameter.name in values for parameter in circuit.parameters):
        return substituted(circuit, values)
    if (linear := _linear_maps.get(circuit)) is None:
        linear = _linear_maps[circuit] = _LinearMap(circuit.flattened())
    operations, phase = linear.at(values)
    flat = replace(circuit, operations=operations, phase=phase, idle_parameters=frozenset())
    known = {"size": len(operations), "parameters": frozenset(), "_flattened": None}
    vars(flat).update(known)
    if circuit.flattened() is circuit:
        return flat
    # The blocks stay for an export, but an engine runs `flat` and never opens them.
    later = _Substituted(circuit, dict(values))
    result = replace(flat, operations=later, phase=circuit.phase.bound(values))
    vars(result).update(known, size=circuit.size, _flattened=flat)
    return result


def substituted(circuit: Circuit, values: Values) -> Circuit:
    """What `bind` gives, worked out gate by gate."""
    idle = frozenset(each for each in circuit.idle_parameters if each.name not in values)
    return replace(with_angles(circuit, lambda angle: angle.bound(values)), idle_parameters=idle)


def with_angles(circuit: Circuit, change: Callable[[Angle], Angle]) -> Circuit:
    """The circuit with each angle that holds a parameter changed, in its blocks too."""
    bodies: dict[Circuit, Circuit] = {}

    def angle(old: Angle) -> Angle:
        return change(old) if old.terms else old

    def gate(old: Gate | Matrix | Block) -> Gate | Matrix | Block:
        if isinstance(old, Block):
            return replace(old, body=body(old.body))
        if isinstance(old, Gate) and old.angles:
            return Gate(old.name, tuple(map(angle, old.angles)))
        return old

    def body(old: Circuit) -> Circuit:
        if old.parameters and old not in bodies:
            operations = tuple([Operation(gate(g), on, when) for g, on, when in old.operations])
            bodies[old] = replace(old, operations=operations, phase=angle(old.phase))
        return bodies.get(old, old)

    return body(circuit)


class _LinearMap:
    """The angles that hold parameters, and last the phase, in terms of their unknowns."""

    def __init__(self, flat: Circuit) -> None:
        columns = flat.columns
        places = {
            (row, position): angle
            for row, gate in columns.stated.items()
            if isinstance(gate, Gate)
            for position, angle in enumerate(gate.angles)
            if angle.terms
        }
        rows = {row for row, _ in places}
        stated = {row: gate for row, gate in columns.stated.items() if row not in rows}
        self._columns = replace(columns, stated=stated)
        self._places = tuple(np.array(list(places), np.intp).reshape(-1, 2).T)
        self._phase = flat.phase
        angles = [*places.values(), flat.phase]
        numbers: dict[Parameter | Call, int] = {}
        entries = [
            (slot, numbers.setdefault(unknown, len(numbers)), complex(coefficient).real)
            for slot, angle in enumerate(angles)
            for unknown, coefficient in angle.terms
        ]
        slots, unknowns, self._coefficients = np.array(entries).reshape(-1, 3).T
        self._slots, self._numbers = slots.astype(np.intp), unknowns.astype(np.intp)
        self._constants = np.array([Angle(angle.constant).radians for angle in angles])
        self._unknowns = [
            unknown.name if isinstance(unknown, Parameter) else Angle.of(unknown)
            for unknown in numbers
        ]

    def at(self, values: Values) -> tuple[Sequence[Operation], Angle]:
        given = [values[u] if isinstance(u, str) else u.evaluate(values) for u in self._unknowns]
        with np.errstate(all="ignore"):
            weights = self._coefficients * np.array(given)[self._numbers]
            found = self._constants + np.bincount(self._slots, weights, len(self._constants))
        if not np.isfinite(found).all():
            raise InputError("at these values, an angle has no finite value")
        radians = self._columns.radians.copy()
        radians[self._places] = found[:-1]
        phase = Angle.read(float(found[-1])) if self._phase.terms else self._phase
        return replace(self._columns, radians=radians), phase


_linear_maps: WeakKeyDictionary[Circuit, _LinearMap] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class _Substituted(LazyOperations):
    """The operations of `substituted`, once something asks for them."""

    template: Circuit
    values: Values

    def _operations(self) -> tuple[Operation, ...]:
        return tuple(substituted(self.template, self.values).operations)

    def __len__(self) -> int:
        return len(self.template.operations)
