"""Internal: between flat circuits and OpenQASM.

`reading` gets trees from `syntax`, counts their gates ahead with `sizes`, and gives them to the
`interpreter`. Plain calls take a `shortcut`. The interpreter runs control flow itself, computes
with `classical`, and builds the `output`. It leaves calls of `gates` to `instructions`, bodies to
`definitions`, and pragmas to `pragmas`. The `monitor` keeps its place, work and warnings.

`writing` and `spelling` export.
"""
