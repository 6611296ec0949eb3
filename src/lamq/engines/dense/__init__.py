"""Internal: the dense engine, for which a state is an array of all its amplitudes.

A circuit is fused into steps. Small jobs apply these with NumPy; large ones group them into passes,
which compiled kernels run over one cache-sized chunk of the array at a time.
"""
