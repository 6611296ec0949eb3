"""Internal: between flat circuits and Cirq."""
