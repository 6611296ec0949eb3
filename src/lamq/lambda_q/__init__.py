"""Internal: λ_Q, with its terms, types, checking, machine and translation into the core."""
