"""What lamq makes of an OpenQASM text, for the tests of its reader."""

import pytest
from qiskit import QuantumCircuit

from lamq.api.entry import entry
from lamq.engines.evaluation import amplitudes, matrix
from lamq_qasm.reading import read
from qiskit_views import operator

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BOTH = pytest.mark.parametrize("head", [TWO, THREE], ids=["2", "3"])
NO_WARNINGS = pytest.mark.filterwarnings(
    "error::lamq.errors.LamqWarning", "ignore::DeprecationWarning"
)


def unitary(text, **options):
    return matrix(read(text, **options))


def ones(text):
    """The bits that the program makes of zeros."""
    circuit = read(text)
    (index,) = amplitudes(circuit, "0" * circuit.width)
    return f"{index:0{circuit.width}b}"


def built(width, *gates):
    """Qiskit's matrix of gates given as a method of `QuantumCircuit` and its arguments."""
    circuit = QuantumCircuit(width)
    for name, *arguments in gates:
        getattr(circuit, name)(*arguments)
    return operator(circuit)


def assert_refused(error, text, cause, capfd):
    """The fault is on the line that ends in `//!`, and nothing is printed."""
    with pytest.raises(error) as caught:
        entry(read)(text, "file.qasm")
    assert cause in caught.value.diagnostic.title
    assert caught.value.diagnostic.labels[0].span.line == text[: text.index("//!")].count("\n") + 1
    assert capfd.readouterr() == ("", "")
