"""A circuit's diagram as text, with its gate count and depth."""

import shutil

from lamq.circuit.flat import Circuit
from lamq.diagnostics import escaped


class Drawing(str):
    """Text that a prompt or a notebook shows as it is, without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def diagram(circuit: Circuit, *, ascii_only: bool = False) -> str:
    from lamq_qiskit import drawing

    columns = max(40, shutil.get_terminal_size((100, 0)).columns)
    return escaped(drawing.text(circuit, ascii_only=ascii_only, columns=columns))


def summary(circuit: Circuit) -> str:
    from lamq_qiskit import drawing

    counts = drawing.counts(circuit)
    kinds = ", ".join(f"{count:,} {name}" for name, count in counts.gates.items())
    return (
        f"{circuit.width:,} qubit{'s' * (circuit.width != 1)}, "
        f"{counts.total:,} gate{'s' * (counts.total != 1)}{f' ({kinds})' if kinds else ''}, "
        f"depth {counts.depth:,}"
    )
