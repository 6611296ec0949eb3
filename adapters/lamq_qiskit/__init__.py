"""Internal: between flat circuits and Qiskit."""
