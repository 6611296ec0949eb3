"""How the time of the dense engine grows with the qubits and with the gates."""

from collections.abc import Callable

import lamq
from benchmarks.circuits import brickwork
from benchmarks.measuring import print_table, seconds, time_lamq

UNITARY_WIDTHS = 7, 9, 11, 13
STATE_WIDTHS = 16, 19, 22, 25
GATES = 1_000, 10_000, 100_000


def by_width(width: int, compute: Callable[..., object], name: str) -> tuple[object, ...]:
    circuit = brickwork(width)
    return name, width, len(circuit), seconds(time_lamq(compute, circuit)[0])


def by_gates(gates: int) -> list[str]:
    jobs = (lamq.unitary, 5), (lamq.unitary, 8), (lamq.statevector, 14)
    # A layer has a gate on each wire and one on every other pair of neighbours.
    circuits = ((run, brickwork(width, round(gates / (1.5 * width - 0.5)))) for run, width in jobs)
    return [f"{gates:,}", *(seconds(time_lamq(*job)[0]) for job in circuits)]


def main() -> None:
    lamq.unitary(brickwork(11))
    jobs = [(width, lamq.unitary, "Unitary") for width in UNITARY_WIDTHS]
    jobs += [(width, lamq.statevector, "State") for width in STATE_WIDTHS]
    print_table(("Job", "Qubits", "Gates", "Time"), (by_width(*job) for job in jobs))
    headings = "Gates", "Unitary, 5 qubits", "Unitary, 8 qubits", "State, 14 qubits"
    print_table(headings, map(by_gates, GATES))
