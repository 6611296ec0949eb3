"""Powers of a circuit, as Qiskit and OpenQASM mean them."""

import cmath
import math

import numpy as np
from scipy.linalg import schur

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation, alone
from lamq.circuit.passes.powers import whole_power
from lamq.engines.evaluation import matrix
from lamq.errors import UnsupportedCircuitError
from lamq.gates import Matrix
from lamq.limits import MATRIX_QUBITS

# An eigenvalue that rounding has put this little below −1 still has the argument π, as in Qiskit.
_BRANCH_CUT = -math.pi * (1 - 1e-12)


def power(circuit: Circuit, exponent: float) -> Circuit:
    """Repetition for a whole exponent; otherwise the principal power of the matrix."""
    if exponent == int(exponent):
        return whole_power(circuit, int(exponent))
    if circuit.parameters:
        raise UnsupportedCircuitError(
            f"the power {exponent} of a gate needs its matrix, but the gate has unbound parameters",
            hint="give them their values before importing the circuit, or multiply the angle",
        )
    match circuit.operations:
        case (Operation(gate, targets, controls),) if controls and not circuit.phase:
            (root,) = power(alone(gate), exponent).operations
            return Circuit(circuit.width, (Operation(root.gate, targets, controls),))
    if circuit.width > MATRIX_QUBITS.most:
        raise UnsupportedCircuitError(
            f"the power {exponent} of a gate on {circuit.width} qubits needs its matrix, and a "
            f"matrix may have {MATRIX_QUBITS.most} qubits at most",
            hint="write the power as a circuit of its own",
        )
    base = matrix(circuit) if circuit.width else np.array([[complex(circuit.phase.factor)]])
    triangle, vectors = schur(base, output="complex")
    arguments = np.angle(np.diagonal(triangle))
    arguments[arguments < _BRANCH_CUT] += math.tau
    result = vectors * np.exp(1j * exponent * arguments) @ vectors.conj().T
    if not circuit.width:
        return Circuit(0, phase=Angle.read(cmath.phase(result[0, 0])))
    return alone(Matrix.from_array(result))
