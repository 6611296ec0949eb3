"""A process that puts two flat circuits without blocks to one of MQT QCEC's checkers.

The request is pickled on standard input. The verdict, then any witness, are JSON lines of output.
"""

import json
import math
import pickle
import signal
import sys
from collections.abc import Collection
from contextlib import suppress
from itertools import permutations
from typing import Literal

from mqt import qcec
from mqt.core import load
from mqt.core.ir import QuantumComputation
from qiskit import QuantumCircuit, transpile
from scipy.sparse import dok_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import memory
from lamq.gates import Gate
from lamq_qiskit.writing import write

# QCEC goes by the names of gates; these it reads as Qiskit means them, up to a global phase.
_NATIVE = frozenset(
    {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg", "p", "rx", "ry", "rz", "u"}
    | {"cx", "cz", "cp", "ccx", "swap", "cswap", "mcx", "mcphase"}
)
_GRACE_SECONDS = 5

Checker = Literal["alternating", "zx"]


def main() -> None:
    checker, first, second, entry, seconds = pickle.load(sys.stdin.buffer)
    _limit_resources(seconds)
    inquiry = _Inquiry(first, second, checker, entry)
    verdict = inquiry.verdict({})
    print(json.dumps({"verdict": verdict}), flush=True)
    if checker == "alternating" and verdict == "not_equivalent":
        print(json.dumps({"witness": inquiry.witness()}), flush=True)


def _limit_resources(seconds: float) -> None:
    """Stop even if the parent is gone, and fail before a diagram fills the machine's memory."""
    if sys.platform != "win32":
        import resource

        signal.alarm(max(math.ceil(seconds), 0) + _GRACE_SECONDS)
        with suppress(ValueError, OSError):
            most = max(memory.available() // 2, 2**32)
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


class _Inquiry:
    def __init__(self, first: Circuit, second: Circuit, checker: Checker, entry: float) -> None:
        self._checker, self._entry = checker, entry
        self._inputs, self._width = first.inputs, first.width
        undoing = [operation.inverse() for operation in reversed(second.operations)]
        self._sides = list(first.operations), list(second.operations)
        self._miter = [*first.operations, *undoing]
        self._level = _levels(self._miter, first.width)

    def verdict(self, fixed: dict[int, bool]) -> str:
        """QCEC's verdict on the inputs where the fixed wires have their values."""
        ancillas = [*fixed, *range(self._inputs, self._width)]
        sides = self._sides
        if ancillas:
            # The alternating checker takes only ancillas that are idle in one of the circuits.
            flips = [Operation(Gate("X"), (wire,)) for wire, value in fixed.items() if value]
            sides = [*flips, *self._miter, *flips], []
        first, second = (self._computation(side, ancillas) for side in sides)
        # QCEC compares its threshold with squared entries.
        results = qcec.verify(
            first,
            second,
            method=self._checker,
            trace_threshold=self._entry**2,
            reorder_operations=False,
            parallel=False,
        )
        return str(results.equivalence.name)

    def witness(self) -> str:
        """Fix one input after another, so that a difference is left among the others."""
        fixed: dict[int, bool] = {}
        superposed = None
        for wire in sorted(range(self._inputs), key=self._level.__getitem__):
            for value in False, True:
                if self.verdict({**fixed, wire: value}) == "not_equivalent":
                    fixed[wire] = value
                    break
            else:
                # Each half is equal up to a phase, so the two phases differ.
                superposed = wire
                break
        return "".join(
            "+" if wire == superposed else "01"[fixed.get(wire, False)]
            for wire in range(self._inputs)
        )

    def _computation(
        self, operations: list[Operation], ancillas: Collection[int]
    ) -> QuantumComputation:
        moved = tuple(operation.moved(self._level) for operation in operations)
        computation = load(_in_native_gates(write(Circuit(self._width, moved))))
        for wire in ancillas:
            computation.set_circuit_qubit_ancillary(self._level[wire])
        return computation


def _levels(operations: list[Operation], width: int) -> list[int]:
    """A level for each wire. Diagrams stay small when wires that share small gates are close."""
    graph = dok_array((width, width))
    for wires in {operation.wires for operation in operations if len(operation.wires) <= 3}:
        for link in permutations(wires, 2):
            graph[link] = 1
    order = reverse_cuthill_mckee(graph.tocsr(), symmetric_mode=True)
    return sorted(range(width), key=order.tolist().__getitem__)


def _in_native_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """Definitions are opened one gate at a time, so that none borrows a wire of another."""
    result = QuantumCircuit(circuit.num_qubits)
    for instruction in circuit.data:
        gate, qubits = instruction.operation, instruction.qubits
        wires = [circuit.find_bit(qubit).index for qubit in qubits]
        if gate.name in _NATIVE:
            result.append(gate, wires, copy=False)
        else:
            alone = QuantumCircuit(len(wires))
            alone.append(gate, alone.qubits)
            inner = gate.definition or transpile(
                alone, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
            )
            result.compose(_in_native_gates(inner), wires, inplace=True)
    return result


if __name__ == "__main__":
    main()
