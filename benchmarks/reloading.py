"""Loading 100,000 gates of `.lq`, against Qiskit loading them as OpenQASM 2.

The first export is timed as well, so that work which loading puts off is counted.
"""

import math
import random
from collections.abc import Callable, Iterator

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate

import lamq
from benchmarks.measuring import print_table, seconds, timed

GATES = 100_000
Layer = Callable[[QuantumCircuit, int, int, int, float], object]


def custom(angle: float) -> Gate:
    part = QuantumCircuit(2, name="part")
    part.cx(0, 1)
    part.rz(angle, 1)
    part.cx(0, 1)
    return part.to_gate()


def circuit_of(width: int, layer: Layer) -> QuantumCircuit:
    """Layers of four gates, each on three random wires and with a random angle."""
    generator, circuit = random.Random(0), QuantumCircuit(width)
    for _ in range(GATES // 4):
        a, b, c = generator.sample(range(width), 3)
        layer(circuit, a, b, c, generator.uniform(0, 6))
    return circuit


def circuits() -> Iterator[tuple[str, QuantumCircuit]]:
    parts = [custom(k + 0.5) for k in range(6)]

    def plain(circuit: QuantumCircuit, a: int, b: int, c: int, angle: float) -> object:
        return circuit.h(a), circuit.rz(angle, b), circuit.cx(a, b), circuit.ccx(a, b, c)

    def exact(circuit: QuantumCircuit, a: int, b: int, c: int, angle: float) -> object:
        turn = math.pi * round(angle * 600) / 2048
        return circuit.tdg(a), circuit.rz(turn, b), circuit.cp(turn, a, b), circuit.s(c)

    def shared(circuit: QuantumCircuit, a: int, b: int, c: int, angle: float) -> object:
        return [circuit.append(parts[int(angle)], pair) for pair in ([a, b], [b, c]) * 2]

    def varied(circuit: QuantumCircuit, a: int, b: int, c: int, angle: float) -> object:
        return (
            circuit.append(custom(angle), [a, b]) if angle < 1 else plain(circuit, a, b, c, angle)
        )

    yield "H, RZ, CX and CCX on 50 wires", circuit_of(50, plain)
    yield "The same on 500 wires", circuit_of(500, plain)
    yield "Exact angles", circuit_of(50, exact)
    yield "Calls of six custom gates", circuit_of(50, shared)
    yield "A custom gate at some 4,000 angles, among plain gates", circuit_of(50, varied)


def row(name: str, circuit: QuantumCircuit) -> list[str]:
    term = lamq.from_qiskit(circuit)
    printing, source = timed(term.source)
    # Qiskit's own writer takes minutes over this many custom gates.
    text = lamq.to_qasm(term, version=2)
    theirs = min(timed(qasm2.loads, text)[0] for _ in range(2))
    loading, module = timed(lamq.loads, source)
    exporting, exported = timed(lamq.to_qiskit, module["main"])
    if len(exported) != len(circuit):
        raise SystemExit(f"{name}: the round trip changed the number of gates")
    times = printing, loading, loading + exporting, theirs
    return [name, *map(seconds, times), f"{theirs / loading:.2f}×"]


def main() -> None:
    lamq.to_qiskit(lamq.parse("CX"))
    headings = "Circuit", "Print", "Load", "Load and export", "Qiskit", "Qiskit / load"
    print_table(headings, (row(*named) for named in circuits()))
