"""Internal: the implementation of the names that `lamq` exports.

`term`, `module` and `distribution` are the objects, which `entry` and `pickling` give a common
base. `loading` makes them from text and files, through `formats`; `conversion` from SDKs'
circuits, through `imported`; `transforms` from other terms. `evaluation`, `simulation` and
`equivalence` use them, with `operands` to read their arguments and `reduced` for terms that have
no circuit.
"""
