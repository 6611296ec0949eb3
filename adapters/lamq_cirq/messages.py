"""How messages name operations and symbols."""

import cirq

from lamq.importing.refusals import Refusal

_LONGEST_NAME = 60
_MOST_QUBITS = 6


def unbound(names: list[str]) -> Refusal:
    listed = ", ".join(f"`{name}`" for name in sorted(names))
    return Refusal(
        f"has no value for {listed}, which is no plain angle of a gate",
        "give it one with `cirq.resolve_parameters`",
    )


def describe(operation: cirq.Operation) -> str:
    """The gate and its qubits, short enough for one line."""
    qubits = [_shortened(str(qubit)) for qubit in operation.qubits[:_MOST_QUBITS]]
    qubits += ["…"] * (len(operation.qubits) > _MOST_QUBITS)
    return f"`{_name(operation)}`" + (f" on {', '.join(qubits)}" if qubits else "")


def _name(operation: cirq.Operation) -> str:
    operation = operation.untagged
    if isinstance(operation, cirq.ControlledOperation):
        return f"controlled {_name(operation.sub_operation)}"
    if isinstance(operation, cirq.ClassicallyControlledOperation):
        return _name(operation.without_classical_controls())
    gate = operation.gate
    try:
        text = "" if gate is None else str(gate)
    except Exception:  # A gate with damaged fields must still get its message.
        text = ""
    if 0 < len(text) <= _LONGEST_NAME and text.isprintable() and not text.startswith("<"):
        return text.removeprefix("cirq.")
    return type(operation if gate is None else gate).__name__


def _shortened(text: str) -> str:
    visible = "".join(c if c.isprintable() else "?" for c in text[:_LONGEST_NAME])
    return visible + "…" * (len(text) > _LONGEST_NAME)
