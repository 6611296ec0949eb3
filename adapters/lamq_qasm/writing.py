"""A flat circuit as OpenQASM 2 or 3, with each block a gate definition."""

import cmath
import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from lamq.angles import NO_TURN, Angle, Call, Parameter
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.circuit.passes.binding import require_bound
from lamq.circuit.passes.decomposition import decomposition, with_closed_controls
from lamq.circuit.passes.export import exportable
from lamq.errors import InputError, warn
from lamq.gates import Gate, Matrix
from lamq.importing.blocks import SUFFIX
from lamq_qasm import spelling
from lamq_qiskit.writing.controlled import expansion, with_control_phases
from lamq_qiskit.writing.names import Names, identifier
from lamq_qiskit.writing.synthesis import multi_controlled, synthesise

_HEADS = {
    2: ("OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[{}];"),
    3: ("OPENQASM 3.0;", 'include "stdgates.inc";', "qubit[{}] q;"),
}
_ROUNDING = 1e-12

Unknowns = Mapping[Parameter | Call, str]


def write(circuit: Circuit, version: int) -> str:
    """Wire k becomes `q[k]`. Version 2 has no global phase, and drops it with a warning."""
    if version not in (2, 3):
        raise InputError(f"the OpenQASM version is 2 or 3, not {version!r}")
    if version == 2:
        require_bound(circuit)
    inputs = spelling.input_names(circuit.parameters)
    writer = _Writer(version, inputs)
    qubits = [f"q[{wire}]" for wire in range(circuit.width)]
    lines, dropped = writer.body(exportable(circuit), qubits, inputs)
    if abs((factor := cmath.exp(1j * dropped)) - 1) > _ROUNDING:
        warn(
            f"OpenQASM 2 cannot hold the global phase of {cmath.phase(factor):.6g} radians, "
            "which was dropped; version 3 keeps it"
        )
    header, include, register = _HEADS[version]
    declarations = [f"input float[64] {name};" for name in inputs.values()]
    declarations.append(register.format(circuit.width))
    return "\n".join([header, include, *writer.definitions, *declarations, *lines, ""])


class _Body:
    """The statements of the program or of a definition, and the phase that they leave out."""

    def __init__(self, qubits: Sequence[str], names: Unknowns) -> None:
        self.qubits, self.names = qubits, names
        self.lines: list[str] = []
        self.phase = NO_TURN
        self.dropped = 0.0
        self.used: set[int] = set()

    def call(self, name: str, parameters: Sequence[Angle], wires: Sequence[int]) -> None:
        texts = [spelling.expression(angle, self.names) for angle in parameters]
        arguments = f"({', '.join(texts)})" if texts else ""
        self.lines.append(f"{name}{arguments} {', '.join([self.qubits[wire] for wire in wires])};")
        self.used.update(wires)


