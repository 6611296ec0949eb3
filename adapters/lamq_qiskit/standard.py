"""Qiskit's standard gates as flat operations, and back."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit import ParameterExpression, library

from lamq.circuit.flat import Block, Circuit, Operation, controlled_phase
from lamq.errors import UnsupportedCircuitError
from lamq.gates import KINDS, Array, Gate, Matrix
from lamq.scalars import PI, ZERO, Scalar, rational, recognise_angle


class _Form(NamedTuple):
    name: str
    controls: int = 0
    adjoint: bool = False


# Where two classes have one form, the first is the one that is written.
_FORMS: dict[type, _Form] = {
    library.IGate: _Form("I"),
    library.XGate: _Form("X"),
    library.YGate: _Form("Y"),
    library.ZGate: _Form("Z"),
    library.HGate: _Form("H"),
    library.SGate: _Form("S"),
    library.TGate: _Form("T"),
    library.SXGate: _Form("SX"),
    library.SdgGate: _Form("S", adjoint=True),
    library.TdgGate: _Form("T", adjoint=True),
    library.SXdgGate: _Form("SX", adjoint=True),
    library.RXGate: _Form("RX"),
    library.RYGate: _Form("RY"),
    library.RZGate: _Form("RZ"),
    library.RGate: _Form("R"),
    library.PhaseGate: _Form("P"),
    library.U1Gate: _Form("P"),
    library.UGate: _Form("U"),
    library.U2Gate: _Form("U"),
    library.U3Gate: _Form("U"),
    library.SwapGate: _Form("SWAP"),
    library.iSwapGate: _Form("ISWAP"),
    library.DCXGate: _Form("DCX"),
    library.ECRGate: _Form("ECR"),
    library.RXXGate: _Form("RXX"),
    library.RYYGate: _Form("RYY"),
    library.RZZGate: _Form("RZZ"),
    library.RZXGate: _Form("RZX"),
    library.XXPlusYYGate: _Form("XXPlusYY"),
    library.XXMinusYYGate: _Form("XXMinusYY"),
    library.RCCXGate: _Form("RCCX"),
    library.RC3XGate: _Form("RC3X"),
    library.CXGate: _Form("X", 1),
    library.CYGate: _Form("Y", 1),
    library.CZGate: _Form("Z", 1),
    library.CHGate: _Form("H", 1),
    library.CSGate: _Form("S", 1),
    library.CSdgGate: _Form("S", 1, adjoint=True),
    library.CSXGate: _Form("SX", 1),
    library.CRXGate: _Form("RX", 1),
    library.CRYGate: _Form("RY", 1),
    library.CRZGate: _Form("RZ", 1),
    library.CPhaseGate: _Form("P", 1),
    library.CU1Gate: _Form("P", 1),
    library.CUGate: _Form("U", 1),
    library.CU3Gate: _Form("U", 1),
    library.CSwapGate: _Form("SWAP", 1),
    library.CCXGate: _Form("X", 2),
    library.CCZGate: _Form("Z", 2),
    library.C3XGate: _Form("X", 3),
    library.C3SXGate: _Form("SX", 3),
    library.C4XGate: _Form("X", 4),
}
_CLASSES = {form: kind for kind, form in reversed(_FORMS.items())}
_ANY_CONTROLS = {library.MCXGate: "X", library.MCPhaseGate: "P", library.MCU1Gate: "P"}

GATE_CLASSES: frozenset[type] = frozenset({*_FORMS, *_ANY_CONTROLS, library.GlobalPhaseGate})
# For an instruction that is a standard gate, Qiskit derives the name from the gate's kind.
CLASS_BY_NAME: dict[str, Any] = {
    name: gate.base_class
    for name, gate in library.get_standard_gate_name_mapping().items()
    if gate.base_class in GATE_CLASSES
} | {"mcx": library.C3XGate}

_recognised = lru_cache(maxsize=2**12)(recognise_angle)


def real(parameter: Any) -> float:
    """A parameter's value, refused unless it is a finite real number."""
    if isinstance(parameter, ParameterExpression) and parameter.parameters:
        names = ", ".join(sorted(f"`{symbol.name}`" for symbol in parameter.parameters))
        hint = "give it a value first, with `assign_parameters`"
        raise UnsupportedCircuitError(f"the parameter {names} is unbound", hint=hint)
    try:
        value = complex(parameter)
    except (TypeError, ValueError, OverflowError):
        value = complex(math.nan)
    if value.imag or not math.isfinite(value.real):
        raise UnsupportedCircuitError(
            f"the parameter {parameter!s:.40} is not a finite real number",
            hint="mend whatever computed it",
        )
    return value.real


