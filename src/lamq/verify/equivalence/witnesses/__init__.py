"""Inputs on which two circuits differ.

`preparation` writes them down, and `replay` runs both circuits on one, as `product_states` among
other forms. `confirmation` does so for every difference that a method reports.
"""
