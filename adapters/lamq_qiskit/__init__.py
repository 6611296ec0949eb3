"""Internal: Qiskit circuits in and out.

`reading` and `writing` convert circuits, and share `standard` and `angles`. `operands` takes
Qiskit's gates, operators and states, and `qpy` is its file format. `simulation` runs a circuit,
`drawing` draws one, and `qcec` is the process in which MQT QCEC compares two.
"""
