"""Internal: the checks of `unitarity`, the `crosscheck`, and `equivalence`.

`simulators` runs a circuit on Aer or Cirq, and `originals` keeps what an import was read from, so
that the cross-check can run that too.
"""
