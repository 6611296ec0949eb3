"""The prover that writes a circuit as a sum over paths (Amy, QPL 2018), in Boolean functions.

`reduction` builds the sum and removes its variables. `comparison` decides what is left, with
`multiples` for phases that are no simple fractions of a turn.
"""
