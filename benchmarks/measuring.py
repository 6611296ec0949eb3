"""Timing, and Markdown tables, for the benchmarks of the engines."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import lamq


def timed(action: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - started, result


def time_lamq(compute: Callable[..., Any], circuit: QuantumCircuit) -> tuple[float, Any]:
    """The best of three runs, each from a new term, so that none reuses another's plan."""
    runs = (timed(compute, lamq.from_qiskit(circuit)) for _ in range(3))
    return min(runs, key=lambda run: run[0])


def time_aer(method: str, circuit: QuantumCircuit) -> tuple[float, Any]:
    """Aer's `unitary` or `statevector` method, with its result in lamq's order."""
    prepared = circuit.reverse_bits()
    getattr(prepared, f"save_{method}")()
    simulator = AerSimulator(method=method)
    return timed(lambda: np.asarray(simulator.run(prepared).result().data()[method]))


def require_agreement(ours: Any, theirs: Any, peer: str, tolerance: float = 1e-9) -> None:
    if not (error := np.abs(ours - theirs).max()) < tolerance:
        raise SystemExit(f"lamq and {peer} differ by {error:.2g}")


def seconds(value: float) -> str:
    return f"{value:.3f} s" if value < 1 else f"{value:.1f} s"


def times(ratio: float) -> str:
    return f"{ratio:.1f}×" if ratio < 10 else f"{ratio:.0f}×"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(headings)} |")
    print("| --- |" + " ---: |" * (len(headings) - 1))
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def print_summary(ratios: Sequence[float]) -> None:
    print(f"Geometric mean {times(statistics.geometric_mean(ratios))}, least {times(min(ratios))}.")
