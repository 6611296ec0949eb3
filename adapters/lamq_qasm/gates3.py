"""OpenQASM 3 gates and modifiers, kept whole: reading synthesises and copies nothing."""

from collections.abc import Callable, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    PowerModifier,
)

from lamq_qiskit.angles import real
from lamq_qiskit.standard import NAMES


class FileGate(Gate):  # type: ignore[misc]
    """A call of one of the file's gates. Its body is read when it is first needed."""

    def __init__(
        self, name: str, width: int, values: Sequence[float], body: Callable[[], QuantumCircuit]
    ) -> None:
        super().__init__(name, width, list(values))
        self._body = body

    def _define(self) -> None:
        self.definition = self._body()


# Standard gates stay standard under modifiers where Qiskit's reader keeps them so, since the
# branch of a fractional power depends on it: `pow(0.5) @ p(4)` is `p(2)`.


def _is_standard(gate: Any) -> bool:
    return getattr(gate, "base_class", None) in NAMES and gate.num_qubits > 0


def inverted(gate: Any) -> Any:
    return gate.inverse() if _is_standard(gate) else AnnotatedOperation(gate, InverseModifier())


def controlled(gate: Any, count: int, value: bool) -> Any:
    state = (1 << count) - 1 if value else 0
    if _is_standard(gate) and count:
        return gate.control(count, ctrl_state=state, annotated=True)
    return AnnotatedOperation(gate, ControlModifier(count, state))


def raised(gate: Any, exponent: float) -> Any:
    closed = not hasattr(gate, "ctrl_state") or gate.ctrl_state == (1 << gate.num_ctrl_qubits) - 1
    # `CPhaseGate.power` forgets an open control.
    if _is_standard(gate) and closed:
        return gate.power(real(exponent), annotated=True)
    return AnnotatedOperation(gate, PowerModifier(real(exponent)))