class _Writer:
    def __init__(self, version: int, inputs: Unknowns) -> None:
        self.definitions: list[str] = []
        self._version = version
        self._names = Names({*spelling.RESERVED, *inputs.values()})
        self._defined = set(spelling.LIBRARY[version])
        self._blocks: dict[Block, tuple[str, list[Angle], float]] = {}
        self._numbers = itertools.count()
        self._rewritten = cache(self._rewrite)

    def body(
        self, circuit: Circuit, qubits: Sequence[str], names: Unknowns
    ) -> tuple[list[str], float]:
        """The statements, and the global phase that version 2 loses."""
        body = _Body(qubits, names)
        self._extend(body, circuit, None)
        if self._version == 3:
            phase = f"gphase({spelling.expression(body.phase, names)});"
            return [phase] * bool(body.phase) + body.lines, 0.0
        # Cirq knows only of the qubits that some gate touches.
        idle = [f"id {qubit};" for wire, qubit in enumerate(qubits) if wire not in body.used]
        return body.lines + idle, body.dropped + body.phase.radians

    def _extend(self, body: _Body, circuit: Circuit, wires: Sequence[int] | None) -> None:
        body.phase += circuit.phase
        moved = (
            circuit.operations if wires is None else (op.moved(wires) for op in circuit.operations)
        )
        for operation, phase in with_control_phases(moved):
            self._add(body, operation, phase)

    def _add(self, body: _Body, operation: Operation, phase: Angle) -> None:
        gate, _, controls = operation
        if isinstance(gate, Block):
            name, arguments, dropped = self._block(gate)
            body.dropped += dropped
            body.call(name, arguments, operation.targets)
            return
        if isinstance(gate, Gate) and self._call(body, gate, operation, phase):
            return
        if all(value for _, value in controls):
            self._extend(body, self._rewritten(gate, len(controls)), operation.wires)
        else:
            for step in with_closed_controls(operation):
                self._add(body, step, NO_TURN)

    def _call(self, body: _Body, gate: Gate, operation: Operation, phase: Angle) -> bool:
        """Write the gate as one statement, if this version has one for it."""
        closed = [wire for wire, value in operation.controls if value]
        opened = [wire for wire, value in operation.controls if not value]
        parameters, modifiers = gate.angles, ""
        name = None if opened else spelling.gate_name(gate, len(closed), self._version)
        if name == "cu":
            parameters += (phase,)
        # Qiskit's reader takes far too many gates for stacked modifiers, except on these two.
        stacks = gate.name in ("X", "P") or not (closed and opened)
        if name is None and self._version == 3 and stacks:
            modifiers = "".join(_modifiers(len(closed), len(opened)))
            if spelling.gate_name(gate, 0, 3) is None:
                gate, modifiers = gate.inverse(), f"{modifiers}inv @ "
            name = spelling.gate_name(gate, 0, 3)
        if name is None:
            return False
        if name not in self._defined:
            self._defined.add(name)
            self._define(name, gate, 0 if modifiers else len(closed))
        body.call(modifiers + name, parameters, (*closed, *opened, *operation.targets))
        return True

    def _rewrite(self, gate: Gate | Matrix, count: int) -> Circuit:
        """The gate under `count` controls, in terms of simpler gates."""
        if count and isinstance(gate, Gate) and gate.name in ("X", "P", "RZ"):
            return alone(Block(f"c{count}_{gate.name.lower()}", multi_controlled(gate, count)))
        if isinstance(gate, Matrix):
            circuit = expansion(gate, count) if count else synthesise(gate.array)
            return circuit if gate.width == 1 else alone(Block("matrix", circuit))
        if count:
            return expansion(gate, count)
        return decomposition(gate) or synthesise(gate.array)

    def _define(self, name: str, gate: Gate, controls: int) -> None:
        """Define a standard gate that the library lacks."""
        if name == "cu":
            self.definitions.append(spelling.CU)
            return
        formals = self._formals([Parameter(str(k)) for k in range(len(gate.angles))])
        general = Gate(gate.name, tuple(map(Angle.of, formals)), gate.adjoint)
        body = self._rewritten(general, controls)
        qubits = "abcd"[: body.width]
        lines, _ = self.body(body, qubits, formals)
        self.definitions.append(f"{_head(name, formals, qubits)} {{ {' '.join(lines)} }}")

    def _block(self, block: Block) -> tuple[str, list[Angle], float]:
        """A definition sees no `input`, so it takes each unknown of its angles as an argument."""
        if block not in self._blocks:
            qubits = [f"q{wire}" for wire in range(block.width)]
            formals = self._formals(_unknowns(block.body))
            lines, dropped = self.body(block.circuit, qubits, formals)
            name = self._names.new(self._stem(block.name), adjoint=block.adjoint)
            indented = "".join(f"  {line}\n" for line in lines)
            self.definitions.append(f"{_head(name, formals, qubits)} {{\n{indented}}}")
            self._blocks[block] = name, list(map(Angle.of, formals)), dropped
        return self._blocks[block]

    def _formals(self, unknowns: Sequence[Parameter | Call]) -> Unknowns:
        """Qiskit's reader of version 3 binds formals in alphabetical order, and may confuse those
        that two definitions share."""
        digits, number = len(str(len(unknowns) - 1)), next(self._numbers) if unknowns else 0
        return {unknown: f"p{number}_{k:0{digits}}" for k, unknown in enumerate(unknowns)}

    def _stem(self, name: str) -> str:
        stem = identifier(name)
        if self._version == 2 and stem[0].isupper():
            stem = stem.lower()
        return stem + SUFFIX if spelling.FORMALS.fullmatch(stem) else stem


def _unknowns(circuit: Circuit) -> list[Parameter | Call]:
    if not circuit.parameters:
        return []
    found = [unknown for unknown, _ in circuit.phase.terms]
    for gate in dict.fromkeys(circuit.stated_gates):
        if isinstance(gate, Block):
            found += _unknowns(gate.body)
        elif isinstance(gate, Gate):
            found += [unknown for angle in gate.angles for unknown, _ in angle.terms]
    return list(dict.fromkeys(found))


def _head(name: str, formals: Unknowns, qubits: Sequence[str]) -> str:
    arguments = f"({', '.join(formals.values())})" if formals else ""
    return f"gate {name}{arguments} {', '.join(qubits)}"


def _modifiers(closed: int, opened: int) -> Iterator[str]:
    for word, count in ("ctrl", closed), ("negctrl", opened):
        if count:
            yield f"{word} @ " if count == 1 else f"{word}({count}) @ "
