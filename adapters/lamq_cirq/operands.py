"""Cirq's gates, operations and moments, as circuits, and its own binding of their symbols."""

from collections.abc import Mapping
from typing import Any

import cirq

from lamq.errors import InputError


def unwrapped(operand: Any, subject: str) -> cirq.AbstractCircuit | None:
    if isinstance(operand, cirq.Gate):
        operand = operand.on(*cirq.LineQid.for_gate(operand))
    if isinstance(operand, cirq.Operation) and list(operand.qubits) != sorted(operand.qubits):
        raise InputError(
            f"{subject} has one matrix as an operation, and another in a circuit",
            hint="give its `.gate`, or `cirq.Circuit(operation)`, which sorts its qubits",
        )
    if isinstance(operand, cirq.Operation | cirq.Moment):
        return cirq.Circuit(operand)
    return operand if isinstance(operand, cirq.AbstractCircuit) else None


def resolved(circuit: cirq.AbstractCircuit, values: Mapping[str, float]) -> cirq.AbstractCircuit:
    return cirq.resolve_parameters(circuit, cirq.ParamResolver({**values}))