def angle(parameter: Any) -> Scalar:
    return _recognised(real(parameter))


def radians(scalar: Scalar) -> float:
    return complex(scalar).real


def reversed_qubits(matrix: Array) -> Array:
    """A matrix in the other order of qubits: Qiskit's first qubit is the least significant."""
    width = len(matrix).bit_length() - 1
    order = np.arange(len(matrix)).reshape((2,) * width).transpose().ravel()
    return matrix[np.ix_(order, order)]


def alone(gate: Gate | Matrix | Block) -> Circuit:
    """The circuit of just this gate."""
    return Circuit(gate.width, (Operation(gate, tuple(range(gate.width))),))


def control_values(state: int, count: int) -> tuple[bool, ...]:
    return tuple(bool(state >> position & 1) for position in range(count))


def operations_of(
    kind: type,
    parameters: Sequence[Any],
    wires: tuple[int, ...],
    values: tuple[bool, ...] | None = None,
) -> list[Operation]:
    """A gate of `GATE_CLASSES` on one wire or more. Controls fire on `values`, or else on |1⟩."""
    name, count, adjoint = _FORMS.get(kind) or _Form(_ANY_CONTROLS[kind], len(wires) - 1)
    angles = tuple(map(angle, parameters))
    controls = tuple(zip(wires, values or (True,) * count, strict=False))
    prefix = []
    if kind is library.U2Gate:
        angles = (PI * rational(1, 2), *angles)
    elif kind is library.CUGate:
        prefix, angles = controlled_phase(angles[3], controls), angles[:3]
    if (len(wires) - count, len(angles)) != KINDS[name][:2]:
        title = f"this `{kind.__name__}` has the wrong number of qubits or parameters"
        raise UnsupportedCircuitError(title, hint="build the circuit again")
    return [*prefix, Operation(Gate(name, angles, adjoint), wires[count:], controls)]


def circuit_of(
    kind: type, parameters: Sequence[Any], width: int, values: tuple[bool, ...] | None = None
) -> Circuit:
    if kind is library.GlobalPhaseGate:
        return Circuit(0, phase=angle(parameters[0]))
    return Circuit(width, tuple(operations_of(kind, parameters, tuple(range(width)), values)))


def qiskit_gate(gate: Gate, values: tuple[bool, ...], phase: Scalar = ZERO) -> QiskitGate | None:
    """The gate under these controls, if Qiskit has a class for it. `phase` is the γ of `cu`."""
    kind = _CLASSES.get(_Form(gate.name, len(values), gate.adjoint))
    parameters = [radians(parameter) for parameter in gate.parameters]
    if kind is library.CUGate:
        parameters.append(radians(phase))
    if kind is not None and all(values):
        return kind(*parameters)
    state = control_state(values)
    if gate.name == "X":
        return library.MCXGate(len(values), ctrl_state=state)
    if kind is not None:
        return kind(*parameters, ctrl_state=state)
    if gate.name == "P":
        return library.MCPhaseGate(parameters[0], len(values), ctrl_state=state)
    return None


def control_state(values: Sequence[bool]) -> int:
    return sum(value << position for position, value in enumerate(values))
