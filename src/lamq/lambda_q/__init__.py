"""Internal: λ_Q, with its terms, types, checking, machine and translation into the core.

`checking` gives `terms` their `types`, and `error_analysis` bounds the error of their floats. The
`machine` and the `translation` each give them a meaning. `core_terms` says which of the core's
terms λ_Q can use, and `actions` what these and the gates do to basis states. `parameters` finds and
binds symbolic angles. `traversal`, `scope`, `registers` and `printing` serve all of these.
"""
