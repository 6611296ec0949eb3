"""The results of `export`, `import` and `draw`, which are files or diagrams."""

import base64
import sys

from lamq.api.conversion import to_qasm
from lamq.api.drawing import diagram, summary
from lamq.api.operands import term_of_circuit
from lamq.api.term import Term, circuit_of_term
from lamq.circuit.passes.control import control
from lamq.cli.outputs import Output
from lamq.cli.terminal import Data, Result, writing_result
from lamq.diagnostics import escaped_line
from lamq.errors import InputError
from lamq.files import replacing
from lamq.limits import WIRES
from lamq.notation import Notation


def exported(term: Term, controls: int, output: Output) -> Result:
    circuit = circuit_of_term(term)
    if controls:
        if circuit.fresh:
            hint = "make the fresh qubits outside it, and pass them in"
            raise InputError("only a circuit without fresh wires can be controlled", hint=hint)
        WIRES.enforce(circuit.width + controls, "the controlled circuit")
        circuit = control(circuit, (True,) * controls)
    format = output.format
    if format == "qpy":
        from lamq_qiskit import qpy

        return _file(qpy.dumps(circuit), output)
    if format == "cirq":
        from lamq_cirq import json_files

        return _file(json_files.dumps(circuit), output)
    return _file(to_qasm(term_of_circuit(circuit), version=int(format[-1])), output)


def imported(term: Term, output: Output) -> Result:
    return _file(term.source(), output)


def _file(contents: str | bytes, output: Output) -> Result:
    format = output.format
    encoded = contents if isinstance(contents, bytes) else f"{contents.rstrip()}\n".encode()
    if output.path:
        with replacing(output.path) as stream:
            stream.write(encoded)
        return Result(lambda _: (), lambda: {"format": format, "output": str(output.path)})

    def lines(_: Notation) -> tuple[()]:
        if isinstance(contents, bytes) and sys.stdout.isatty():
            raise InputError(f"{format} is not text", hint="write it to a file with -o")
        # A file's contents are UTF-8, whatever the terminal's encoding is.
        with writing_result():
            sys.stdout.buffer.write(encoded)
        return ()

    def data() -> Data:
        if isinstance(contents, bytes):
            return {"format": format, "base64": base64.b64encode(contents).decode()}
        return {"format": format, "text": contents}

    return Result(lines, data)


def drawn(term: Term, saved: Output | None = None) -> Result:
    from lamq_qiskit import drawing

    circuit, output = circuit_of_term(term), saved.path if saved else None
    if saved and output:
        as_text = saved.format == "text"
        _file(diagram(circuit) if as_text else drawing.image(circuit, saved.format), saved)

    def lines(notation: Notation) -> list[str]:
        if output:
            return [f"wrote {escaped_line(str(output))}", summary(circuit)]
        return [diagram(circuit, ascii_only=notation == "source"), summary(circuit)]

    def data() -> Data:
        counts = drawing.counts(circuit)
        return {
            "qubits": circuit.width,
            "gates": counts.total,
            "counts": counts.gates,
            "depth": counts.depth,
            **({"output": str(output)} if output else {"text": diagram(circuit)}),
        }

    return Result(lines, data)
