"""Terms to and from Qiskit, Cirq and OpenQASM. An SDK is imported only when it is needed."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lamq.api.imported import imported, read_cirq, read_qiskit
from lamq.api.operands import require_choice
from lamq.api.term import Term, as_term, circuit_of_term
from lamq.errors import InputError
from lamq.files import clean
from lamq.limits import FILE_SIZE
from lamq.process import without_collection
from lamq.verify.originals import FileOriginal

if TYPE_CHECKING:
    import cirq
    import qiskit


@without_collection()
def to_qiskit(term: object) -> "qiskit.QuantumCircuit":
    """The term's circuit, gate for gate and with its global phase. Wire k is qubit k."""
    from lamq_qiskit.writing import write

    return write(circuit_of_term(as_term(term)))


@without_collection()
def to_cirq(term: object) -> "cirq.Circuit":
    """The term's circuit, gate for gate and with its global phase. Wire k is `LineQubit(k)`."""
    from lamq_cirq.writing import write

    return write(circuit_of_term(as_term(term)))


@without_collection()
def to_qasm(term: object, *, version: int = 3) -> str:
    """The term's circuit as OpenQASM. Version 2 cannot hold a global phase, and warns of one."""
    require_choice("version", version, (2, 3))
    from lamq_qasm.writing import write

    return write(circuit_of_term(as_term(term)), 2 if version == 2 else 3)


@without_collection()
def from_qiskit(
    circuit: "qiskit.QuantumCircuit", *, layout: bool = True, defer: bool = False
) -> Term:
    """The term whose matrix is `Operator.from_circuit(circuit)`.

    With `layout=False`, a transpiled circuit is taken on its physical wires. With `defer=True`,
    measurements, resets and classical control are kept, and each classical bit gets a wire.
    """
    from lamq_qiskit.operands import unwrapped

    if isinstance(found := unwrapped(circuit, "the argument"), np.ndarray):
        return as_term(circuit)
    given = circuit if found is None else found
    return Term(read_qiskit(given, layout, kept=True, defer=defer))


@without_collection()
def from_cirq(
    circuit: "cirq.AbstractCircuit", *, qubit_order: Any = None, defer: bool = False
) -> Term:
    """The term whose matrix is the circuit's, with its qubits sorted or in `qubit_order`.

    `defer` is as for `from_qiskit`. The bits are in the order of their first measurement.
    """
    from lamq_cirq.operands import unwrapped

    found = unwrapped(circuit, "the argument")
    return Term(read_cirq(circuit if found is None else found, qubit_order, defer=defer))


@without_collection()
def from_qasm(text: str, *, defer: bool = False) -> Term:
    """The term for a program in OpenQASM 2 or 3. `defer` is as for `from_qiskit`."""
    if not isinstance(text, str):
        title = f"expected the text of a program, but found a `{type(text).__name__}`"
        raise InputError(title, hint="`lamq.load` reads a file")
    FILE_SIZE.enforce(len(text), "this text")
    from lamq_qasm.reading import read

    text = clean(text)
    return Term(imported(read(text, defer=defer), FileOriginal("qasm", "<string>", text)))
