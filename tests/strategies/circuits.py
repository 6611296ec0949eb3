"""Random flat circuits, and their matrices by a route that shares nothing with the engines."""

import cmath
import random
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from lamq.angles import HALF_TURN, NO_TURN, Angle, Parameter
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.gates import KINDS, Gate, Matrix


def random_angle(rng, exact=False):
    if exact or rng.random() < 0.4:
        return HALF_TURN * rng.randint(-8, 8) / rng.choice([1, 2, 4, 4, 3])
    return Angle.inexact(rng.uniform(-7, 7))


def random_unitary(rng, width):
    entries = np.random.default_rng(rng.getrandbits(32)).normal(size=(2, 2**width, 2**width))
    return np.linalg.qr(entries[0] + 1j * entries[1])[0]


def random_matrix(rng, width, exact=False):
    """A dense, a diagonal or a permutation matrix, the last with or without phases."""
    size = 2**width
    shape = rng.choice(["diagonal", "permutation", "monomial"] + ["dense"] * 3 * (not exact))
    if shape == "dense":
        return Matrix.from_array(random_unitary(rng, width))
    phases = [1j ** rng.randrange(4) if exact else cmath.rect(1, rng.random()) for _ in range(size)]
    array = np.eye(size) if shape == "permutation" else np.diag(phases)
    return Matrix.from_array(array if shape == "diagonal" else array[rng.sample(range(size), size)])


def _random_gate(rng, room, exact, matrices, depth, bodies):
    choice = rng.random()
    if depth and choice < 0.15:
        fitting = [body for body in bodies if body.width <= room]
        if not fitting or rng.random() < 0.6:
            width, size = rng.randint(1, min(room, 3)), rng.randint(0, 4)
            options = {"exact": exact, "matrices": matrices, "depth": depth - 1}
            fitting = [random_circuit(rng, width, size, fresh=False, order=False, **options)]
            bodies += fitting
        return Block(rng.choice(["part", "step"]), rng.choice(fitting), rng.random() < 0.3)
    if matrices and choice > 0.88:
        return random_matrix(rng, rng.randint(1, min(room, 3)), exact)
    name = rng.choice([name for name, kind in KINDS.items() if kind.width <= room] + ["X", "H"] * 2)
    gate = Gate(name, tuple(random_angle(rng, exact) for _ in range(KINDS[name].angles)))
    return gate.inverse() if rng.random() < 0.2 else gate


def random_circuit(
    seed, width, size, *, exact=False, matrices=True, depth=2, fresh=True, order=True
):
    """`size` operations on `width` wires. `seed` is a number or a `random.Random`.

    `exact` keeps to exact scalars, `depth` bounds the nesting of blocks, and the other options
    allow gates given by a matrix, fresh wires and reordered outputs.
    """
    rng = seed if isinstance(seed, random.Random) else random.Random(seed)
    operations, bodies = [], []
    for _ in range(size):
        gate = _random_gate(rng, width, exact, matrices, depth, bodies)
        count = min(width - gate.width, rng.choice([0, 0, 0, 0, 1, 1, 2, 3]))
        wires = rng.sample(range(width), gate.width + count)
        controls = tuple((wire, rng.random() < 0.7) for wire in wires[gate.width :])
        operations.append(Operation(gate, tuple(wires[: gate.width]), controls))
    return Circuit(
        width,
        tuple(operations),
        phase=random_angle(rng, exact) if rng.random() < 0.5 else NO_TURN,
        fresh=rng.randint(0, width - 1) if fresh and rng.random() < 0.3 else 0,
        order=tuple(rng.sample(range(width), width)) if order and rng.random() < 0.3 else None,
    )


def circuits(min_width=1, max_width=5, max_size=12, **options):
    """A strategy for `random_circuit`, with the same options."""
    return st.builds(
        lambda seed, width, size: random_circuit(f"{seed} {width}", width, size, **options),
        st.integers(0, 2**32),
        st.integers(min_width, max_width),
        st.integers(0, max_size),
    )


def reference_apply(circuit, inputs):
    """The circuit's matrix times `inputs`, a vector or a matrix, by index arithmetic."""
    width = circuit.width
    rows = np.arange(2**width)
    result = np.zeros((2**width, *np.shape(inputs)[1:]), dtype=complex)
    result[:: 2**circuit.fresh] = inputs

    def digit(wire):
        return rows >> (width - 1 - wire) & 1

    for gate, targets, controls in circuit.operations:
        if isinstance(gate, Block):
            array = reference_matrix(gate.body)
            array = array.conj().T if gate.adjoint else array
        else:
            array = gate.array
        firing = np.ones(2**width, dtype=bool)
        for wire, value in controls:
            firing &= digit(wire) == value
        local = sum(digit(wire) << place for place, wire in enumerate(reversed(targets)))
        groups = np.array([rows[firing & (local == index)] for index in range(len(array))])
        result[groups] = np.tensordot(array, result[groups], 1)
    places = sum(digit(wire) << place for place, wire in enumerate(reversed(circuit.outputs)))
    return cmath.exp(1j * circuit.phase.radians) * result[np.argsort(places)]


def reference_matrix(circuit):
    return reference_apply(circuit, np.eye(2**circuit.inputs))


def random_symbolic_circuit(seed, width, size, *, depth=2, functions=True):
    """A circuit most of whose angles hold parameters, and a value for each."""
    rng = random.Random(seed)
    names = ["alpha", "b", "θ[2]", "θ[10]"]
    a, b, c, d = (Angle.of(Parameter(name)) for name in names)
    unknowns = [a, b, c, d, a * b] + [Angle.call("cos", c / 3 + d)] * functions

    def angle(old):
        multiple = rng.choice(unknowns) * Angle.read(rng.choice([1, -1, 2, rng.random()]))
        return rng.choice([old, multiple, multiple + old, multiple - rng.choice(unknowns) / 3])

    def gate(old):
        if isinstance(old, Block):
            return replace(old, body=symbolic(old.body))
        return replace(old, angles=tuple(map(angle, old.angles))) if isinstance(old, Gate) else old

    def symbolic(old):
        operations = tuple(each._replace(gate=gate(each.gate)) for each in old.operations)
        return replace(old, operations=operations, phase=angle(old.phase))

    circuit = symbolic(random_circuit(rng, width, size, depth=depth, fresh=False))
    used = {parameter.name for parameter in circuit.parameters}
    return circuit, {name: rng.uniform(-7, 7) for name in names if name in used}
