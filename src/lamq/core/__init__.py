"""Internal: the unitary calculus, with its terms, reduction, types and checking.

`expressions` are terms as people write them, and `lowering` turns them into the paper's `terms`.
`steps` and `reduction` evaluate those, with `substitution`, to a `distribution`.

`types`, `basis` and `subtyping` describe the types, and `declared` finds those that need no search.
`checking` proves the others, with a `derivation` and one of the `bounds` on the error of floats.
`traversal` and `trampoline` serve walks over terms; `printing` and `derivation_printing` show them.
"""
