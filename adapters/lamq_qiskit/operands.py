"""Qiskit's gates, operators, states and parameters, as circuits, arrays and angles."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction, Operation, ParameterExpression, ParameterVector
from qiskit.circuit.parametertable import ParameterView
from qiskit.quantum_info import Operator, ScalarOp, SparsePauliOp, Statevector

from lamq.angles import Angle
from lamq.errors import InputError
from lamq.gates import Array
from lamq.limits import MATRIX_QUBITS
from lamq_qiskit.angles import angle_of


def unwrapped(operand: Any, subject: str) -> QuantumCircuit | Array | None:
    """A circuit for a gate, a matrix for an operator and a vector for a state; else None.

    Arrays are in Qiskit's order.
    """
    if isinstance(operand, QuantumCircuit):
        return operand
    if isinstance(operand, Operator | ScalarOp | SparsePauliOp | Statevector):
        if operand.num_qubits is None:
            raise InputError(f"{subject} is not made of qubits")
        if isinstance(operand, Statevector):
            return np.asarray(operand.data)
        MATRIX_QUBITS.enforce(operand.num_qubits, subject)
        return np.asarray(Operator(operand).data)
    if hasattr(type(operand), "to_instruction") and not isinstance(operand, Instruction):
        # Of these, only a Clifford and a Pauli are unitary.
        operand = operand.to_instruction() if hasattr(operand, "to_matrix") else None
    if not isinstance(operand, Operation):
        return None
    circuit = QuantumCircuit(operand.num_qubits, operand.num_clbits)
    circuit.append(operand, circuit.qubits, circuit.clbits)
    return circuit


def symbolic(operand: Any) -> Angle | list[ParameterExpression] | None:
    if isinstance(operand, ParameterExpression):
        return angle_of(operand)
    return list(operand) if isinstance(operand, ParameterVector | ParameterView) else None
