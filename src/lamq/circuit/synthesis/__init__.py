"""Internal: circuits for maps that are given by a table."""

from lamq.circuit.synthesis.oracles import oracle, phase_oracle

__all__ = ["oracle", "phase_oracle"]
