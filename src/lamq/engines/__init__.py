"""Internal: dense and sparse evaluation of flat circuits. `docs/engines.md` explains the design.

`evaluation` is the way in, and chooses between the package `dense` and the module `sparse`, which
uses `ordering`, `arithmetic` and `tables`. Both take their matrices from `numeric` and their inputs
in the forms of `states`. `memory` and `deadlines` end the jobs that are too large or too slow.
"""
