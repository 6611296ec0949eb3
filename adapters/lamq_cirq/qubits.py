"""The wires of a Cirq circuit: their order and their names."""

from typing import Any

import cirq

from lamq.errors import InputError, UnsupportedCircuitError
from lamq_cirq.messages import describe


def ordered_qubits(circuit: cirq.AbstractCircuit, qubit_order: Any) -> tuple[cirq.Qid, ...]:
    """The qubits as `circuit.unitary(qubit_order)` takes them. The order may add idle ones."""
    present = circuit.all_qubits()
    if not all(isinstance(qubit, cirq.Qid) for qubit in present):
        raise UnsupportedCircuitError("the circuit acts on something that is not a Cirq qubit")
    try:
        default = tuple(sorted(present))
    except TypeError as error:
        raise UnsupportedCircuitError(f"the circuit's qubits have no order: {error}") from None
    hint = "list each of the circuit's qubits once, or give a `cirq.QubitOrder`"
    try:
        order = default if qubit_order is None else qubit_order
        qubits = tuple(cirq.QubitOrder.as_qubit_order(order).order_for(present))
    except (TypeError, ValueError) as error:
        raise InputError(f"`qubit_order` cannot be used: {str(error)[:200]}", hint=hint) from None
    distinct = {qubit for qubit in qubits if isinstance(qubit, cirq.Qid)}
    if len(distinct) < len(qubits) or not present <= distinct:
        raise InputError("`qubit_order` is not an order of the circuit's qubits", hint=hint)
    if not qubits:
        raise UnsupportedCircuitError("the circuit has no qubits", hint="a term needs one at least")
    for qubit in qubits:
        if qubit.dimension != 2:
            raise _qudit(circuit, qubit)
    return qubits


def _qudit(circuit: cirq.AbstractCircuit, qudit: cirq.Qid) -> UnsupportedCircuitError:
    subject = "`qubit_order`"
    if (index := circuit.next_moment_operating_on([qudit])) is not None:
        subject = f"{describe(circuit[index][qudit])} in moment {index}"
    return UnsupportedCircuitError(
        f"{subject} uses a qudit of dimension {qudit.dimension}",
        hint="circuits are made of qubits: encode the qudit in several",
    )


def label(qubit: cirq.Qid) -> str:
    if isinstance(qubit, cirq.LineQubit | cirq.LineQid):
        return f"q{qubit.x}".replace("-", "m")
    if isinstance(qubit, cirq.GridQubit | cirq.GridQid):
        return f"q{qubit.row}_{qubit.col}".replace("-", "m")
    if isinstance(qubit, cirq.NamedQubit | cirq.NamedQid):
        return str(qubit.name)
    return str(qubit) if type(qubit).__str__ is not object.__str__ else type(qubit).__name__
