"""Inputs on which two circuits differ.

`preparation` writes them down, and `replay` runs both circuits on one, as `product_states` among
other forms. Where neither output can be held, `overlaps` finds how far apart they are.
`confirmation` uses these on every difference that a method reports.
"""
