"""Runs Qiskit circuits on Qiskit's own simulators, for `run` and `crosscheck`.

`programs` lists a circuit's gates, which `aer` or `statevector` then applies; `matrix_product`
holds the states of wide circuits. `files` has Qiskit read a file for itself. Nothing here uses
lamq's readers, since it is these that a cross-check tests.
"""
