"""QPY, Qiskit's binary format."""

import io
import struct

from qiskit import qpy

from lamq.circuit.flat import Circuit
from lamq.errors import LamqError, ParseError, UnsupportedCircuitError
from lamq.limits import WIRES
from lamq.process import sdk_warnings
from lamq_qiskit.reading import read
from lamq_qiskit.writing import write

_MAGIC = b"QISKIT"


@sdk_warnings
def loads(data: bytes, name: str, defer: bool = False) -> Circuit:
    if not data.startswith(_MAGIC):
        raise ParseError(f"{name} is not a QPY file", hint="write it with `qiskit.qpy.dump`")
    try:
        WIRES.enforce(_declared_bits(data), f"the circuit in {name}")
        circuits = qpy.load(io.BytesIO(data))
    except (LamqError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged file raises anything, a Rust panic included, and that is no `Exception`.
    except BaseException as error:
        reason = str(getattr(error, "message", error)).partition("\n")[0][:200]
        title = f"{name} is damaged, or comes from a newer Qiskit: {reason}"
        raise ParseError(title, hint="write it again with `qiskit.qpy.dump`") from None
    if len(circuits) != 1:
        raise UnsupportedCircuitError(
            f"{name} holds {len(circuits)} circuits, not one",
            hint="load it with `qiskit.qpy.load`, and pass one circuit to `lamq.from_qiskit`",
        )
    try:
        return read(circuits[0], defer=defer)
    except LamqError as error:
        raise error.noting(f"in {name}") from None


def _declared_bits(data: bytes) -> int:
    """The first circuit's qubits or bits, if more: Qiskit makes them all before it reads on."""
    version, programs = struct.unpack_from("!6xB3xQ", data)
    if not programs:
        return 0
    # The file's header has grown with the format, which since version 16 has a table of offsets.
    start = 18 + (version >= 5) + (version >= 10)
    if version >= 16:
        (start,) = struct.unpack_from("!Q", data, start)
    return int(max(struct.unpack_from("!5xII", data, start))) if version >= 2 else 0


@sdk_warnings
def dumps(circuit: Circuit) -> bytes:
    stream = io.BytesIO()
    qpy.dump(write(circuit), stream)
    return stream.getvalue()
