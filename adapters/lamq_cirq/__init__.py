"""Internal: between flat circuits and Cirq.

`reading` orders the `qubits` and follows `measurements`. It takes a gate from `known_gates` if it
can, and else from its `definitions` or its `matrices`, and names what it refuses with `messages`.
`writing` uses `cirq_gates`. Both directions share `angles` and `composites`.

`operands` makes circuits of Cirq's other objects, `json_files` is their file format, and
`simulation` runs them.
"""
