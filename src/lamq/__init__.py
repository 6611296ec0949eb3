"""A λ-calculus whose types guarantee unitarity, and its circuit language λ_Q."""
