"""Inner products of well-typed terms, for all values of their variables.

`inner_products` compares `symbolic` vectors by their structure, and gives polynomials, the
`overlaps`. It reads opposite injections off `tags`, and evaluates small parts by `enumeration`.
"""
