"""A process that puts two flat circuits without blocks to MQT QCEC's decision diagrams.

The request is pickled on standard input. The verdict, then any witness, are JSON lines of output.
"""

import json
import math
import pickle
import signal
import sys
import traceback
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from itertools import permutations

import numpy as np
from mqt import qcec
from mqt.core.ir import QuantumComputation
from mqt.core.ir.operations import Control, OpType, StandardOperation
from scipy.sparse import dok_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from lamq.circuit.flat import Circuit, Operation
from lamq.circuit.passes.decomposition import under_controls
from lamq.engines import evaluation, memory
from lamq.errors import LamqError
from lamq.gates import Gate, Matrix
from lamq_qiskit.writing.synthesis import synthesise

# The gates that QCEC is given. It reads them as lamq means them, under controls too.
_NATIVE = frozenset({"X", "Y", "Z", "H", "S", "T", "SX", "P", "RX", "RY", "RZ", "U"})
_GRACE_SECONDS = 5


def main() -> None:
    first, second, entry, seconds = pickle.load(sys.stdin.buffer)
    _limit_resources(seconds)
    try:
        inquiry = _Inquiry(first, second, entry)
        verdict = inquiry.verdict({})
        print(json.dumps({"verdict": verdict, "error": inquiry.error}), flush=True)
        if verdict == "not_equivalent":
            print(json.dumps({"witness": inquiry.witness()}), flush=True)
    except (LamqError, MemoryError):
        raise
    except Exception:
        print(json.dumps({"bug": traceback.format_exc()}), flush=True)


def _limit_resources(seconds: float) -> None:
    """Stop even if the parent is gone, and fail before a diagram fills the machine's memory."""
    if sys.platform != "win32":
        import resource

        signal.alarm(max(math.ceil(seconds), 0) + _GRACE_SECONDS)
        with suppress(ValueError, OSError):
            most = max(memory.available() // 2, 2**32)
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


class _Inquiry:
    def __init__(self, first: Circuit, second: Circuit, entry: float) -> None:
        self._entry = entry
        self._inputs, self._width = first.inputs, first.width
        # How far the gates that QCEC gets are from those of the circuits, in all.
        self.error = 0.0
        self._sides = self._native(first), self._native(second)
        undoing = [operation.inverse() for operation in reversed(self._sides[1])]
        self._miter = [*self._sides[0], *undoing]
        self._level = _levels(self._miter, first.width)

    def _native(self, circuit: Circuit) -> list[Operation]:
        return [step for operation in circuit.operations for step in self._steps(operation)]

    def _steps(self, operation: Operation) -> Iterator[Operation]:
        """The operation in native gates, up to a global phase."""
        gate, _, controls = operation
        assert isinstance(gate, Gate | Matrix)
        values = [value for _, value in controls]
        if isinstance(gate, Gate) and gate.name == "SWAP":
            up, down = (Operation(Gate("X"), (k,), ((1 - k, True),)) for k in (0, 1))
            outer = up.moved(operation.targets)
            for step in outer, down.moved(operation.targets, controls), outer:
                yield from self._steps(step)
            return
        if isinstance(gate, Gate) and gate.name in _NATIVE:
            yield operation
            return
        body, error = _decomposed(gate)
        self.error += error
        body = under_controls(body, values)
        for step in body.operations:
            yield from self._steps(step.moved(operation.wires))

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
        try:
            results = qcec.verify(
                first,
                second,
                method="alternating",
                trace_threshold=self._entry**2,
                reorder_operations=False,
                parallel=False,
            )
        except Exception as refusal:
            sys.exit(f"{type(refusal).__name__}: {refusal}")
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
        computation = QuantumComputation(self._width)
        for operation in operations:
            computation.append(_standard_operation(operation.moved(self._level)))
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


@cache
def _decomposed(gate: Gate | Matrix) -> tuple[Circuit, float]:
    """The gate in native ones, and the distance between the two."""
    body = synthesise(gate.array)
    return body, float(np.linalg.norm(evaluation.matrix(body) - gate.array, 2))


def _standard_operation(operation: Operation) -> StandardOperation:
    gate, (target,), controls = operation
    assert isinstance(gate, Gate)
    return StandardOperation(
        {Control(wire, Control.Type.Pos if on else Control.Type.Neg) for wire, on in controls},
        target,
        OpType[gate.name.lower() + "dg" * gate.adjoint],
        [angle.radians for angle in gate.angles],
    )


if __name__ == "__main__":
    main()
