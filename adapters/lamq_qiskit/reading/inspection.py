"""What a Qiskit operation can be asked: its matrix, its definition, and whether it is new."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qiskit
from qiskit.exceptions import QiskitError

from lamq.circuit.flat import Circuit
from lamq.errors import LamqError, UnsupportedCircuitError
from lamq.importing.refusals import matrix_gate
from lamq.limits import MATRIX_QUBITS
from lamq_qiskit import standard
from lamq_qiskit.angles import is_symbolic, real


def does_nothing(operation: Any) -> bool:
    saves = str(type(operation).__module__).startswith("qiskit_aer.library.save_instructions")
    return saves or isinstance(operation, qiskit.Barrier | qiskit.Delay)


def is_from_qasm(operation: Any) -> bool:
    return bool(type(operation).__module__ == "qiskit.qasm2.parse")


def identity(operation: Any) -> Hashable:
    """A key that only operations with one meaning share."""
    # Each call of an OpenQASM 2 gate is a new object, which points to its declaration's scope.
    if is_from_qasm(operation) and operation._definition is None:
        scope = getattr(operation, "_gates", None)
        return id(scope or operation), operation.name, *operation.params
    return id(operation)


def has_matrix(operation: Any) -> bool:
    method = getattr(type(operation), "to_matrix", qiskit.Gate.to_matrix)
    return method is not qiskit.Gate.to_matrix or (
        isinstance(operation, qiskit.Gate) and hasattr(operation, "__array__")
    )


def _ask(operation: Any, what: str, question: Callable[[], Any]) -> Any:
    """Let the operation compute something, and turn its failure into a refusal."""
    try:
        return question()
    except (QiskitError, ArithmeticError, TypeError, ValueError) as error:
        if isinstance(error, LamqError):
            raise
        for parameter in operation.params:
            if isinstance(parameter, qiskit.ParameterExpression | float):
                real(parameter)
        reason = getattr(error, "message", error)
        title = f"Qiskit cannot compute the {what} of `{operation.name}`: {reason}"
        raise UnsupportedCircuitError(title, hint="check the gate's parameters") from None


def definition_of(operation: Any) -> QuantumCircuit:
    definition = _ask(operation, "definition", lambda: getattr(operation, "definition", None))
    if isinstance(definition, QuantumCircuit) and definition.num_qubits <= operation.num_qubits:
        # Qiskit's own `MCXVChain` may leave its last ancilla out.
        if missing := operation.num_qubits - definition.num_qubits:
            definition = definition.copy()
            definition.add_bits([qiskit.Qubit() for _ in range(missing)])
        return definition
    if isinstance(operation, qiskit.Gate):
        title = f"the gate `{operation.name}` has neither a matrix nor a definition on its qubits"
        hint = "define it by other gates, or `transpile` the circuit if Qiskit can synthesise it"
        raise UnsupportedCircuitError(title, hint=hint)
    title = f"`{operation.name}` is not a unitary operation"
    raise UnsupportedCircuitError(title, hint="remove noise and other channels from the circuit")


def by_matrix(operation: qiskit.Gate) -> Circuit:
    MATRIX_QUBITS.enforce(operation.num_qubits, f"`{operation.name}`")
    for parameter in filter(is_symbolic, operation.params):
        real(parameter)
    return checked_matrix(_ask(operation, "matrix", operation.to_matrix), operation.num_qubits)


def checked_matrix(given: Any, width: int) -> Circuit:
    fits = np.shape(given) == (2**width, 2**width)
    return matrix_gate(standard.reversed_qubits(np.asarray(given)) if fits else given, width)
