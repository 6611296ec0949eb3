"""Internal: unitarity, cross-checks and equivalence."""
