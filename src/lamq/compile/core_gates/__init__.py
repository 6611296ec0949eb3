"""Internal: compiles checked core terms to circuits, by their structure.

`evaluation` runs a term on symbolic qubits. A match or a sum forks it into `paths`, and the term
is the sum of these, whether or not its parts are unitary. `merging` turns paths back into one
wherever it can show that their sum is a circuit, and otherwise leaves them for a larger subterm.
It views the paths as `arms`, simplifies those by `reshaping`, and splits their wires by `division`.
`tabulation` finds what they do to the active wires, and `selection` controls the rest.

`compilation` is the way in, and `values` are what a term evaluates to.
"""

from lamq.compile.core_gates.compilation import compile_core

__all__ = ["compile_core"]
