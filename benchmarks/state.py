"""The state of 22 qubits, against Aer."""

from collections.abc import Iterator

import lamq
from benchmarks.circuits import FAMILIES
from benchmarks.measuring import (
    print_summary,
    print_table,
    require_agreement,
    seconds,
    time_aer,
    time_lamq,
)

WIDTH = 22


def main() -> None:
    ratios = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, family in FAMILIES.items():
            circuit = family(WIDTH)
            ours, vector = time_lamq(lamq.statevector, circuit)
            aer, theirs = time_aer("statevector", circuit)
            require_agreement(vector, theirs, "Aer")
            ratios.append(aer / ours)
            yield name, len(circuit), seconds(ours), seconds(aer), f"{ratios[-1]:.0f}×"

    print_table(("Circuit", "Gates", "lamq", "Aer", "Aer / lamq"), rows())
    print_summary(ratios)
