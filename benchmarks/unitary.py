"""The checked unitary of 12 qubits, against Aer and `cirq.unitary`."""

from collections.abc import Iterator

import cirq

import lamq
from benchmarks.circuits import FAMILIES
from benchmarks.measuring import (
    print_summary,
    print_table,
    require_agreement,
    seconds,
    time_aer,
    time_lamq,
    timed,
)

WIDTH = 12


def main() -> None:
    ratios = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, family in FAMILIES.items():
            circuit = family(WIDTH)
            ours, matrix = time_lamq(lamq.unitary, circuit)
            aer, theirs = time_aer("unitary", circuit)
            require_agreement(matrix, theirs, "Aer")
            by_cirq, theirs = timed(cirq.unitary, lamq.to_cirq(circuit))
            require_agreement(matrix, theirs, "Cirq")
            ratios.append(min(aer, by_cirq) / ours)
            yield name, len(circuit), *map(seconds, (ours, aer, by_cirq)), f"{ratios[-1]:.0f}×"

    print_table(("Circuit", "Gates", "lamq", "Aer", "Cirq", "Faster SDK / lamq"), rows())
    print_summary(ratios)
