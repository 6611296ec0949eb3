"""A circuit as few steps: gates on one or two wires are multiplied together where that pays.

Swaps and the order of the outputs cost nothing, since each qubit starts at the bit of the index at
which it has to end.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines.deadlines import enforce_deadline
from lamq.engines.dense.steps import Phase, Step, cost, single_bits, steps_of
from lamq.engines.numeric import mixes, numeric
from lamq.gates import Array, Gate

_IDENTITY = np.eye(4, dtype=np.complex128)
# The costs, as in `steps.cost`, of a full matrix on two bits, on one, and of any other small gate.
_PAIR_COST, _SINGLE_COST, _CHEAP_COST = 2.0, 1.2, 0.25
_EXCHANGED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


class Fused(NamedTuple):
    """`factor` times the steps in turn. Input wire k starts at the bit `entries[k]`."""

    steps: list[Step]
    factor: complex
    entries: list[int]


class _Action(NamedTuple):
    matrix: Array
    bits: tuple[int, ...]
    mask: int = 0
    value: int = 0


@dataclass(slots=True)
class _Cluster:
    """Actions in turn. If `pair` is set they keep to its two bits, the larger first."""

    pair: tuple[int, int] | None
    actions: list[_Action] = field(default_factory=list)
    cost: float = 0.0

    def add(self, action: _Action) -> None:
        self.actions.append(action)
        if self.cost < _PAIR_COST:
            full = _PAIR_COST if len(action.bits) == 2 else _SINGLE_COST
            self.cost += full if mixes(action.matrix) else _CHEAP_COST


def fuse(circuit: Circuit, little_endian: bool, deadline: float | None = None) -> Fused:
    actions, entries = _placed(circuit, little_endian)
    steps, factor = [], complex(numeric(circuit).factor)
    for cluster in _clusters(actions, deadline):
        enforce_deadline(deadline)
        for step in _cheapest(cluster):
            if isinstance(step, Phase) and not step.mask:
                factor *= step.factor
            else:
                steps.append(step)
    return Fused(steps, factor, entries)


def _placed(circuit: Circuit, little_endian: bool) -> tuple[list[_Action], list[int]]:
    """The gates other than swaps on bits of the index, and the bit at which each wire starts."""
    flat = numeric(circuit)
    bit_of = [0] * circuit.width
    for place, wire in enumerate(circuit.outputs if little_endian else circuit.outputs[::-1]):
        bit_of[wire] = 1 << place
    actions = []
    for (gate, targets, controls), kind in zip(
        reversed(flat.operations), reversed(flat.kinds), strict=True
    ):
        if isinstance(gate, Gate) and gate.name == "SWAP" and not controls:
            first, second = targets
            bit_of[first], bit_of[second] = bit_of[second], bit_of[first]
            continue
        mask = value = 0
        for wire, fires in controls:
            mask, value = mask | bit_of[wire], value | bit_of[wire] * bool(fires)
        actions.append(_Action(flat.arrays[kind], tuple([bit_of[w] for w in targets]), mask, value))
    actions.reverse()
    return actions, bit_of


def _clusters(actions: list[_Action], deadline: float | None) -> list[_Cluster]:
    """Group the actions. Those on one bit are multiplied, and wait for a cluster to take them."""
    clusters: list[_Cluster] = []
    latest: dict[int, _Cluster] = {}
    waiting: dict[int, Array] = {}

    def release(bit: int, taker: _Cluster) -> None:
        if bit in waiting:
            # A cluster that will be one full matrix anyway takes more for nothing.
            before = latest.get(bit)
            free = before is not None and before.pair and before.cost >= _PAIR_COST
            (before if before and free else taker).add(_Action(waiting.pop(bit), (bit,)))

    for action in actions:
        matrix, bits, mask, _ = action
        if len(bits) == 1 and not mask:
            earlier = waiting.get(bits[0])
            waiting[bits[0]] = matrix if earlier is None else matrix.dot(earlier)
            continue
        enforce_deadline(deadline)
        touched = single_bits(mask | sum(bits))
        pair = (touched[1], touched[0]) if len(touched) == 2 else None
        cluster = latest.get(touched[0]) if pair else None
        if cluster is None or cluster.pair != pair or latest[touched[1]] is not cluster:
            clusters.append(cluster := _Cluster(pair))
        for bit in touched:
            release(bit, cluster)
            latest[bit] = cluster
        cluster.add(action)
    clusters.append(_Cluster(None))
    for bit in list(waiting):
        release(bit, clusters[-1])
    return clusters


def _cheapest(cluster: _Cluster) -> list[Step]:
    """The cluster as one matrix or gate by gate, whichever costs less."""
    if cluster.pair and len(cluster.actions) > 1:
        product = _on_pair(cluster.actions[0], cluster.pair)
        for action in cluster.actions[1:]:
            product = _on_pair(action, cluster.pair).dot(product)
        whole = steps_of(product, cluster.pair)
        if cluster.cost >= min(_PAIR_COST, sum(map(cost, whole))):
            return whole
    return [step for action in cluster.actions for step in steps_of(*action)]


def _on_pair(action: _Action, pair: tuple[int, int]) -> Array:
    """The action's matrix on both bits of the pair."""
    matrix, bits, mask, value = action
    if len(bits) == 2:
        return matrix if bits == pair else matrix[_EXCHANGED]
    full = _IDENTITY.copy()
    for other in (bool(value),) if mask else (0, 1):
        part = slice(other, 4, 2) if bits[0] == pair[0] else slice(2 * other, 2 * other + 2)
        full[part, part] = matrix
    return full
