"""Checks of a circuit against what it is claimed to be."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lamq.circuit.flat import Block, Circuit
from lamq.circuit.passes.binding import bind
from lamq.engines.evaluation import state
from lamq.engines.numeric import EPSILON
from lamq.errors import InputError
from lamq.gates import Array
from lamq.scalars import ONE

WIDEST = 16
TOLERANCE = 1e-10
_SAMPLES = 64


def samples(*circuits: Circuit) -> Iterator[tuple[dict[str, float], list[Circuit]]]:
    """A few values for the parameters at which all angles are defined, and the circuits there."""
    names = sorted({parameter.name for circuit in circuits for parameter in circuit.parameters})
    random = np.random.default_rng(0)
    # Large values show a phase that is lost after a whole turn, and small ones suit `log`, `acos`.
    for low, high in ((-13, -7), (7, 13), (0, 1)) if names else ((0, 0),):
        values = dict(zip(names, random.uniform(low, high, len(names)).tolist(), strict=True))
        try:
            yield values, [bind(circuit, values) for circuit in circuits]
        except InputError:
            continue


def deviation(first: Circuit, second: Circuit | Array) -> float:
    """How far apart the two put a random vector, phase included. They have `WIDEST` wires at most.

    The vector's entries are of size one, so a difference on one basis state is not diluted.
    """
    if first.parameters or (isinstance(second, Circuit) and second.parameters):
        assert isinstance(second, Circuit)
        return max((deviation(*pair) for _, pair in samples(first, second)), default=math.inf)
    parts = np.random.default_rng(0).standard_normal((2, 2**first.width))
    scale = np.linalg.norm(parts)
    vector = (parts[0] + 1j * parts[1]) / scale
    other = state(second, vector.copy()) if isinstance(second, Circuit) else second @ vector
    return float(np.abs(state(first, vector) - other).max() * scale)


def same_map(first: Circuit, second: Circuit | Array, tolerance: float = TOLERANCE) -> bool:
    return deviation(first, second) <= tolerance


def rounding(circuit: Circuit) -> float:
    """A deviation that floating point alone explains."""
    return 1e-13 + 8 * EPSILON * circuit.size


def acts_as_controlled(circuit: Circuit, gate: Circuit) -> bool:
    """Whether a circuit is a gate under closed controls.

    Past `WIDEST` wires this is a sample: runs of ones, and inputs with few or with many zeros.
    """
    width = circuit.width
    if gate.parameters:
        sampled = [acts_as_controlled(*pair) for _, pair in samples(circuit, gate)]
        return bool(sampled) and all(sampled)
    if width <= WIDEST:
        return same_map(circuit, gate, rounding(circuit))
    random, wires = np.random.default_rng(0), np.arange(width)[:, None]
    cuts = np.r_[width - 1, width, random.integers(width, size=_SAMPLES)]
    noise = random.random((width, len(cuts))) < random.random(len(cuts))
    bits = np.hstack([wires != cuts, wires < cuts, wires > cuts, noise, noise | (wires < cuts)])
    found, wanted = _product_states(circuit, bits), _product_states(gate, bits)
    if found is None or wanted is None:
        return False
    return bool(np.abs((wanted.conj() * found).sum(axis=1).prod(axis=0) - 1).max() <= TOLERANCE)


def _product_states(circuit: Circuit, bits: NDArray[np.bool_]) -> Array | None:
    """The outputs by wire, value and input; None if a control is ever in superposition.

    Qiskit's ladders of Toffoli gates hold many wires in superposition, but entangle none.
    """
    states = np.stack([~bits, bits], axis=1).astype(np.complex128)
    states[0] *= complex(circuit.phase.factor)
    for gate, (target,), controls in circuit.operations:
        assert not isinstance(gate, Block)
        weights = np.abs(states[[wire for wire, _ in controls]])
        if weights.min(axis=1).max(initial=0) > TOLERANCE:
            return None
        fires = (weights[:, 1] > 0.5).all(axis=0)
        np.copyto(states[target], gate.array @ states[target], where=fires)
    return states


def same_gates(first: Circuit, second: Circuit) -> bool:
    first, second = first.flattened(), second.flattened()
    gap = first.phase - second.phase
    return first.operations == second.operations and not gap.terms and gap.factor.is_close(ONE)
