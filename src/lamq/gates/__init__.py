"""Internal: the gates that λ_Q and the flat circuit share.

`table` has a row for each named gate, and `kinds` says what a row holds. `named` is such a gate
with its angles, and `matrix` is a gate given by its entries, its first qubit most significant.
"""

from lamq.gates.kinds import Kind
from lamq.gates.matrix import Array, Matrix, Rows, gram_defect
from lamq.gates.named import Gate
from lamq.gates.table import KINDS, OPCODES, opcode

__all__ = ["KINDS", "OPCODES", "Array", "Gate", "Kind", "Matrix", "Rows", "gram_defect", "opcode"]
