"""Which simulator and method take a job, and its input in the form that they need."""

import math
from collections import Counter
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Literal, Protocol

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines import memory
from lamq.engines.states import Initial, VectorView, complex_summands
from lamq.errors import LimitError
from lamq.gates import Array
from lamq.limits import BOND

if TYPE_CHECKING:
    from lamq_qiskit.simulation.aer import MatrixProductSimulation
    from lamq_qiskit.simulation.programs import Program

Simulator = Literal["aer", "cirq"]

NAMES: dict[Simulator, str] = {"aer": "Aer", "cirq": "Cirq"}
# Past this width a matrix product state is tried before a vector.
_WIDEST_VECTOR = 24
# The vectors that are alive at once: input, normal form, and the simulators' own copies.
_COPIES = 10
# With more entanglement than this, a vector that fits in memory is the quicker way.
_BOND_BESIDE_VECTOR = 16
_KETS = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1)}


class VectorSimulation(Protocol):
    def state(self, vector: Array) -> Array: ...

    def counts(self, vector: Array, shots: int, seeds: np.random.Generator) -> Counter[str]: ...


def vectors_fit(width: int) -> bool:
    return memory.fits(_COPIES * memory.AMPLITUDE_BYTES << width)


def is_wide(circuit: Circuit, initial: Initial | None) -> bool:
    """Whether Aer's matrix-product-state method comes first."""
    if isinstance(initial, np.ndarray | VectorView):
        return False
    return circuit.width > _WIDEST_VECTOR or not vectors_fit(circuit.width)


def vector_simulation(simulator: Simulator, circuit: Circuit) -> VectorSimulation:
    what = f"{NAMES[simulator]}'s state vector simulation of {circuit.width:,} qubits"
    try:
        memory.require(_COPIES * memory.AMPLITUDE_BYTES << circuit.width, what)
    except LimitError as error:
        if simulator == "cirq":
            error.noting("Aer takes wider terms, as matrix product states")
        raise
    if simulator == "aer":
        from lamq_qiskit.simulation import aer

        return aer.VectorSimulation(qiskit_export(circuit))
    from lamq_cirq import simulation, writing

    return simulation.VectorSimulation(writing.write(circuit))


def qiskit_export(circuit: Circuit) -> "Program":
    from lamq_qiskit import writing
    from lamq_qiskit.simulation.programs import program_of

    return program_of(writing.write(circuit))


def matrix_product_simulation(program: "Program") -> "MatrixProductSimulation":
    from lamq_qiskit.simulation.aer import MatrixProductSimulation

    bond = replace(BOND, most=_BOND_BESIDE_VECTOR) if vectors_fit(program.width) else BOND
    return MatrixProductSimulation(program, bond)


def as_vector(initial: Initial, width: int, fresh: int = 0) -> Array:
    """The state on all the wires, with norm one. No engine has a hand in it."""
    vector = np.zeros(1 << width, dtype=np.complex128)
    inputs = vector[:: 1 << fresh]
    if isinstance(initial, str):
        signs = [np.array(_KETS[symbol], np.int8) for symbol in initial]
        inputs[:] = reduce(lambda left, right: np.kron(left, right), signs, np.ones(1, np.int8))
    elif isinstance(initial, np.ndarray | VectorView):
        inputs[:] = initial.vector if isinstance(initial, VectorView) else initial
    else:
        inputs[list(initial)] = [complex(amplitude) for amplitude in initial.values()]
    vector /= np.linalg.norm(vector)
    return vector


def as_sparse(initial: Initial, fresh: int = 0) -> str | dict[int, complex]:
    """The state on all the wires, with norm one, as a ket or as its summands."""
    if isinstance(initial, str):
        return initial + "0" * fresh
    summands = complex_summands(initial)
    norm = math.hypot(*map(abs, summands.values()))
    return {index << fresh: amplitude / norm for index, amplitude in summands.items()}


def sample(
    circuit: Circuit, initial: Initial, simulator: Simulator, shots: int, seed: int | None
) -> Counter[str]:
    seeds = np.random.default_rng(seed)
    if simulator == "aer" and is_wide(circuit, initial):
        try:
            sparse = as_sparse(initial, circuit.fresh)
            return matrix_product_simulation(qiskit_export(circuit)).counts(sparse, shots, seeds)
        except LimitError:
            if not vectors_fit(circuit.width):
                raise
    simulation = vector_simulation(simulator, circuit)
    return simulation.counts(as_vector(initial, circuit.width, circuit.fresh), shots, seeds)
