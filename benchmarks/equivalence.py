"""Time and verdict of `lamq.equivalent` beside MQT QCEC alone, with its defaults, and PyZX.

usage: equivalence.py [FOLDER]
FOLDER, or LAMQ_BENCHMARK_PAIRS, adds each NAME.qasm that has a NAME_transpiled.qasm beside it.
Each time is of one run, from Qiskit circuits to the verdict, without imports.
"""

import importlib.util
import multiprocessing
import os
import random
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import Clifford
from qiskit.synthesis import (
    adder_qft_d00,
    adder_ripple_c04,
    adder_ripple_v95,
    synth_clifford_greedy,
    synth_mcx_n_dirty_i15,
    synth_qft_full,
)
from qiskit.transpiler import CouplingMap

import lamq

SECONDS = 10
# For circuits whose angles were rounded to eight digits.
ROUNDED = 1e-4


class Case(NamedTuple):
    name: str
    first: QuantumCircuit
    second: QuantumCircuit
    truth: str
    atol: float = 1e-8
    # The last wires that start in |0⟩.
    ancillas: int = 0


def transpiled(circuit: QuantumCircuit, level: int, routed: bool = False) -> QuantumCircuit:
    return transpile(
        # QCEC reads only circuits whose qubits are in registers.
        QuantumCircuit(circuit.num_qubits).compose(circuit),
        basis_gates=["rz", "sx", "x", "cx"],
        coupling_map=CouplingMap.from_line(circuit.num_qubits) if routed else None,
        optimization_level=level,
        seed_transpiler=1,
        qubits_initially_zero=False,
    )


