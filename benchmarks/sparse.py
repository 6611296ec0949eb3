"""Normal forms of wide circuits with few summands."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.synthesis import adder_ripple_c04

import lamq
from benchmarks.measuring import print_table, seconds, time_lamq

ADDER_BITS = 216


def ghz(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(0)
    circuit.cx(range(width - 1), range(1, width))
    return circuit


def with_split_angles(circuit: QuantumCircuit) -> QuantumCircuit:
    """Each RZ as two whose angles are no fractions of π, so that only floats can evaluate it."""
    split = circuit.copy_empty_like()
    for instruction in circuit:
        if instruction.name == "rz":
            split.rz(instruction.params[0] - 0.3, instruction.qubits)
            split.rz(0.3, instruction.qubits)
        else:
            split.append(instruction)
    return split


def jobs() -> Iterator[tuple[str, QuantumCircuit, str]]:
    for width in 255, 10_000:
        yield "GHZ", ghz(width), "0" * width
    adder = adder_ripple_c04(ADDER_BITS, "fixed").decompose()
    bits = "".join(np.random.default_rng(0).choice(["0", "1"], 2 * ADDER_BITS)) + "0"
    yield "Adder", adder, bits
    native = transpile(adder, basis_gates=["rz", "sx", "cx"], optimization_level=1)
    yield "Adder in RZ, SX and CX", native, bits
    rounded = with_split_angles(native)
    yield "The same with float angles", rounded, bits
    yield "The same on a superposed input", rounded, "+" * 10 + bits[10:]


def row(name: str, circuit: QuantumCircuit, ket: str) -> tuple[object, ...]:
    elapsed, result = time_lamq(partial(lamq.normal_form, input=ket), circuit)
    counts = (f"{count:,}" for count in (circuit.num_qubits, len(circuit), len(result)))
    return name, *counts, "exact" if result.exact else "floats", seconds(elapsed)


def main() -> None:
    headings = "Circuit", "Qubits", "Gates", "Summands", "Amplitudes", "Time"
    print_table(headings, (row(*job) for job in jobs()))
