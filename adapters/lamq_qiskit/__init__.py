"""Internal: Qiskit circuits in and out.

`reading` and `writing` convert circuits, and share `standard` and `angles`. `qpy` is their file
format, and the other parts use a written circuit: to simulate it, to draw it or to hand it to QCEC.
"""
