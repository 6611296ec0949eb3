"""Internal: the implementation of the names that `lamq` exports.

`term`, `module` and `distribution` are the objects, which `entry` and `pickling` give a common
base. A term's methods rest on `composition`, `parameters` and `drawing`.

`loading` makes terms from text and files, through `formats` and `values`. `conversion` makes them
from the SDKs' objects, through `foreign` and `imported`, and `transforms` from other terms.

`evaluation`, `matrices`, `simulation` and `equivalence` use them, with `operands` to read their
arguments and `reduced` for terms that have no circuit. `magic` serves notebooks.
"""
