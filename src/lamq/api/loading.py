"""Reads programs and circuit files, and the files that programs import."""

import os
import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from lamq.circuit.flat import Circuit
from lamq.circuit.to_term import definition_of
from lamq.errors import InputError, LamqError, ParseError
from lamq.files import decode, read_bytes
from lamq.limits import IMPORT_DEPTH, deep_recursion
from lamq.process import without_collection
from lamq.syntax.namespace import Fixed, Namespace, prelude
from lamq.syntax.parser import make_source
from lamq.syntax.program import check_program

_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_OPENQASM = re.compile(r"(?:OPENQASM|include|qreg|qubit|gate)\b")


@dataclass
class Loader:
    """One load. A file is read once, however many others import it."""

    _open: list[Path] = field(default_factory=list)
    _done: dict[Path, Namespace | LamqError] = field(default_factory=dict)

    def file(self, path: Path) -> Namespace:
        key = path.resolve() if os.path.exists(path) else path
        if key in self._open:
            cycle = [*self._open[self._open.index(key) :], key]
            chain = " imports ".join(member.name for member in cycle)
            raise ParseError(f"{path.name} imports itself", notes=[chain] if cycle[2:] else [])
        IMPORT_DEPTH.enforce(len(self._open), path.name)
        if key not in self._done:
            self._open.append(key)
            try:
                self._done[key] = self.data(read_bytes(path), str(path), path.parent)
            except LamqError as error:
                self._done[key] = error
            self._open.pop()
        if isinstance(outcome := self._done[key], LamqError):
            raise outcome
        return outcome

    @deep_recursion()
    @without_collection()
    def data(self, data: bytes, name: str, folder: Path) -> Namespace:
        """A file's contents. Where they leave its kind open, the name's ending settles it."""
        suffix = Path(name).suffix.lower()
        if data.startswith(b"QISKIT") or suffix == ".qpy":
            from lamq_qiskit import qpy

            return _holding(qpy.loads(data, name))
        if suffix in (".py", ".ipynb"):
            hint = "save its circuit with `qiskit.qpy.dump` or `cirq.to_json`, and give that file"
            raise InputError(f"{name} holds Python, which lamq does not run", hint=hint)
        text = decode(data, name)
        comments = _COMMENTS.match(text)
        start = comments.end() if comments else 0
        if suffix == ".json" or (suffix != ".lq" and text.startswith("{", start)):
            from lamq_cirq import json_files

            return _holding(json_files.loads(text, name))
        if suffix.startswith(".qasm") or (suffix != ".lq" and _OPENQASM.match(text, start)):
            from lamq_qasm.reading import read

            return _holding(read(text, name, folder))
        return self.program(text, name, folder, prelude())

    @without_collection()
    def program(self, text: str, name: str, folder: Path, parent: Namespace) -> Namespace:
        return check_program(make_source(name, text), parent, partial(self._imported, folder))

    def _imported(self, folder: Path, name: str) -> Namespace:
        path = folder / name.replace("\\", "/")
        # Reading a pipe or a terminal could wait for ever.
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"cannot import {path}: it is not a regular file")
        return self.file(path)


def _holding(circuit: Circuit) -> Namespace:
    namespace, main = Namespace(prelude()), Fixed("main", definition_of(circuit))
    namespace.own["main"] = main
    namespace.add("main", main)
    return namespace
