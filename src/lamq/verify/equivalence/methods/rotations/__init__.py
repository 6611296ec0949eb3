"""The prover that writes the miter as rotations about Pauli strings, then one Clifford gate.

`paulis` has the strings and the `Frame` that holds a Clifford gate. `merging` builds that form, and
`residue` makes a verdict of it, or a small circuit for the other methods.
"""
