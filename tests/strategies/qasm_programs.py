"""Long OpenQASM programs, each with a Qiskit circuit that was built beside it and never parsed.

A program uses few forms of statement and small numbers, so that the same form comes again with
other numbers, and the same numbers in other places.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator

WIDTH = 5
_STANDARD = library.get_standard_gate_name_mapping()
_USUAL = ("x", "h", "s", "tdg", "sx", "rx", "rz", "p", "u", "cx", "cz", "swap", "crx", "cu", "ccx")
# Qiskit acts on some of these names, and others are those of usual gates.
_OWN = ("f", "g", "store", "pauli_product_rotation", "pauli_product_measurement", "unitary")
_OWN += ("y", "sdg", "rzz", "if_else", "for_loop", "mcx", "g_dg", "initialize", "global_phase")
_SUBROUTINE = """def turn(qubit[4] r, int n) -> int {
  while (n > 3) n -= 3;
  if (n == 0) return 7; else ry(n) r[n];
  return n + turn(r, n - 1);
}"""


class Callee(NamedTuple):
    """`matrix` takes the parameters, and has the first qubit least significant."""

    parameters: int
    qubits: int
    matrix: Callable[..., np.ndarray]


def _standard(name):
    model = _STANDARD[name]
    return Callee(len(model.params), model.num_qubits, lambda *x: model.base_class(*x).to_matrix())


def _controlled(matrix, value):
    """The matrix under a control that is its new first qubit."""
    on, off = np.diag([1 - value, value]), np.diag([value, 1 - value])
    return np.kron(matrix, on) + np.kron(np.eye(len(matrix)), off)


class Writer:
    def __init__(self, seed, version):
        self.random, self.version = random.Random(seed), version
        self.gates = {name: _standard(name) for name in self.random.sample(_USUAL, 6)}
        self.gates["ry"] = _standard("ry")
        self.names = self.random.sample(_OWN, len(_OWN))
        self.delays = []
        self.registers = {"q": [0, 1, 2, 3], "a": [4]}
        self.circuit = QuantumCircuit(WIDTH)
        self.counter = 1
        library_name = "qelib1" if version == 2 else "stdgates"
        self.lines = [f"OPENQASM {version}.0;", f'include "{library_name}.inc";']
        self.lines += ["qreg q[4];", "qreg a[1];"] if version == 2 else ["qubit[4] q; qubit[1] a;"]
        self.lines += ["uint[4] n = 1;", _SUBROUTINE] * (version == 3)

    def statements(self):
        """The kinds of statement, each as often as it should come."""
        common = [self.call] * 6 + [self.broadcast, self.definition, self.no_gate]
        if self.version == 2:
            return [*common, self.opaque]
        classical = [
            self.assignment,
            self.by_variable,
            self.by_variable,
            self.subroutine,
            self.nested,
        ]
        return [
            *common,
            *[self.sliced] * 5,
            self.modified,
            self.modified,
            self.loop,
            self.alias,
            *classical,
        ]

    def apply(self, matrix, wires):
        self.circuit.append(library.UnitaryGate(matrix, check_input=False), wires)

    def angle(self, names=()):
        """An expression, and its value as a function of the values of the names."""
        k, m = self.random.randint(1, 3), self.random.randint(1, 3)
        if names and self.random.random() < 0.8:
            name = self.random.choice(names)
            return f"{k}*{name} - {m}.5", lambda values: k * values[name] - (m + 0.5)
        text, value = self.random.choice(
            [
                (f"{k}", k),
                (f"-{k}.{m}", -(k + m / 10)),
                (f"{k}*pi/{m}", k * math.pi / m),
                (f"pi*-{k}.{m}", math.pi * -(k + m / 10)),
                (f"-pi/{m}", -math.pi / m),
                (f"{k}.0e-{m}", k / 10**m),
                (f"({k} - {m})/4.0", (k - m) / 4),
            ]
        )
        return text, lambda _: value

    def head(self, most, names=()):
        """A gate with its arguments, its width, and its matrix as a function of the names."""
        fitting = [name for name, gate in self.gates.items() if gate.qubits <= most]
        name = self.random.choice(fitting)
        gate = self.gates[name]
        angles = [self.angle(names) for _ in range(gate.parameters)]
        text = name + (f"({', '.join(text for text, _ in angles)})" if angles else "")
        return text, gate.qubits, lambda values=(): gate.matrix(*(f(values) for _, f in angles))

    def operands(self, count):
        wires = self.random.sample(range(WIDTH), count)
        return wires, ", ".join(f"q[{wire}]" if wire < 4 else "a[0]" for wire in wires)

    def call(self):
        head, width, matrix = self.head(WIDTH)
        wires, operands = self.operands(width)
        self.apply(matrix(), wires)
        return f"{head} {operands};"

    def broadcast(self):
        head, width, matrix = self.head(2)
        for wire in range(4):
            self.apply(matrix(), [4, wire][-width:])
        return f"{head} {'a[0], ' * (width - 1)}q;"

    def definition(self):
        if not self.names:
            return self.call()
        parameters = self.random.sample(["w", "v", "k"], self.random.randint(0, 2))
        width = self.random.randint(1, 3)
        body, steps = [], []
        for _ in range(self.random.randint(0, 3)):
            head, count, matrix = self.head(width, parameters)
            wires = self.random.sample(range(width), count)
            body.append(f"{head} {', '.join(f'b{wire}' for wire in wires)};")
            steps.append((matrix, wires))

        def whole(*values):
            product = Operator(np.eye(2**width))
            for matrix, wires in steps:
                step = matrix(dict(zip(parameters, values, strict=True)))
                product = product.compose(Operator(step), wires)
            return product.data

        name = self.names.pop()
        self.gates[name] = Callee(len(parameters), width, whole)
        brackets = f"({', '.join(parameters)})" if parameters else ""
        formals = ", ".join(f"b{wire}" for wire in range(width))
        return f"gate {name}{brackets} {formals} {{\n  {' '.join(body)}\n}}"

    def no_gate(self):
        delays = ["delay[20ns]"] if self.version == 3 else [f"{d}(20.0)" for d in self.delays]
        return f"{self.random.choice(['barrier', '// x', *delays])} {self.operands(1)[1]};"

    def opaque(self):
        """A delay as Qiskit declares it, a usual gate, or a gate that is never called."""
        number = len(self.lines)
        name = f"delay_{number}" if self.delays else "delay"
        if self.random.random() < 0.5:
            self.delays.append(name)
            return f"opaque {name}(param0) q0;"
        if "cry" not in self.gates:
            self.gates["cry"] = _standard("cry")
            return "opaque cry(t) b0, b1;"
        return f"opaque unused{number} b0;"

    def range(self, size):
        """A range of indices with or without a step, which includes both of its ends."""
        first, last = self.random.randrange(size), self.random.randrange(size)
        step = self.random.randint(1, 3) * (1 if first <= last else -1)
        indices = list(range(first, last + (1 if step > 0 else -1), step))
        if step == 1 and self.random.random() < 0.5:
            return f"{first}:{last}", indices
        return f"{first}:{step}:{last}", indices

    def sliced(self):
        name = self.random.choice(["q", "q", *self.registers])
        register = self.registers[name]
        text, indices = self.range(len(register))
        if self.random.random() < 0.2:
            text = f"{{{', '.join(map(str, indices))}}}"
        turn = self.random.randint(1, 3)
        for index in indices:
            self.circuit.ry(turn, register[index])
        return f"ry({turn}) {name}[{text}];"

    def alias(self):
        name, (text, indices) = f"part{len(self.lines)}", self.range(4)
        self.registers[name] = [4, *indices]
        return f"let {name} = a ++ q[{text}];"

    def modified(self):
        head, width, matrix = self.head(2)
        matrix = matrix()
        for kind in self.random.choices(["inv", "pow", "ctrl", "negctrl"], k=2):
            if kind in ("inv", "pow"):
                times = -1 if kind == "inv" else self.random.randint(-2, 3)
                head = f"inv @ {head}" if kind == "inv" else f"pow({times}) @ {head}"
                matrix = np.linalg.matrix_power(matrix, times)
                continue
            count = self.random.randint(1, 2 if width < 3 else 1)
            head, width = f"{kind}({count}) @ {head}", width + count
            for _ in range(count):
                matrix = _controlled(matrix, kind == "ctrl")
        wires, operands = self.operands(width)
        self.apply(matrix, wires)
        return f"{head} {operands};"

    def loop(self):
        (text, indices), (head, width, matrix) = self.range(4), self.head(2, ["i"])
        for index in indices:
            self.apply(matrix({"i": index}), [4, index][-width:])
            self.circuit.global_phase += index
        return f"for int i in [{text}] {{ {head} {'a[0], ' * (width - 1)}q[i]; gphase(i); }}"

    def assignment(self):
        k, n = self.random.randint(1, 3), self.counter
        text, value = self.random.choice(
            [
                (f"n += {k};", n + k),
                (f"n = (n + {k})**2 % 11;", (n + k) ** 2 % 11),
                (f"n ^= n >> {k};", n ^ n >> k),
                (f"n[{k}] = !n[0];", n & ~(1 << k) | (1 - n % 2) << k),
                (f"n = rotl(n, {k}) - 1;", (n << k | n >> 4 - k) - 1),
            ]
        )
        self.counter = value % 16
        return text

    def by_variable(self):
        """The same text again and again, with another meaning each time."""
        if self.random.random() < 0.5:
            self.circuit.ry(self.counter, 0)
            return "ry(n) q[0];"
        self.circuit.ry(1, self.counter % 4 if self.counter > 5 else 4)
        return "if (n > 5) ry(1) q[n % 4];\nelse { ry(1) a; }"

    def subroutine(self):
        wires = self.random.sample(range(4), 4)
        top = self.counter and (self.counter - 1) % 3 + 1
        for index in range(top, 0, -1):
            self.circuit.ry(index, wires[index])
        self.counter = (7 + sum(range(top + 1))) % 16
        return f"n = turn(q[{{{', '.join(map(str, wires))}}}], n);"

    def nested(self):
        gap = self.random.randint(1, 3)
        for i in range(4):
            for j in range(i + gap, 4):
                self.circuit.cry(math.pi / 2 ** (j - i), i, j)
        return f"for int i in [0:3] for int j in [i+{gap}:3] cry(pi / 2**(j - i)) q[i], q[j];"


def program(seed, version, length=60, with_matrix=True):
    """The text of a program, and its matrix with the first qubit most significant."""
    writer = Writer(seed, version)
    for _ in range(length):
        writer.lines.append(writer.random.choice(writer.statements())())
    matrix = Operator(writer.circuit).reverse_qargs().data if with_matrix else None
    return "\n".join(writer.lines), matrix
