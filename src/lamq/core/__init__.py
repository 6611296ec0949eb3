"""Internal: the unitary calculus, with its terms, reduction, types and checking."""
