"""Time and peak memory of import, print, reload and export, at 10,000 and at 100,000 gates.

Each size runs in a process of its own, since a process's peak memory never falls.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from qiskit import QuantumCircuit

import lamq

SIZES = (10_000, 100_000)
QUBITS = 50
TARGET_SECONDS = 30


def random_circuit(gates: int) -> QuantumCircuit:
    """H, T, RZ by a random angle, CX and CCX, equally often, on random qubits."""
    generator = np.random.default_rng(0)
    circuit = QuantumCircuit(QUBITS)
    for kind in generator.integers(5, size=gates):
        a, b, c = generator.choice(QUBITS, 3, replace=False).tolist()
        angle = generator.uniform(0, 6)
        name, *arguments = [("h", a), ("t", a), ("rz", angle, a), ("cx", a, b), ("ccx", a, b, c)][
            kind
        ]
        getattr(circuit, name)(*arguments)
    return circuit


def round_trip(circuit: QuantumCircuit) -> list[float]:
    """The seconds that each of the four steps takes."""
    steps = (
        lamq.from_qiskit,
        lamq.Term.source,
        lambda text: lamq.loads(text)["main"],
        lamq.to_qiskit,
    )
    value, seconds = circuit, []
    for step in steps:
        started = time.perf_counter()
        value = step(value)
        seconds.append(time.perf_counter() - started)
    if value != circuit:
        raise AssertionError("the round trip changed the circuit")
    return seconds


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(gates: int) -> tuple[list[float], float]:
    round_trip(random_circuit(100))
    circuit = random_circuit(gates)
    before = peak_megabytes()
    return round_trip(circuit), peak_megabytes() - before


def main() -> None:
    print("| Gates | Import | Print | Reload | Export | Together | Target | Added peak memory |")
    print("| ---: " * 8 + "|")
    for gates in SIZES:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            seconds, megabytes = pool.submit(measure, gates).result()
        times = " | ".join(f"{value:.2f} s" for value in (*seconds, sum(seconds)))
        target = f"{TARGET_SECONDS} s" if gates == max(SIZES) else ""
        print(f"| {gates:,} | {times} | {target} | {megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
