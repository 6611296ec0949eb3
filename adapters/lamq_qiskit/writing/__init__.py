"""Internal: a flat circuit as a Qiskit circuit.

`circuits` writes gate for gate, and calls blocks by `names` that Qiskit will not mistake.
`controlled` defines the controlled gates that Qiskit lacks, and `synthesis` checks Qiskit's own.
"""

from lamq_qiskit.writing.circuits import write

__all__ = ["write"]
