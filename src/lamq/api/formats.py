"""Tells what a file holds, and reads it if that is a circuit."""

import re
from pathlib import Path

from lamq.api.imported import Imported, imported
from lamq.errors import InputError, ParseError
from lamq.files import GZIP_MARK, decode, unpacked
from lamq.verify.originals import FileOriginal

_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|#(?!pragma\b)[^\n]*|/\*.*?\*/)*+", re.DOTALL)
# How a text in each format starts, after its comments.
_STARTS = {
    "lq": r"(?:def|term|import)\b",
    "json": r"[{\[]",
    "qasm": r"(?:OPENQASM|include|qreg|creg|qubit|bit|gate|const|input|#pragma)\b",
    "real": r"(?i:\.(?:version|numvars|variables|model|module)\b)",
    "qc": r"(?i:\.[vio]\s)",
    "Quipper": r"Inputs:|QGate\[",
    "Quil": r"(?:DECLARE|DEFGATE|DEFCIRCUIT|PRAGMA|MEASURE)\s|(?:R[XYZ]|C?PHASE)\(.*\) +\d",
    "Stim": r"(?:QUBIT_COORDS|TICK|DETECTOR|REPEAT|DEPOLARIZE[12]|[XYZ]_ERROR)\b|(?:R|M|CX) \d",
    "Quil or Stim": r"[A-Z][A-Z_]*(?: +\d+)+ *(?:#.*)?$",
    "cQASM": r"version +[13]",
    "QIR": r"; ModuleID|source_filename *=|%(?:Qubit|Result) = type",
}
_ENDINGS = {
    ".json": "json",
    ".qasm": "qasm",
    ".qasm2": "qasm",
    ".qasm3": "qasm",
    ".real": "real",
    ".qc": "qc",
    ".tfc": "qc",
    ".quip": "Quipper",
    ".quipper": "Quipper",
    ".quil": "Quil",
    ".stim": "Stim",
    ".ll": "QIR",
}
_CONVERTERS = {
    "Quipper": "`pyzx.Circuit.load(path).to_qasm()`",
    "Stim": "`stim.Circuit.from_file(path).to_qasm(open_qasm_version=3)`",
}


def circuit_in(data: bytes, name: str, folder: Path, defer: bool = False) -> Imported | str:
    """The circuit, or else the text of a program."""
    path = Path(name.lower())
    suffix = Path(path.stem).suffix if path.suffix in (".gz", ".gzip") else path.suffix
    if data.startswith(GZIP_MARK):
        data = unpacked(data, name)
    if data.startswith(b"QISKIT") or suffix == ".qpy":
        from lamq_qiskit import qpy

        return imported(qpy.loads(data, name, defer), FileOriginal("qpy", name, data, folder))
    if suffix in (".py", ".ipynb"):
        hint = "save its circuit with `qiskit.qpy.dump` or `cirq.to_json`, and give that file"
        raise InputError(f"{name} holds Python, which lamq does not run", hint=hint)
    text = decode(data, name)
    match kind := _format(text, suffix):
        case "lq":
            return text
        case "json":
            from lamq_cirq import json_files

            original = FileOriginal("cirq", name, text, folder)
            return imported(json_files.loads(text, name, defer), original)
        case "qasm":
            from lamq_qasm.reading import read

            original = FileOriginal("qasm", name, text, folder.absolute())
            return imported(read(text, name, folder, defer), original)
        case "qc" | "real":
            from lamq_reversible import qc, real

            return Imported((qc.read if kind == "qc" else real.read)(text, name))
    example = f", as with {_CONVERTERS[kind]}" if kind in _CONVERTERS else ""
    title = f"{name} is written in {kind}, which lamq does not read"
    raise ParseError(title, hint=f"convert it to OpenQASM{example}")


def _format(text: str, suffix: str) -> str:
    """The contents settle it. Where they leave it open, the name's ending does."""
    if suffix == ".lq":
        return "lq"
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    head, named = text[start : start + 1000], _ENDINGS.get(suffix)
    found = next((kind for kind, mark in _STARTS.items() if re.match(mark, head, re.M)), None)
    # OpenQASM 3 has a `def` too.
    if found == "lq" and named == "qasm":
        return named
    if named in ("Quil", "Stim") and found in ("Quil", "Stim", "Quil or Stim"):
        return named
    return found or named or "lq"
