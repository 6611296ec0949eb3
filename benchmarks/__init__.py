"""lamq's benchmarks. `python -m benchmarks [NAME…]` runs them and prints Markdown tables."""
