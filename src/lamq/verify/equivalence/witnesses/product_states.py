"""States of any width that stay products of small clusters of wires.

An adder or a Fourier transform on a basis state is one, though the transform has 2^n summands.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from lamq.engines.deadlines import enforce_deadline
from lamq.gates import Array
from lamq.limits import Limit
from lamq.verify.equivalence.fusion import ControlledPhase, Fused, Piece
from lamq.verify.equivalence.linear_algebra import applied, leading, matching, norm
from lamq.verify.equivalence.witnesses.preparation import KETS, SYMBOLS, nearest_string

_CLUSTER = Limit(12, "entangled wires")
_COMPARED = Limit(20, "entangled wires")


@dataclass(eq=False, slots=True)
class Cluster:
    wires: tuple[int, ...]
    vector: Array


class ProductState:
    """The output of a fused circuit on a string, without its global phase, within `error`.

    A wire leaves its cluster when that changes the state by `tolerance` or less.
    """

    def __init__(self, circuit: Fused, string: str, tolerance: float, deadline: float) -> None:
        self.error = circuit.error
        self._tolerance = tolerance
        symbols = string.ljust(len(circuit.outputs), "0")
        self._cluster_at = [Cluster((w,), KETS[SYMBOLS.index(s)]) for w, s in enumerate(symbols)]
        for piece in circuit.pieces:
            enforce_deadline(deadline)
            self._apply(piece)
        position = {wire: place for place, wire in enumerate(circuit.outputs)}
        for cluster in self.clusters:
            self._place(Cluster(tuple(position[wire] for wire in cluster.wires), cluster.vector))

    @property
    def clusters(self) -> list[Cluster]:
        return list(dict.fromkeys(self._cluster_at))

    def vector(self, wires: Sequence[int]) -> Array:
        """The state of wires that make up whole clusters."""
        joined = self._joined(wires, _COMPARED)
        return joined.vector[leading(len(joined.vector), tuple(map(joined.wires.index, wires)))]

    def summands(self, most: int) -> dict[int, complex] | None:
        """The amplitudes that stand out from rounding, unless there are more than `most`."""
        amplitudes, last = {0: 1 + 0j}, len(self._cluster_at) - 1
        for cluster in self.clusters:
            indices = np.flatnonzero(np.abs(cluster.vector) > 1e-13).tolist()
            if len(indices) * len(amplitudes) > most:
                return None
            places = list(enumerate(reversed(cluster.wires)))
            local = {
                sum((index >> bit & 1) << last - wire for bit, wire in places): cluster.vector[
                    index
                ]
                for index in indices
            }
            amplitudes = {i | j: a * b for i, a in amplitudes.items() for j, b in local.items()}
        return amplitudes

    def nearest_string(self) -> str:
        symbols: dict[int, str] = {}
        for cluster in self.clusters:
            symbols.update(zip(cluster.wires, nearest_string(cluster.vector), strict=True))
        return "".join(symbols[wire] for wire in sorted(symbols))

    def _apply(self, piece: Piece) -> None:
        if isinstance(piece, ControlledPhase):
            return self._apply_phase(piece)
        cluster = self._joined(piece.wires, _CLUSTER)
        if cluster.wires == piece.wires:
            cluster.vector = piece.matrix @ cluster.vector
        else:
            positions = tuple(map(cluster.wires.index, piece.wires))
            cluster.vector = applied(piece.matrix, positions, cluster.vector)
        if len(piece.wires) > 1:
            self._release(cluster, piece.wires)

    def _apply_phase(self, phase: ControlledPhase) -> None:
        undecided = {}
        for wire, value in phase.pattern:
            cluster = self._cluster_at[wire]
            weights = np.abs(cluster.vector) if len(cluster.wires) == 1 else np.ones(2)
            if weights.min() > self._tolerance:
                undecided[wire] = value
                continue
            self.error += 2 * float(weights.min())
            if weights.argmax() != value:
                return
        cluster = self._joined(list(undecided) or phase.wires[:1], _CLUSTER)
        values = ((cluster.wires.index(wire), value) for wire, value in undecided.items())
        factors = np.where(matching(len(cluster.vector), values), cmath.rect(1, phase.angle), 1)
        cluster.vector = cluster.vector * factors
        self._release(cluster, undecided)

    def _joined(self, wires: Sequence[int], limit: Limit) -> Cluster:
        clusters = list(dict.fromkeys([self._cluster_at[wire] for wire in wires]))
        if len(clusters) == 1:
            return clusters[0]
        joined = tuple(wire for cluster in clusters for wire in cluster.wires)
        limit.enforce(len(joined), "the state")
        vector = reduce(lambda a, b: (a[:, None] * b).ravel(), [c.vector for c in clusters])
        return Cluster(joined, vector)

    def _release(self, cluster: Cluster, wires: Iterable[int]) -> None:
        """Place the cluster, less those of these wires that are not entangled with it."""
        for wire in wires:
            if len(cluster.wires) == 1:
                break
            order = leading(len(cluster.vector), (cluster.wires.index(wire),))
            halves = cluster.vector[order].reshape(2, -1)
            (upper, cross), (_, lower) = (halves @ halves.conj().T).tolist()
            if (upper * lower).real - abs(cross) ** 2 > 2 * self._tolerance**2 + 1e-14:
                continue
            zero, one = (upper, cross.conjugate()) if upper.real > lower.real else (cross, lower)
            single = np.array([zero, one]) / math.hypot(abs(zero), abs(one))
            rest = single.conj() @ halves
            error = norm(halves - single[:, None] * rest)
            if error <= self._tolerance:
                self.error += error
                self._place(Cluster((wire,), single))
                cluster = Cluster(tuple(w for w in cluster.wires if w != wire), rest)
        self._place(cluster)

    def _place(self, cluster: Cluster) -> None:
        for wire in cluster.wires:
            self._cluster_at[wire] = cluster
