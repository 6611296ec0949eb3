"""Internal: the flat circuit, which knows nothing of terms or SDKs.

`flat` is the circuit. Its operations are held as `columns` and seen as `operations`, and `builder`
makes it. `passes` rewrite circuits, and `synthesis` finds one for a matrix or a truth table.
"""
