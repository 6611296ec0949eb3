"""Internal: the dense engine, for which a state is an array of all its amplitudes.

`running` writes the input as `layout` says, and gives small jobs to `direct`, which uses NumPy.
Others go to `blocked`, which calls two compiled functions. The `planner`, with `fusion`, turns the
gates into passes of `instructions`. The `interpreter` runs a pass on one cache-sized chunk after
another, with the loops of `kernels`, which are written in `simd`. `threads` shares out the chunks,
and `compilation` looks after Numba and its cache. Numba is imported only by way of `blocked`.
"""
