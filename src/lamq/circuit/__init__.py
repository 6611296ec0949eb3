"""Internal: the flat circuit, the way to it from terms and back, and operations on it."""
