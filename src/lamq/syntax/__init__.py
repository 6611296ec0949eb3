"""Internal: the .lq language, from text to checked terms and back.

`parser` reads a text into the tree of `surface`, through `lexer` and `tree_builder`. `program` and
`query` check a file and a lone expression. They keep definitions in a `namespace`, which builds
each one by elaboration: `lambda_q_terms`, `core_terms` (with `core_patterns` and `embedding`),
`types` and `numbers`, all over one `context`. `source` writes a definition as a file again.

`data` and `arithmetic` are what templates compute with, `values` brings in Python's values, and
`paulis` adds two templates to the prelude. Three modules only save time: `gate_lines` and
`variants` read long circuits, and `estimate` counts a long expansion ahead. `names` lists the
predefined names, and `scoping` finds those that an expression uses.
"""
