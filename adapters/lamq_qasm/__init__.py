"""Internal: between flat circuits and OpenQASM."""
