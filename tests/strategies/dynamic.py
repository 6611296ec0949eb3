"""Dynamic circuits with a meaning that is worked out by following each branch of a run."""

import random
from collections import Counter

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector


def random_dynamic(seed, qubits=3, bits=2, size=10, expressions=True):
    """A Qiskit circuit, and a function from an input to the chances of (bits, final qubits)."""
    rng, circuit = random.Random(seed), QuantumCircuit(qubits, bits)
    register = circuit.cregs[0]

    def condition():
        bit, value = rng.randrange(bits), rng.randrange(2**bits)
        plain = [
            ((register[bit], value % 2), lambda c: c >> bit & 1 == value % 2),
            ((register, value), lambda c: c == value),
        ]
        either = expr.logic_or(register[0], expr.logic_not(register[-1]))
        further = [
            (expr.less(register, value), lambda c: c < value),
            (expr.bit_xor(register[0], register[-1]), lambda c: (c ^ c >> bits - 1) & 1),
            (either, lambda c: c & 1 or not c >> bits - 1),
        ]
        return rng.choice(plain + further * expressions)

    def block(count, depth):
        steps = []
        for _ in range(count):
            a, b = rng.sample(range(qubits), 2)
            kind = rng.choice("uuuxxmmr" + ("ii" + "s" * expressions) * depth)
            if kind in "ux":
                gate = library.UGate(*(rng.uniform(0, 6) for _ in range(3)))
                gate, wires = (gate, [a]) if kind == "u" else (library.CXGate(), [a, b])
                circuit.append(gate, wires)
                steps.append((gate, wires))
            elif kind == "m":
                circuit.measure(a, bit := rng.randrange(bits))
                steps.append(("measure", a, bit))
            elif kind == "r":
                circuit.reset(a)
                steps.append(("reset", a, None))
            elif kind == "i":
                test, holds = condition()
                with circuit.if_test(test) as otherwise:
                    first = block(2, depth - 1)
                with otherwise:
                    steps.append(("if", holds, (first, block(1, depth - 1))))
            else:
                with circuit.switch(register) as case:
                    with case(0, 2**bits - 1):
                        first = block(1, 0)
                    with case(case.DEFAULT):
                        steps.append(("if", lambda c: c in (0, 2**bits - 1), (first, block(1, 0))))
        return steps

    steps = block(size, 2)

    def chances(state):
        found = Counter()
        for value, vector in _branches(steps, [(0, Statevector(state).reverse_qargs())]):
            for index, weight in enumerate(abs(vector.reverse_qargs().data) ** 2):
                found[f"{value:0{bits}b}"[::-1], f"{index:0{qubits}b}"] += weight
        return found

    return circuit, chances


def _branches(steps, branches):
    for step in steps:
        branches = [new for old in branches for new in _after(step, *old)]
    return branches


def _after(step, value, vector):
    if step[0] == "if":
        return _branches(step[2][not step[1](value)], [(value, vector)])
    if len(step) == 2:
        return [(value, vector.evolve(*step))]
    kind, wire, bit = step
    outcomes = []
    for seen in 0, 1:
        projector = np.zeros((2, 2))
        projector[seen if kind == "measure" else 0, seen] = 1
        stored = value if bit is None else value & ~(1 << bit) | seen << bit
        outcomes.append((stored, vector.evolve(Operator(projector), [wire])))
    return [outcome for outcome in outcomes if outcome[1].data.any()]
