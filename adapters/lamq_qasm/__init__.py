"""Internal: between flat circuits and OpenQASM.

`writing` and `spelling` export. `reading` gets trees from `syntax`, has `sizes` hold them to the
limit on gates, and gives them to the `interpreter`, or plain calls to its `shortcut`. That runs
control flow itself, computes with `classical`, leaves calls of `gates` to `instructions` and
bodies to `definitions`, and builds the `output`. The `monitor` keeps its place, work and warnings.
"""
