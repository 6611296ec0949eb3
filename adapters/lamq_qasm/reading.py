"""OpenQASM 2 or 3 as a flat circuit."""

from pathlib import Path

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Source
from lamq.errors import LamqError
from lamq.files import clean
from lamq.limits import deep_recursion
from lamq_qasm import version2
from lamq_qasm.statements import Program


@deep_recursion()
def read(text: str, name: str = "<qasm>", folder: Path | None = None) -> Circuit:
    """Qubits become wires in the order of their declaration. Includes are sought in `folder`."""
    program = Program(Source(name, clean(text)), folder)
    try:
        if program.version == 2:
            return version2.read(program.statements)
        # The parser of version 3 takes a while to import.
        from lamq_qasm import version3

        return version3.read(program.statements)
    except LamqError as error:
        raise error if error.diagnostic.labels else error.noting(f"in {name}") from None
