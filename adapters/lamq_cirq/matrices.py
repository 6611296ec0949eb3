"""The matrices that Cirq gives to operations, and whether their decompositions have them too."""

import cmath
import math
from collections.abc import Sequence

import cirq
import numpy as np

from lamq.angles import Angle
from lamq.circuit.flat import Circuit
from lamq.circuit.synthesis.permutation import permutation
from lamq.gates import Array
from lamq.importing.refusals import Refusal, matrix_gate
from lamq.limits import MATRIX_QUBITS, ORACLE_BITS, Limit
from lamq_cirq.angles import from_half_turns
from lamq_cirq.messages import unbound

# The widest gate that is run on a vector, to hold its decomposition against it.
WIDEST_PROBE = 20
_AGREEMENT = 1e-10
# A wider permutation is shorter as a reversible circuit than as a matrix.
_WIDEST_PERMUTATION_MATRIX = 5
_DEFINE_IT = "give the gate a `_unitary_` or a `_decompose_` method"
_UNDEFINED_QUBITS = Limit(ORACLE_BITS.most, "qubits", "give the gate a `_decompose_` method")


def circuit_by_action(operation: cirq.Operation, ancillas: int) -> Circuit:
    """An operation without a usable decomposition, from what it does to states.

    `cirq.apply_unitary` is what it does in a circuit; `cirq.unitary(operation)` may differ.
    """
    width = len(operation.qubits)
    _require_unitary(operation, ancillas)
    if width > _WIDEST_PERMUTATION_MATRIX and (images := _images(operation)):
        return Circuit(width, tuple(permutation(images, width).operations))
    MATRIX_QUBITS.enforce(width, "a gate without a usable decomposition")
    identity = cirq.eye_tensor((2,) * width, dtype=np.complex128)
    if (result := _applied([operation], operation.qubits, identity)) is None:
        raise Refusal("claims a unitary and has none", _DEFINE_IT)
    return matrix_gate(np.reshape(result, (2**width, 2**width)), width)


def _require_unitary(operation: cirq.Operation, ancillas: int) -> None:
    width = len(operation.qubits)
    if names := cirq.parameter_names(operation):
        raise unbound(list(names))
    if ancillas and width + ancillas > MATRIX_QUBITS.most:
        raise Refusal(
            "needs ancillas, and is too wide to be read by its matrix",
            "make them qubits of the circuit, with `cirq.decompose_once` and "
            "`cirq.map_clean_and_borrowable_qubits`",
        )
    # Cirq may run a gate on a state just to tell whether it has a unitary.
    _UNDEFINED_QUBITS.enforce(width, "a gate without a usable decomposition")
    if cirq.has_unitary(operation):
        return
    if cirq.has_kraus(operation):
        hint = "remove noise and state preparation channels"
        raise Refusal("is a channel, which is not unitary", hint)
    raise Refusal("has no unitary", _DEFINE_IT)


def _images(operation: cirq.Operation) -> list[int] | None:
    """Where the operation sends each basis state, if it only permutes them, as arithmetic does."""
    if not overrides_decomposition(operation):
        return None
    size = 2 ** len(operation.qubits)
    probe = _probe(len(operation.qubits))
    probe[..., 0] = np.arange(size).reshape(probe.shape[:-1])
    result = _applied([operation], operation.qubits, probe)
    if result is None:
        return None
    images = np.argsort(result[..., 0].real.ravel())
    permutes = np.array_equal(result.reshape(size, 2)[images], probe.reshape(size, 2))
    return list(map(int, images)) if permutes else None


def _probe(width: int) -> Array:
    """Two vectors. Entries of modulus one show a change to one basis state at its full size."""
    angles = np.random.default_rng(0).uniform(0, math.tau, (2,) * width + (2,))
    return np.asarray(np.exp(1j * angles), dtype=np.complex128)


def _applied(
    operations: Sequence[cirq.Operation], qubits: Sequence[cirq.Qid], probe: Array
) -> Array | None:
    # Arithmetic that is not one to one leaves parts of the buffer as it finds them.
    arguments = cirq.ApplyUnitaryArgs(probe.copy(), np.zeros_like(probe), range(len(qubits)))
    return cirq.apply_unitaries(operations, qubits, arguments, default=None)


def overrides_decomposition(operation: cirq.Operation) -> bool:
    """Whether `cirq.apply_unitary` would turn to something else before the decomposition."""
    holder = operation.gate if type(operation) is cirq.GateOperation else operation
    return hasattr(holder, "_apply_unitary_") or (
        len(operation.qubits) <= 4 and hasattr(holder, "_unitary_")
    )


def missing_phase(operation: cirq.Operation, parts: Sequence[cirq.Operation]) -> Angle | None:
    """The phase that makes the parts equal to the operation, if there is one."""
    if names := sorted(cirq.parameter_names(operation)):
        found = []
        for values in np.random.default_rng(0).uniform(0, 5, (3, len(names))).tolist():
            at = cirq.ParamResolver(dict(zip(names, values, strict=True)))
            resolved, *steps = (cirq.resolve_parameters(each, at) for each in (operation, *parts))
            found.append(missing_phase(resolved, steps))
        return found[0] if len(set(found)) == 1 else None
    probe = _probe(len(operation.qubits))
    whole, composed = (_applied(steps, operation.qubits, probe) for steps in ([operation], parts))
    if whole is None or composed is None:
        return None
    phase = cmath.phase(np.vdot(composed, whole))
    if not np.abs(whole - cmath.exp(1j * phase) * composed).max() <= _AGREEMENT:
        return None
    half_turns = phase / math.pi
    simple = round(half_turns * 192) / 192
    return from_half_turns(simple if abs(simple - half_turns) < 1e-14 else half_turns)
