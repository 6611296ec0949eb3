"""Find a planted bug in Qiskit's ripple-carry adder, from the specification in adder.lq.

Both circuits have 66 qubits, so neither has a matrix that could be written down.
"""

from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.synthesis import adder_ripple_c04

import lamq

BITS = 32


def qiskit_adder() -> QuantumCircuit:
    adder = adder_ripple_c04(BITS, kind="full")
    return transpile(adder, basis_gates=["cx", "ccx"], optimization_level=0)


def with_bug(adder: QuantumCircuit) -> QuantumCircuit:
    """The adder with one Toffoli gate's target and second control exchanged."""
    damaged = adder.copy()
    place = [k for k, gate in enumerate(adder.data) if gate.name == "ccx"][BITS // 2]
    first, second, target = adder.data[place].qubits
    damaged.data[place] = adder.data[place].replace(qubits=(first, target, second))
    return damaged


def number(bits: str) -> int:
    """The wires hold each number with its lowest bit first."""
    return int(bits[::-1], 2)


def main() -> None:
    specification = lamq.load(Path(__file__).with_name("adder.lq")).parse(f"adder[{BITS}]")
    adder = qiskit_adder()
    print("Qiskit's adder:", lamq.equivalent(specification, adder))

    damaged = with_bug(adder)
    verdict = lamq.equivalent(specification, damaged)
    print("With the bug:", verdict)

    witness = str(verdict.witness)
    carry, a, b = map(number, (witness[0], witness[1 : BITS + 1], witness[BITS + 1 : -1]))
    print(f"The witness asks for {a} + {b} + {carry}.")
    for name, circuit in ("The specification", specification), ("The damaged adder", damaged):
        [(output, _)] = lamq.normal_form(circuit, witness).items()
        print(f"{name} gives {number(output[BITS + 1 : -1])} and leaves a = ", end="")
        print(f"{number(output[1 : BITS + 1])}.")


if __name__ == "__main__":
    main()
