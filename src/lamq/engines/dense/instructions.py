"""The records in which the planner tells the kernels what to do.

An instruction acts on the amplitudes whose index i has `i & mask == value`, and combines only
amplitudes whose indices differ in the bits of `moved`. The index's three lowest bits choose a lane.
A pass is a run of instructions that move only those and its `rows` bits, so it can be run on one
cache-sized chunk of the array at a time, which has a row of lanes for each value of `rows`.
"""

import numpy as np

LANE_BITS = 3
LANES = 1 << LANE_BITS
LANE_MASK = LANES - 1
ENTRY_BYTES = 16
ROW_BYTES = LANES * ENTRY_BYTES

# The first three multiply by `factor`. COLLECT leaves that to the next SCALE or DEFER, which has
# the same condition on rows. SCALE multiplies the rows, and DEFER only notes the factor against
# each row until its amplitudes are needed. RENAME and EXCHANGE swap amplitude i with `i ^ moved`,
# which `mask` includes; RENAME does so by renumbering whole rows. MIX applies a matrix.
COLLECT, SCALE, DEFER, RENAME, EXCHANGE, MIX = range(6)

# `matrix` is an address. Its bits, most significant first, start at `targets` in a list of bits.
_ACTION = [(name, np.int64) for name in ("mask", "value", "moved", "targets", "matrix")]
# A cost is roughly the processor's cycles for each amplitude of the state.
_COST = ("cost", np.float64)

GATE = np.dtype([*_ACTION, _COST, ("leader", np.int64), ("product", np.int64)])
# `needs` and `key` are the scheduler's own.
_SCHEDULING = [("needs", np.int64), ("key", np.int64)]
INSTRUCTION = np.dtype([*_ACTION, _COST, ("opcode", np.int64), ("factor", complex), *_SCHEDULING])
PASS = np.dtype([("end", np.int64), ("rows", np.int64), ("moved", np.int64), _COST])
