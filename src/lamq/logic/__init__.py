"""Internal: Boolean functions as graphs of XOR and AND, and proofs about them.

`graphs` holds the functions, and `parities` is a graph in a stronger normal form. `solver` says
whether a function is ever true, with a library's decision `diagrams` or its `sat` solver; those
libraries are imported when they are first needed. `sums` adds up weighted bits.
"""