def damaged(circuit: QuantumCircuit) -> QuantumCircuit:
    """Without its middle CX gate."""
    copy = circuit.copy()
    places = [place for place, gate in enumerate(copy.data) if gate.name == "cx"]
    del copy.data[places[len(places) // 2]]
    return copy


def rounded(circuit: QuantumCircuit) -> QuantumCircuit:
    copy = circuit.copy()
    for place, gate in enumerate(circuit.data):
        if gate.name == "rz":
            operation = type(gate.operation)(round(gate.params[0], 8))
            copy.data[place] = gate.replace(operation=operation)
    return copy


def generated() -> Iterator[Case]:
    for name, circuit, level in (
        ("Adder", adder_ripple_c04(64, kind="full"), 2),
        ("Fourier transform", synth_qft_full(32), 1),
        ("Random layers", transpiled(quantum_volume(30, 6, seed=1), 0), 3),
    ):
        routed = transpiled(circuit, level, routed=True)
        yield Case(f"{name}, routed at level {level}", circuit, routed, "equal")
        yield Case(f"{name}, routed, one CX dropped", circuit, damaged(routed), "different")
    layers = transpiled(quantum_volume(12, seed=2), 0)
    second = rounded(transpiled(layers, 2))
    yield Case("Random layers, angles rounded", layers, second, "equal", ROUNDED)
    yield from small_differences()
    yield from unlike_structures()


def unlike_structures() -> Iterator[Case]:
    choose, clifford = random.Random(0), QuantumCircuit(1000)
    for _ in range(2000):
        clifford.cx(*choose.sample(range(1000), 2))
        choose.choice([clifford.h, clifford.s, clifford.sx])(choose.randrange(1000))
    again = synth_clifford_greedy(Clifford(clifford))
    yield Case("Clifford circuit, resynthesised", clifford, again, "equal up to phase")
    yield Case("Clifford circuit, one CX dropped", clifford, damaged(again), "different")
    carries = plain(adder_ripple_v95(256, kind="full"))
    ripple = QuantumCircuit(carries.num_qubits).compose(plain(adder_ripple_c04(256, kind="full")))
    yield Case("Two 256-bit adders, 255 clean ancillas", ripple, carries, "equal", ancillas=255)
    fourier = QuantumCircuit(41).compose(plain(adder_qft_d00(20, kind="fixed")))
    ripple = plain(adder_ripple_c04(20, kind="fixed"))
    yield Case("20-bit adders, by ripples and by Fourier", ripple, fourier, "equal", ancillas=1)
    toffolis = transpiled(synth_mcx_n_dirty_i15(100), 0)
    many = QuantumCircuit(toffolis.num_qubits)
    many.mcx(list(range(100)), 100)
    yield Case("X with 100 controls, by 98 borrowed wires", many, toffolis, "equal")


def plain(circuit: QuantumCircuit, basis: list[str] | None = None) -> QuantumCircuit:
    basis = basis or ["x", "h", "cx", "ccx", "cp", "swap"]
    return transpile(circuit, basis_gates=basis, optimization_level=0, qubits_initially_zero=False)


def small_differences() -> Iterator[Case]:
    adder = transpiled(adder_ripple_c04(16, kind="full"), 0)
    turned = adder.copy()
    turned.rz(1e-6, 5)
    yield Case("Adder, with a further RZ(1e-6)", adder, turned, "different")
    idle, reflection = QuantumCircuit(50), QuantumCircuit(50)
    reflection.h(range(50))
    reflection.mcp(np.pi, list(range(1, 50)), 0)
    reflection.h(range(50))
    yield Case("Reflection about a uniform state, against nothing", reflection, idle, "different")


def from_folder(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.glob("*_transpiled.qasm")):
        name = path.stem.removesuffix("_transpiled")
        first, second = (unitary_part(each) for each in (path.with_stem(name), path))
        yield Case(name, first, second, "equal", ROUNDED)
        yield Case(f"{name}, one CX dropped", first, damaged(second), "different", ROUNDED)


def unitary_part(path: Path) -> QuantumCircuit:
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    part = QuantumCircuit(circuit.qubits)
    for gate in circuit.data:
        if gate.name not in ("measure", "barrier"):
            part.append(gate)
    return part


def run_qcec(case: Case, connection: Connection) -> None:
    from mqt import qcec
    from mqt.core import load

    warnings.simplefilter("ignore")
    connection.send("ready")
    started = time.perf_counter()
    circuits = load(case.first), load(case.second)
    for circuit in circuits:
        for wire in range(circuit.num_qubits - case.ancillas, circuit.num_qubits):
            circuit.set_circuit_qubit_ancillary(wire)
    verdict = qcec.verify(*circuits).equivalence.name
    connection.send((verdict, time.perf_counter() - started))


def run_pyzx(case: Case, connection: Connection) -> None:
    """PyZX can only show equality up to a phase, and takes no ancillas or layouts."""
    import pyzx

    connection.send("ready")
    if case.ancillas or case.second.layout:
        return connection.send(("cannot ask", None))
    started = time.perf_counter()
    basis = ["x", "h", "s", "sdg", "t", "tdg", "rz", "cx", "ccx", "swap"]
    texts = (qasm2.dumps(plain(circuit, basis)) for circuit in (case.first, case.second))
    first, second = map(pyzx.Circuit.from_qasm, texts)
    verdict = "equivalent" if first.verify_equality(second) else "no information"
    connection.send((verdict, time.perf_counter() - started))


def by_peer(package: str, run: Callable[[Case, Connection], None], case: Case) -> tuple[str, str]:
    """Neither peer keeps to a timeout, so each gets a process."""
    if importlib.util.find_spec(package) is None:
        return "not installed", ""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=run, args=(case, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        if not ours.poll(SECONDS):
            return "no answer", f"> {SECONDS}"
        verdict, seconds = ours.recv()
        return verdict.replace("_", " "), "" if seconds is None else f"{seconds:.2f}"
    except EOFError:
        return "failed", ""
    finally:
        process.kill()
        process.join()


def with_ancillas(circuit: QuantumCircuit, count: int) -> QuantumCircuit | lamq.Term:
    if not count:
        return circuit
    width, news = circuit.num_qubits, ", new(tt)" * count
    return lamq.parse(f"circ q. f @ (q{news}) : qbit^{width - count} -o qbit^{width}", f=circuit)


def main(folder: str | None = None) -> None:
    folder = folder or os.environ.get("LAMQ_BENCHMARK_PAIRS")
    cases = [*generated(), *(from_folder(Path(folder)) if folder else ())]
    lamq.equivalent(cases[0].first, cases[0].first)
    print("| Pair | Qubits | Truth | lamq | Seconds | QCEC | Seconds | PyZX | Seconds |")
    print("| --- | ---: | --- | --- | ---: | --- | ---: | --- | ---: |")
    for case in cases:
        first = with_ancillas(case.first, case.ancillas)
        started = time.perf_counter()
        verdict = lamq.equivalent(first, case.second, atol=case.atol, timeout=SECONDS)
        seconds = time.perf_counter() - started
        method = "" if verdict.status == "undecided" else f" ({verdict.method})"
        ours = verdict.status.replace("_", " ") + method, f"{seconds:.2f}"
        peers = *by_peer("mqt", run_qcec, case), *by_peer("pyzx", run_pyzx, case)
        cells = case.name, str(case.first.num_qubits), case.truth, *ours, *peers
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:2])
