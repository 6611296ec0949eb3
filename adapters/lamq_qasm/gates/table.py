"""The gate that each name means in a file, and its circuit for given parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from openqasm3 import ast

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.passes.decomposition import under_controls
from lamq.engines.evaluation import matrix
from lamq.errors import LamqError, ParseError, UnsupportedCircuitError, suggestion
from lamq.gates import OPCODES, Gate
from lamq.importing.blocks import Blocks
from lamq.importing.standard import PLAIN, standard_gate
from lamq_qasm.classical.operators import as_angle
from lamq_qasm.gates import library
from lamq_qasm.gates.library import Standard
from lamq_qasm.gates.modifiers import Action
from lamq_qasm.monitor import Monitor
from lamq_qasm.syntax.direct import Opaque, parse
from lamq_qasm.syntax.statements import Statement, Text

Values = tuple[float | Angle, ...]
# Where a gate is defined: in the program, in a standard include beside it, or in lamq's library.
# The calls in its body see what is defined there and in the later of these.
Origin = Literal["file", "beside", "library"]

_TRIAL_ANGLES = (0.7, 1.9, -1.2, 0.4)


@dataclass(eq=False)
class Defined:
    """A gate with a body. `size` counts its gates once expanded, if that is known beforehand."""

    node: ast.QuantumGateDefinition
    statement: Statement
    origin: Origin
    size: int | None = None
    actions: dict[tuple[Values, bool], Action] = field(default_factory=dict)

    @property
    def parameters(self) -> int:
        return len(self.node.arguments)

    @property
    def qubits(self) -> int:
        return len(self.node.qubits)


class Idle:
    """A delay or the like, with any parameters and qubits."""


Callee: TypeAlias = Standard | Defined | Idle


class Plain(NamedTuple):
    """A gate as `Builder.add_named` takes it."""

    opcode: int
    qubits: int
    radians: Sequence[float]

    def operation(self, wires: Sequence[int]) -> Operation:
        kind, adjoint = OPCODES[self.opcode]
        gate = Gate(kind.name, tuple(map(Angle.read, self.radians)), adjoint)
        controls = tuple([(wire, True) for wire in wires[: -kind.width]])
        return Operation(gate, tuple(wires[-kind.width :]), controls)


class GateTable:
    """`expand` runs a definition at some values. `measure` tells the size of a definition."""

    def __init__(
        self,
        text: Text,
        monitor: Monitor,
        expand: Callable[[Defined, Values], Action],
        measure: Callable[[Defined], int | None],
    ) -> None:
        self.origin: Origin = "file"
        self._text, self._version, self._monitor = text, text.version, monitor
        self._expand, self._measure = expand, measure
        self._known: dict[Origin, dict[str, Callee]] = {"file": {}, "beside": {}, "library": {}}
        self._blocks = Blocks()
        self._uses_specified_u = False

    def define(self, node: ast.QuantumGateDefinition) -> None:
        name, known = node.name.name, self._known["file"]
        formals = [formal.name for formal in (*node.arguments, *node.qubits)]
        if node.body and len(set(formals)) < len(formals):
            raise ParseError(f"two parameters or qubits of `{name}` have the same name")
        gate: Callee = self._defined(node, self._monitor.statement, "file")
        if name in known or name == "U":
            raise ParseError(f"the gate `{name}` has been defined or called already")
        known[name] = self._meant_by(node) or gate

    def is_defined(self, name: str) -> bool:
        return name in self._known["file"] or name in self._text.beside

    def find(self, name: str) -> Callee:
        known = self._known[self.origin]
        if (gate := known.get(name)) is None:
            gate = known[name] = self._undeclared(name, self.origin)
        return gate

    def plain(self, gate: Callee, values: Values) -> Plain | None:
        """The quick form of a standard gate at numeric angles."""
        if not isinstance(gate, Standard) or gate.inverted or gate.form not in PLAIN:
            return None
        radians = [value for value in values if isinstance(value, float)]
        if len(radians) < len(values) or self._uses_specified_u:
            return None
        return Plain(PLAIN[gate.form].opcode, gate.qubits, radians)

    def action(self, name: str, gate: Standard | Defined, values: Values) -> Action:
        if isinstance(gate, Standard):
            circuit = standard_gate(gate.form, [as_angle(value) for value in values])
            circuit = circuit.inverse if gate.inverted else circuit
            disputed = self.disputed_phase(name, values)
            if self._uses_specified_u and name == "U":
                circuit = replace(circuit, phase=Angle.read(disputed))
            circuit = under_controls(circuit, (True,) * gate.controls)
            return Action(circuit, disputed, gate.power_by_angle)
        key = values, self._uses_specified_u
        if key not in gate.actions:
            gate.actions[key] = self._named(name, gate, values)
        return gate.actions[key]

    def disputed_phase(self, name: str, values: Values) -> float:
        """What the specification adds to the phase of a standard gate."""
        if self._version == 2 or name not in ("U", "u2", "u3"):
            return 0.0
        relevant = values[:1] if name == "U" else values[-2:]
        total = sum(math.nan if isinstance(value, Angle) else value for value in relevant)
        return total / 2 if name == "U" else -total / 2

    def _named(self, name: str, gate: Defined, values: Values) -> Action:
        if isinstance(gate.node, Opaque):
            hint = "replace `opaque` by a `gate` that defines it"
            raise UnsupportedCircuitError(
                f"the gate `{name}` is opaque, so it has no matrix", hint=hint
            )
        body = self._expand(gate, values)
        if gate.origin == "library" and len(body.circuit.operations) == 1:
            return body
        angles = [as_angle(value) for value in values]
        return body._replace(circuit=self._blocks.gate(name, angles, body.circuit))

    def _defined(
        self, node: ast.QuantumGateDefinition, statement: Statement, origin: Origin
    ) -> Defined:
        gate = Defined(node, statement, origin)
        gate.size = self._measure(gate)
        return gate

    def _meant_by(self, node: ast.QuantumGateDefinition) -> Callee | None:
        """The well-known gate that an `opaque` declares, if its signature is that gate's."""
        name = node.name.name
        if not isinstance(node, Opaque):
            return None
        if library.is_idle(name, self._text.libraries):
            return Idle()
        if not library.is_well_known(name):
            return None
        gate = self._undeclared(name, "library")
        assert not isinstance(gate, Idle)
        signature = len(node.arguments), len(node.qubits)
        return gate if (gate.parameters, gate.qubits) == signature else None

    def _undeclared(self, name: str, origin: Origin) -> Callee:
        if origin == "file" and name in self._text.beside:
            outer, self.origin = self.origin, "beside"
            try:
                return self.find(name)
            finally:
                self.origin = outer
        if origin == "beside" and name in self._text.beside:
            return self._from_beside(name)
        if self._version == 2 and library.is_idle(name, self._text.libraries):
            return Idle()
        if (statement := library.definition(name)) is not None:
            return self._defined(parse(statement, 3)[0], statement, "library")
        if (gate := library.standard(name)) is None:
            hint = suggestion(name, [*self._known["file"], *self._text.beside, *library.USUAL])
            raise ParseError(f"the gate `{name}` is not defined", hint=hint)
        if name == "cu3" and self._text.source.text.startswith("// Generated by QIBO"):
            self._monitor.warn(
                "Qibo",
                "`cu3` was read with Qiskit's matrix; Qibo, which wrote this file, gives the "
                "controlled gate a further factor e^(−i(φ+λ)/2)",
            )
        return gate

    def _from_beside(self, name: str) -> Callee:
        # It is out of sight while it is read, so that it cannot call itself.
        statement = self._text.beside.pop(name)
        try:
            if name not in library.USUAL:
                return self._defined(parse(statement, self._version)[0], statement, "beside")
            gate = self._undeclared(name, "library")
            if not self._agrees(name, gate, statement):
                self._monitor.warn(
                    f"include {name}",
                    f"`{name}` was read as the standard gate, as in Qiskit, but {statement.span} "
                    "defines it otherwise; give that file another name to use its definitions",
                )
            return gate
        finally:
            self._text.beside[name] = statement

    def _agrees(self, name: str, gate: Callee, statement: Statement) -> bool:
        """Whether a definition gives the standard gate, with either of the two matrices of `U`."""
        assert not isinstance(gate, Idle)
        values = _TRIAL_ANGLES[: gate.parameters]
        wanted = matrix(self.action(name, gate, values).circuit)
        outer = self._monitor.muted, self._uses_specified_u
        try:
            other = self._defined(parse(statement, self._version)[0], statement, "beside")
            if (other.parameters, other.qubits) != (gate.parameters, gate.qubits):
                return False
            self._monitor.muted = True
            for choice in (False, True) if self._version == 3 else (False,):
                self._uses_specified_u = choice
                if self._is_matrix_of(self._expand(other, values).circuit, wanted):
                    return True
        except LamqError:
            pass
        finally:
            self._monitor.muted, self._uses_specified_u = outer
        return False

    def _is_matrix_of(self, circuit: Circuit, wanted: np.ndarray) -> bool:
        found = matrix(circuit)
        if self._version == 2:
            # Version 2 cannot write a global phase, so its definitions are not held to one.
            found = found * np.exp(1j * np.angle(np.vdot(found, wanted)))
        return bool(np.allclose(found, wanted, rtol=0, atol=1e-9))
