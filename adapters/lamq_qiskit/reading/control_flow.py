"""Boxes and static loops unrolled."""

from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import BoxOp, ForLoopOp, Parameter

from lamq.limits import OPERATIONS


def passes(operation: BoxOp | ForLoopOp) -> Iterator[QuantumCircuit]:
    """The body, once for each time that it runs, with the loop's parameter bound."""
    OPERATIONS.enforce(_unrolled_size(operation), "this loop, unrolled,")
    (body,) = operation.blocks
    if isinstance(operation, BoxOp):
        yield body
        return
    indices, parameter, _ = operation.params
    binds = isinstance(parameter, Parameter) and parameter in body.parameters
    for index in indices:
        yield body.assign_parameters({parameter: index}) if binds else body


def _unrolled_size(operation: BoxOp | ForLoopOp) -> int:
    (body,) = operation.blocks
    inner = [item.operation for item in body.data if item.is_control_flow()]
    nested = sum(_unrolled_size(each) for each in inner if isinstance(each, BoxOp | ForLoopOp))
    # The slice keeps `len` from overflowing.
    times = 1 if isinstance(operation, BoxOp) else len(operation.params[0][: OPERATIONS.most + 1])
    return times * max(1, len(body.data) - len(inner) + nested)
