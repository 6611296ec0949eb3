"""Internal: functions from flat circuits to flat circuits.

`control` adds controls, and spares the operations that `inverse_pairs` finds to undo one another.
`decomposition` reads the circuits of the gate table, `powers` repeats, and `routing` turns swaps
into renamings. `binding` gives values to parameters. `cost` chooses between equal circuits,
and `export` prepares one for an SDK.
"""
