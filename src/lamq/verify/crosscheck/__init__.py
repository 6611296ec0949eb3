"""Compares a term's normal form with what the simulators and lamq's engines compute.

`checking` takes each of the `inputs`, finds its normal form, and compares that with each of the
`runs`: the circuit that the term was read from, its exports, and its compiled circuit. `findings`
holds the errors, and says what they point at.
"""
