"""The resident memory that a job adds to a warm process at its peak, beside its result's size."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil
from qiskit.quantum_info import random_unitary

import lamq
from benchmarks.circuits import brickwork, fourier
from benchmarks.measuring import print_table
from lamq.gates import Array

ISOMETRY = """
def main : qbit^8 -o qbit^14 =
  circ q. fourier[14] @ (q, new(tt), new(ff), new(tt), new(tt), new(ff), new(tt))
"""


def jobs() -> Iterator[tuple[str, Callable[[], Array]]]:
    yield "Unitary, 12 qubits", partial(lamq.unitary, brickwork(12))
    yield "Unitary, 12 qubits, little-endian", partial(lamq.unitary, fourier(12), endian="little")
    yield "Isometry, 8 to 14 qubits", partial(lamq.unitary, lamq.loads(ISOMETRY)["main"])
    yield "State, 22 qubits", partial(lamq.statevector, brickwork(22))
    superposed = partial(lamq.statevector, fourier(22), "+-" * 11, endian="little")
    yield "State, 22 qubits, superposed input, little-endian", superposed
    vector = np.full(2**22, 2**-11, dtype=complex)
    yield "State, 22 qubits, from an array", partial(lamq.statevector, fourier(22), vector)
    wide = fourier(22)
    wide.unitary(random_unitary(2**8, seed=0), range(0, 22, 3))
    yield "State, 22 qubits, with a matrix on 8", partial(lamq.statevector, wide)


def measure(job: Callable[[], Array]) -> tuple[int, int]:
    """The result's size and the added peak, in bytes, sampled every millisecond."""
    job()
    process = psutil.Process()
    before = peak = process.memory_info().rss
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(job)
        while not running.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.001)
    return running.result().nbytes, max(peak, process.memory_info().rss) - before


def main() -> None:
    measured = ((name, *measure(job)) for name, job in jobs())
    print_table(
        ("Job", "Result", "Added peak", "Ratio"),
        (
            (name, f"{size >> 20} MiB", f"{peak >> 20} MiB", f"{peak / size:.2f}×")
            for name, size, peak in measured
        ),
    )
