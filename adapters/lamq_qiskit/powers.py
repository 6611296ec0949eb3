"""Powers of a circuit, as Qiskit's `Operator.power` means them."""

import cmath

import numpy as np
from qiskit.quantum_info import Operator

from lamq.circuit.flat import Circuit, Operation
from lamq.engines.evaluation import matrix
from lamq.errors import UnsupportedCircuitError
from lamq.gates import KINDS, Gate, Matrix
from lamq.limits import MATRIX_QUBITS, OPERATIONS
from lamq.scalars import ZERO, rational
from lamq_qiskit.standard import alone, angle


def power(circuit: Circuit, exponent: float) -> Circuit:
    """Repetition for a whole exponent; otherwise the principal power of the matrix."""
    if exponent.is_integer():
        return _repeated(circuit.inverse if exponent < 0 else circuit, abs(int(exponent)))
    match circuit.operations:
        case (Operation(gate, targets, controls),) if controls and circuit.phase == ZERO:
            (root,) = power(alone(gate), exponent).operations
            return Circuit(circuit.width, (Operation(root.gate, targets, controls),))
    if circuit.width > MATRIX_QUBITS.most:
        raise UnsupportedCircuitError(
            f"the power {exponent} of a gate on {circuit.width} qubits needs its matrix, and a "
            f"matrix may have {MATRIX_QUBITS.most} qubits at most",
            hint="write the power as a circuit of its own",
        )
    base = (
        matrix(circuit) if circuit.width else np.array([[cmath.exp(1j * complex(circuit.phase))]])
    )
    result = Operator(base).power(exponent, assume_unitary=True).data
    if not circuit.width:
        return Circuit(0, phase=angle(cmath.phase(result[0, 0])))
    return alone(Matrix.from_array(result))


def _repeated(circuit: Circuit, times: int) -> Circuit:
    phase = circuit.phase * rational(times)
    match circuit.operations:
        case ():
            return Circuit(circuit.width, phase=phase)
        case (Operation(Gate(name, (theta, *rest)), targets, controls),) if name != "U":
            gate = Gate(name, (theta * rational(times), *rest))
            return Circuit(circuit.width, (Operation(gate, targets, controls),), phase)
        case (Operation(Gate(name, ())),):
            # Every gate without parameters has an order that divides 24.
            times %= 2 if KINDS[name].inverse == "self" else 24
    OPERATIONS.enforce(circuit.size * times, "this power of a gate")
    return Circuit(circuit.width, circuit.operations * times, phase)
