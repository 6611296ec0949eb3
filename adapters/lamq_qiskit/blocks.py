"""Custom gates as blocks, with one body for all gates of the same name and definition."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit.circuit.library import RC3XGate, get_standard_gate_name_mapping

from lamq.circuit.flat import Block, Circuit
from lamq.errors import UnsupportedCircuitError
from lamq.limits import CUSTOM_GATES
from lamq_qiskit import standard
from lamq_qiskit.comparison import same_map
from lamq_qiskit.names import SUFFIX

_STANDARD = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name in standard.CLASS_BY_NAME
} | {"rc3x": RC3XGate()}
_DIGITS = 13


class Blocks:
    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], Circuit] = {}
        self.has_impostor = False

    def gate(self, name: str, parameters: Sequence[Any], body: Circuit) -> Circuit:
        """A circuit that calls the body by this name."""
        if not body.width:
            return body
        if name.endswith("_dg") and (stem := name.removesuffix("_dg")):
            return self.gate(stem, parameters, body.inverse).inverse
        # Qiskit reduces phases modulo 2π, so that of an inverse comes back with other rounding.
        phase = complex(np.round(np.exp(1j * complex(body.phase)), _DIGITS))
        key = (name, body.width, phase, body.operations)
        if (call := self._known.get(key)) is None:
            CUSTOM_GATES.enforce(len(self._known) + 1, "the circuit")
            call = _as_standard(name.removesuffix(SUFFIX), parameters, body)
            if call is None:
                self.has_impostor |= name in _STANDARD
                call = standard.alone(Block(name, body))
            self._known[key] = call
        return call


def _as_standard(name: str, parameters: Sequence[Any], body: Circuit) -> Circuit | None:
    """The standard gate of this name, if the body has its matrix.

    OpenQASM files spell out those standard gates that their version lacks.
    """
    model = _STANDARD.get(name)
    if model is None or (model.num_qubits, len(model.params)) != (body.width, len(parameters)):
        return None
    with suppress(UnsupportedCircuitError):
        claimed = standard.circuit_of(model.base_class, parameters, body.width)
        if same_map(claimed, body, 10.0**-_DIGITS):
            return claimed
    return None
