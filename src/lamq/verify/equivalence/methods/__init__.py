"""The ways to a verdict. `table` says when each applies and what it costs.

The provers `rotations` and `path_sums` work at any width, and share `symbolic`. `cancellation`
leaves smaller circuits for the methods that compute with vectors and matrices: `eigenphases`,
`columns`, `random_vectors` and `exact`. Two of those share `subspaces`. `search` and
`sampled_values` find only differences, and `qcec` is the last resort.
"""
