"""The circuit that a program is building."""

from dataclasses import replace

from lamq.angles import Parameter
from lamq.circuit.flat import Circuit
from lamq.errors import UnsupportedCircuitError
from lamq.importing.deferral import program_for
from lamq.importing.program import Body
from lamq.limits import WIRES


class Output:
    """`body` is the whole `program` or the gate that is being expanded, and `disputed` is as in
    `Action`. `depth` counts the tests of measured bits around the current statement."""

    def __init__(self, defer: bool = False) -> None:
        self.program = program_for(defer)
        self.body: Body = self.program
        self.disputed, self.depth = 0.0, 0
        self.inputs: set[Parameter] = set()
        self._is_physical: bool | None = None

    def finish(self) -> Circuit:
        circuit = self.program.finish()
        if not self.inputs:
            return circuit
        return replace(circuit, idle_parameters=frozenset(self.inputs - circuit.parameters))

    def new_qubits(self, name: str, size: int) -> range:
        self._use_addressing(physical=False)
        stem = name + "_" * name[-1].isdigit()
        return self.program.add_qubits([name] if size == 1 else [f"{stem}{k}" for k in range(size)])

    def physical_wire(self, index: int) -> int:
        self._use_addressing(physical=True)
        if index >= self.program.width:
            WIRES.enforce(index + 1, "with this physical qubit, the circuit")
            self.program.add_qubits([f"q{wire}" for wire in range(self.program.width, index + 1)])
        return index

    def _use_addressing(self, physical: bool) -> None:
        if self._is_physical not in (None, physical):
            title = "the program has both declared qubits and physical ones such as `$0`"
            raise UnsupportedCircuitError(title, hint="use one kind throughout")
        self._is_physical = physical
