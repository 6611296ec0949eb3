"""The refusals that all readers share. Each knows its cause; the reader adds the instruction."""

import cmath
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, alone
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Matrix
from lamq.limits import MATRIX_QUBITS


class Refusal(UnsupportedCircuitError):
    """`reason` is the rest of a sentence that starts with the instruction."""

    def __init__(self, reason: str, hint: str | None = None) -> None:
        super().__init__(f"an instruction {reason}", hint=hint)
        self.reason, self.named = reason, False

    def naming(self, instruction: str) -> Self:
        """Start the sentence with this, unless an instruction within it has been named."""
        if not self.named:
            self.diagnostic = replace(self.diagnostic, title=f"{instruction} {self.reason}")
            self.named = True
        return self


def matrix_gate(given: ArrayLike, width: int) -> Circuit:
    """The circuit of a matrix whose first qubit is the most significant, if it is unitary."""
    MATRIX_QUBITS.enforce(width, "a gate")
    array = np.asarray(given, dtype=np.complex128)
    if array.shape != (2**width, 2**width) or not np.isfinite(array).all():
        reason = f"has a matrix that is not {2**width} by {2**width} finite numbers"
        raise Refusal(reason, "mend whatever computed it")
    matrix = Matrix.from_array(array)
    if defect := matrix.defect():
        first, second, product = defect
        raise Refusal(
            f"is not unitary: columns {first} and {second} of its matrix have inner product "
            f"{complex(product):.12g}",
            "if rounding is to blame, use the nearest unitary, `scipy.linalg.polar(matrix)[0]`",
        )
    return alone(matrix) if width else Circuit(0, phase=Angle.read(cmath.phase(array[0, 0])))
