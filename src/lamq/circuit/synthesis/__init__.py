"""Internal: circuits for maps that are given by a table.

`isometry` and `unitary` take sparse `tables`, and look for structure by `factoring`. They hand what
they find to `diagonal`, `permutation` and `one_qubit`. `oracles` writes truth tables as `cubes`.
"""

from lamq.circuit.synthesis.oracles import oracle, phase_oracle

__all__ = ["oracle", "phase_oracle"]
