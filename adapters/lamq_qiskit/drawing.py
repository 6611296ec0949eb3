"""Circuits drawn by Qiskit's drawers, and their gates counted."""

import io
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, QuantumRegister
from qiskit.circuit.tools import pi_check

from lamq.circuit.flat import Circuit
from lamq.errors import InputError, LimitError
from lamq_qiskit.writing import write
from lamq_qiskit.writing.names import identifier

IMAGE_FORMATS = ("png", "svg", "pdf")

_MOST_WIRES = 200
# A drawer's work grows with gates times wires, and a few wires cost as much as this many.
_FEW_WIRES = 10
_TEXT_CELLS, _IMAGE_CELLS = 20_000, 2500
_ASCII = str.maketrans(
    {
        **dict.fromkeys("┌┐└┘┬┴┼╭╮╰╯", "+"),
        **dict.fromkeys("│┤├", "|"),
        "─": "-",
        "■": "*",
        "»": ">",
        "«": "<",
        "√": "S",
        "π": "pi",
    }
)


@dataclass(frozen=True)
class Counts:
    """The gates of a circuit as it is drawn, most frequent first: a block counts as one."""

    gates: dict[str, int]
    depth: int

    @property
    def total(self) -> int:
        return sum(self.gates.values())


def counts(circuit: Circuit) -> Counts:
    written = write(circuit)
    return Counts(dict(written.count_ops()), written.depth())


def text(circuit: Circuit, *, ascii_only: bool = False, columns: int = 100) -> str:
    """The diagram, folded to so many columns. A last line says so if it is abridged."""
    shown, remark = _abridged(circuit, _TEXT_CELLS)
    if ascii_only:
        _spell_angles(shown)
    diagram = "\n".join(shown.draw("text", fold=columns).lines())
    if ascii_only:
        diagram = diagram.translate(_ASCII).encode("ascii", "replace").decode()
    return "\n".join([*(line.rstrip() for line in diagram.splitlines()), *filter(None, [remark])])


def image(circuit: Circuit, format: str) -> bytes:
    """The diagram in one of `IMAGE_FORMATS`. A title says so if it is abridged."""
    if format not in IMAGE_FORMATS:
        raise InputError(f"an image is one of {', '.join(IMAGE_FORMATS)}, not {format!r}")
    if not (find_spec("matplotlib") and find_spec("pylatexenc")):
        hint = 'run `pip install ".[notebook]"` in a clone of lamq'
        raise InputError("drawing an image needs matplotlib and pylatexenc", hint=hint)
    from matplotlib import pyplot

    shown, remark = _abridged(circuit, _IMAGE_CELLS)
    figure, stream = shown.draw("mpl"), io.BytesIO()
    try:
        if remark:
            figure.axes[0].set_title(remark)
        figure.savefig(stream, format=format, bbox_inches="tight")
    finally:
        pyplot.close(figure)
    return stream.getvalue()


def _abridged(circuit: Circuit, cells: int) -> tuple[QuantumCircuit, str | None]:
    if circuit.width > _MOST_WIRES:
        title = (
            f"a circuit of {circuit.width:,} wires is past the limit of {_MOST_WIRES} in a drawing"
        )
        raise LimitError(title, hint="draw a narrower instance or one of its parts")
    operations = circuit.with_swaps().operations
    most = cells // max(circuit.width, _FEW_WIRES)
    written = write(replace(circuit, operations=operations[:most], order=None))
    names = [identifier(label) for label in circuit.labels]
    if len(set(names)) == circuit.width:
        labelled = QuantumCircuit(*(QuantumRegister(1, name) for name in names))
        labelled.compose(written, inplace=True, copy=False)
        written = labelled
    if len(operations) <= most:
        return written, None
    return written, f"abridged: the first {most:,} of {len(operations):,} gates"


def _spell_angles(circuit: QuantumCircuit) -> None:
    """Turn each angle that would be drawn with π into a symbol, so that its box has room."""
    symbol = cache(Parameter)

    def spelt(parameter: Any) -> Any:
        shown = pi_check(parameter, ndigits=5) if isinstance(parameter, float) else ""
        return symbol(shown.replace("π", "pi")) if "π" in shown else parameter

    for position, item in enumerate(circuit.data):
        if any(isinstance(parameter, float) for parameter in item.params):
            gate = item.operation.to_mutable()
            gate.params = [spelt(parameter) for parameter in item.params]
            circuit.data[position] = item.replace(operation=gate)
