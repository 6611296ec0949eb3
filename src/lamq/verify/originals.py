"""What an imported circuit was read from, so that a cross-check can run that and not an export."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import cirq
    import qiskit


@dataclass(frozen=True, eq=False)
class QiskitOriginal:
    circuit: "qiskit.QuantumCircuit"
    layout: bool = True


@dataclass(frozen=True, eq=False)
class CirqOriginal:
    circuit: "cirq.AbstractCircuit"
    qubit_order: "cirq.QubitOrderOrList | None" = None


@dataclass(frozen=True, eq=False)
class FileOriginal:
    """`contents` is decoded if the format is text. Text that came from no file has no `folder`."""

    format: Literal["qasm", "qpy", "cirq"]
    name: str
    contents: str | bytes
    folder: Path | None = None


Original = QiskitOriginal | CirqOriginal | FileOriginal
