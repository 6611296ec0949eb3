"""Internal: the .lq language, from text to checked terms and back.

`parser` reads a text into the tree of `surface`, through `lexer` and `tree_builder`; `gate_lines`
reads the lines of long circuits for it. `program` and `query` check a file and a lone expression.
They keep definitions in a `namespace`, which builds each one by elaboration: `lambda_q_terms`,
`core_terms` (with `core_patterns` and `embedding`), `types` and `numbers`, all over one `context`.
`data` and `arithmetic` are what templates compute with, `values` brings in Python's, and `paulis`
adds two templates to the prelude. `estimate` counts a long expansion ahead,
and `source` writes a definition as a file again.
"""
