"""CX gates of compiled terms beside the same operators written directly in Qiskit.

Both circuits are checked to have one matrix, and are then transpiled alike, with no spare wires.
"""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator

import lamq

SOURCE = r"""
term toffoli : qbit^3 -> qbit^3 = \q. match q { |110> -> |111>, |111> -> |110>, other -> other }
term fredkin : qbit^3 -> qbit^3 = \(c, a, b). if c { (|0>, a, b) | (|1>, b, a) }
term exchange : qbit^5 -> qbit^5 =
  \q. match q { |10110> -> |11011>, |11011> -> |10110>, other -> other }
term givens : qbit^4 -> qbit^4 = \q. match q {
  |0011> -> 3/5 * |0011> + 4/5 * |1100>, |1100> -> 3/5 * |1100> - 4/5 * |0011>, other -> other }
term mark : qbit^5 -> qbit^5 = \q. match q { |10010> -> -|10010>, other -> other }
def grover : qbit^5 -o qbit^5 = mark >> diffusion[5]

term up[n] : qbit^n -> qbit^n =
  when n == 1 { X } else { \(b, r). if b { (|1>, r) | (|0>, up[n-1] r) } }
term down[n] : qbit^n -> qbit^n =
  when n == 1 { X } else { \(b, r). if b { (|1>, down[n-1] r) | (|0>, r) } }
def add[n] : qbit^n -o qbit^n =
  fourier[n] >> for j in 0..n { P[3 * pi / 2^j] on [j] } >> adj(fourier[n])

def not : bit -> bit = \a. if a { ff | tt }
def same : bit -> bit -> bit = \a. \b. if a { not b | b }
def equal : bit^6 -> bit =
  \(a, b, c, x, y, z). if (same a x) { tt | if (same b y) { tt | same c z } }
def less : bit^6 -> bit =
  \(a, b, c, x, y, z). if (same a x) { x | if (same b y) { y | if (same c z) { z | tt } } }

term zeros[n] : qbit^n = when n == 1 { |0> } else { (|0>, zeros[n-1]) }
term w[n] : qbit^n =
  when n == 1 { |1> } else { sqrt(1/n) * (|1>, zeros[n-1]) + sqrt((n-1)/n) * (|0>, w[n-1]) }
"""


def counter(width: int, controls: int = 0) -> QuantumCircuit:
    circuit = QuantumCircuit(controls + width)
    for target in reversed(range(controls, controls + width)):
        if target:
            circuit.mcx(list(range(target)), target)
        else:
            circuit.x(0)
    return circuit


def controlled_fourier_adder(width: int) -> QuantumCircuit:
    fourier = QuantumCircuit(width + 1)
    for j in range(1, width + 1):
        fourier.h(j)
        for k in range(j + 1, width + 1):
            fourier.cp(np.pi / 2 ** (k - j), k, j)
    circuit = fourier.copy()
    for j in range(width):
        circuit.cp(3 * np.pi / 2**j, 0, width - j)
    return circuit.compose(fourier.inverse())


def negate(circuit: QuantumCircuit, zeros: list[int]) -> None:
    circuit.x(zeros)
    circuit.h(4)
    circuit.mcx([0, 1, 2, 3], 4)
    circuit.h(4)
    circuit.x(zeros)


def in_qiskit() -> Iterator[tuple[str, str, QuantumCircuit]]:
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    yield "Toffoli, by its kets", "toffoli", circuit

    circuit = QuantumCircuit(3)
    circuit.cswap(0, 1, 2)
    yield "Fredkin, by a match", "fredkin", circuit

    circuit = QuantumCircuit(5)
    circuit.cx(1, [2, 4])
    circuit.mcx([0, 2, 3, 4], 1, ctrl_state="0111")
    circuit.cx(1, [2, 4])
    yield "Exchange of two kets of 5 qubits", "exchange", circuit

    circuit = QuantumCircuit(4)
    circuit.cx(0, [1, 2, 3])
    circuit.x(1)
    circuit.mcry(2 * np.arccos(3 / 5), [1, 2, 3], 0)
    circuit.x(1)
    circuit.cx(0, [1, 2, 3])
    yield "Rotation of two kets of 4 qubits", "givens", circuit

    circuit = QuantumCircuit(5, global_phase=np.pi)
    negate(circuit, [1, 2, 4])
    circuit.h(range(5))
    negate(circuit, list(range(5)))
    circuit.h(range(5))
    yield "Grover step on 5 qubits", "grover", circuit

    yield "Counter on 7 qubits", "up[7]", counter(7)
    yield "Counter on 6 qubits, downwards", "down[6]", counter(6).inverse()
    yield "Controlled counter on 5 qubits", "ctl(up[5])", counter(5, 1)
    yield "Controlled Fourier adder on 8 qubits", "ctl(add[8])", controlled_fourier_adder(8)

    differences = QuantumCircuit(7)
    differences.cx([0, 1, 2], [3, 4, 5])
    circuit = differences.copy()
    circuit.mcx([3, 4, 5], 6, ctrl_state="000")
    yield "Oracle for x = y on 3 bits each", "oracle(equal)", circuit.compose(differences)

    circuit = differences.copy()
    for j in range(3):
        circuit.mcx([j, *range(3, 4 + j)], 6, ctrl_state="1" + "0" * (j + 1))
    yield "Oracle for x < y on 3 bits each", "oracle(less)", circuit.compose(differences)

    circuit = QuantumCircuit(8)
    circuit.x(0)
    for j in range(7):
        half = np.arcsin(np.sqrt((7 - j) / (8 - j)))
        circuit.ry(np.pi / 2 - half, j + 1)
        circuit.cx(j, j + 1)
        circuit.ry(half - np.pi / 2, j + 1)
        circuit.cx(j + 1, j)
    yield "W state of 8 qubits, from its sum", "w[8]", circuit


def cx_count(circuit: QuantumCircuit) -> int:
    options = {"optimization_level": 3, "seed_transpiler": 0, "qubits_initially_zero": False}
    return int(transpile(circuit, basis_gates=["cx", "u3"], **options).count_ops().get("cx", 0))


def main() -> None:
    module = lamq.loads(SOURCE)
    print("| Operator | Qubits | lamq | Written in Qiskit |\n| --- | ---: | ---: | ---: |")
    for title, expression, reference in in_qiskit():
        term = module.parse(expression)
        circuit = lamq.to_qiskit(term)
        # A state is only the first column.
        columns = slice(1 if expression.startswith("w[") else None)
        if not np.allclose(
            Operator(circuit).data[:, columns], Operator(reference).data[:, columns]
        ):
            raise SystemExit(f"{expression} is not the operator written in Qiskit")
        print(f"| {title} | {circuit.num_qubits} | {cx_count(circuit)} | {cx_count(reference)} |")


if __name__ == "__main__":
    main()
