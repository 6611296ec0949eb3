"""Internal: from terms to flat circuits, and back.

`from_term` runs a term of λ_Q on symbolic wires, and hands the core's gates to `core_gates`.
`to_term` writes a circuit as a term.
"""
