"""The results of `export`, `import` and `draw`, which are files or diagrams."""

import base64
import shutil
import sys
from pathlib import Path

from lamq.api.conversion import to_qasm
from lamq.api.operands import circuit_of_term, term_of_circuit
from lamq.api.term import Term
from lamq.circuit.control import control
from lamq.cli.terminal import Data, Result
from lamq.errors import InputError
from lamq.files import replacing
from lamq.limits import WIRES, deep_recursion
from lamq.notation import Notation

_FORMAT_BY_SUFFIX = {
    ".qasm": "qasm3",
    ".qasm2": "qasm2",
    ".qasm3": "qasm3",
    ".qpy": "qpy",
    ".json": "cirq",
}


@deep_recursion()
def exported(term: Term, format: str | None, controls: int, output: Path | None) -> Result:
    if output and output.suffix.lower() == ".lq":
        hint = "`lamq import` writes .lq source"
        raise InputError(f"{output} is named as a program, but would hold a circuit", hint=hint)
    format = format or _FORMAT_BY_SUFFIX.get(output.suffix.lower() if output else "", "qasm3")
    circuit = circuit_of_term(term)
    if controls:
        if circuit.fresh:
            hint = "make the fresh qubits outside it, and pass them in"
            raise InputError("only a circuit without fresh wires can be controlled", hint=hint)
        WIRES.enforce(circuit.width + controls, "the controlled circuit")
        circuit = control(circuit, (True,) * controls)
    if format == "qpy":
        from lamq_qiskit import qpy

        return _file(qpy.dumps(circuit), format, output)
    if format == "cirq":
        from lamq_cirq import json_files

        return _file(json_files.dumps(circuit), format, output)
    return _file(to_qasm(term_of_circuit(circuit), version=int(format[-1])), format, output)


def imported(term: Term, output: Path | None) -> Result:
    if output and output.suffix.lower() in _FORMAT_BY_SUFFIX:
        hint = "`lamq export` writes circuits, and reads them too"
        raise InputError(f"{output} is named as a circuit, but would hold .lq source", hint=hint)
    return _file(term.source(), "lq", output)


def _file(contents: str | bytes, format: str, output: Path | None) -> Result:
    encoded = contents if isinstance(contents, bytes) else f"{contents.rstrip()}\n".encode()
    if output:
        with replacing(output) as stream:
            stream.write(encoded)
        return Result(lambda _: (), lambda: {"format": format, "output": str(output)})

    def lines(_: Notation) -> tuple[()]:
        if isinstance(contents, bytes) and sys.stdout.isatty():
            raise InputError(f"{format} is not text", hint="write it to a file with -o")
        # A file's contents are UTF-8, whatever the terminal's encoding is.
        sys.stdout.buffer.write(encoded)
        return ()

    def data() -> Data:
        if isinstance(contents, bytes):
            return {"format": format, "base64": base64.b64encode(contents).decode()}
        return {"format": format, "text": contents}

    return Result(lines, data)


@deep_recursion()
def drawn(term: Term, output: Path | None = None) -> Result:
    from lamq_qiskit import drawing

    circuit = circuit_of_term(term)
    counts = drawing.counts(circuit)

    def diagram(notation: Notation) -> str:
        columns = max(40, shutil.get_terminal_size((100, 0)).columns)
        return drawing.text(circuit, ascii_only=notation == "source", columns=columns)

    if output:
        suffix = output.suffix.lower().lstrip(".")
        as_text = suffix in ("txt", "")
        _file(diagram("unicode") if as_text else drawing.image(circuit, suffix), suffix, output)
    kinds = ", ".join(f"{count:,} {name}" for name, count in counts.gates.items())
    summary = (
        f"{circuit.width:,} qubit{'s' * (circuit.width != 1)}, "
        f"{counts.total:,} gate{'s' * (counts.total != 1)}{f' ({kinds})' if kinds else ''}, "
        f"depth {counts.depth:,}"
    )
    return Result(
        lambda notation: [f"wrote {output}" if output else diagram(notation), summary],
        lambda: {
            "qubits": circuit.width,
            "gates": counts.total,
            "counts": counts.gates,
            "depth": counts.depth,
            **({"output": str(output)} if output else {"text": diagram("unicode")}),
        },
    )
