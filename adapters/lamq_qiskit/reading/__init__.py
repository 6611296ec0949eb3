"""Internal: a Qiskit circuit as a flat circuit with exactly its matrix, or a refusal.

`circuits` reads a whole circuit and applies its layout (`layouts`). `instructions` adds each
instruction, unrolls `control_flow` and reads `conditions`. `gates` finds what a gate does from what
`inspection` asks of it, except where `evolution` and `stated` know better than Qiskit's definition.
"""

from lamq_qiskit.reading.circuits import read

__all__ = ["read"]
