"""Custom gates as blocks, with one body for all gates of the same name and definition."""

import cmath
from collections.abc import Hashable, Sequence

from lamq.angles import Angle
from lamq.circuit.flat import Block, Circuit, alone
from lamq.importing.comparison import same_map
from lamq.importing.standard import FORMS, standard_gate
from lamq.limits import CUSTOM_GATES

# Exports add this to a name that an SDK would mistake for one of its own.
SUFFIX = "_gate"
_DIGITS = 13


class Blocks:
    def __init__(self) -> None:
        self._known: dict[Hashable, Circuit] = {}
        # Whether some gate has had a standard name and another matrix.
        self.has_impostor = False

    def gate(self, name: str, angles: Sequence[Angle], body: Circuit) -> Circuit:
        """A circuit that calls the body by this name. The body was made for these angles."""
        if not body.width:
            return body
        if name.endswith("_dg") and (stem := name.removesuffix("_dg")):
            return self.gate(stem, angles, body.inverse).inverse
        # Qiskit reduces phases modulo 2π, so that of an inverse comes back with other rounding.
        factor = cmath.exp(1j * complex(body.phase.constant))
        phase = round(factor.real, _DIGITS), round(factor.imag, _DIGITS), body.phase.terms
        key = (name, body.width, phase, body.operations)
        if (call := self._known.get(key)) is None:
            CUSTOM_GATES.enforce(len(self._known) + 1, "the circuit")
            call = _as_standard(name.removesuffix(SUFFIX), angles, body)
            if call is None:
                self.has_impostor |= name in FORMS or name == "mcx"
                call = alone(Block(name, body))
            self._known[key] = call
        return call


def _as_standard(name: str, angles: Sequence[Angle], body: Circuit) -> Circuit | None:
    """The standard gate of this name, if the body has its matrix.

    OpenQASM files spell out those standard gates that their version lacks.
    """
    form = FORMS.get(name)
    if form is None or (form.qubits, form.angles) != (body.width, len(angles)):
        return None
    claimed = standard_gate(name, angles)
    return claimed if same_map(claimed, body, 10.0**-_DIGITS) else None
