"""Internal: compiles checked core terms to circuits, by their structure.

`evaluation` runs a term on symbolic qubits. A match or a sum forks it into `paths`, and the term
is the sum of these, whether or not its parts are unitary. `merging` turns paths back into one
wherever it can show that their sum is a circuit, and otherwise leaves them for a larger subterm.
"""

from lamq.compile.core_gates.compilation import compile_core

__all__ = ["compile_core"]
