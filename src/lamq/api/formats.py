"""Tells what a file holds, and reads it if that is a circuit."""

import re
from pathlib import Path

from lamq.api.imported import Imported
from lamq.errors import InputError
from lamq.files import decode
from lamq.verify.originals import FileOriginal

_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_OPENQASM = re.compile(r"(?:OPENQASM|include|qreg|qubit|gate)\b")


def circuit_in(data: bytes, name: str, folder: Path) -> Imported | str:
    """The circuit, or else the text of a program. Where the contents leave their kind open, the
    name's ending settles it."""
    suffix = Path(name).suffix.lower()
    if data.startswith(b"QISKIT") or suffix == ".qpy":
        from lamq_qiskit import qpy

        return Imported(qpy.loads(data, name), FileOriginal("qpy", name, data, folder))
    if suffix in (".py", ".ipynb"):
        hint = "save its circuit with `qiskit.qpy.dump` or `cirq.to_json`, and give that file"
        raise InputError(f"{name} holds Python, which lamq does not run", hint=hint)
    text = decode(data, name)
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    if suffix == ".json" or (suffix != ".lq" and text.startswith("{", start)):
        from lamq_cirq import json_files

        return Imported(json_files.loads(text, name), FileOriginal("cirq", name, text, folder))
    if suffix.startswith(".qasm") or (suffix != ".lq" and _OPENQASM.match(text, start)):
        from lamq_qasm.reading import read

        original = FileOriginal("qasm", name, text, folder.absolute())
        return Imported(read(text, name, folder), original)
    return text
