"""Reads programs and circuit files, and the files that programs import."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from lamq.api.formats import circuit_in
from lamq.api.module import Module, checked_module, holding, require_text
from lamq.api.term import Term
from lamq.api.values import Values, read_values
from lamq.errors import InputError, LamqError, ParseError
from lamq.files import read_bytes
from lamq.limits import IMPORT_DEPTH
from lamq.process import without_collection


def load(path: str | os.PathLike[str], *, defer: bool = False) -> Module:
    """Read a `.lq` program, or a circuit file, which defines `main`.

    A circuit may be in OpenQASM, QPY, Cirq's JSON, `.qc`, `.tfc` or `.real`, and may be gzipped.
    `defer` is as for `from_qiskit`, and holds for the circuits that a program imports too.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, but found a `{type(path).__name__}`")
    return Loader(defer).file(Path(path))


def loads(text: str, **values: object) -> Module:
    """Read the text of a `.lq` program. It imports from the current folder.

    Each of the `values` is a name in the text, as for `parse`.
    """
    return Loader().program(require_text(text), "<string>", values=read_values(values))


def parse(text: str, **values: object) -> Term:
    """An expression over the prelude, checked. Each of the `values` is a name in the text.

    A number, string, list or one-dimensional array is data for templates. A term, an SDK's circuit,
    gate or operator, or a square array is a term, and a `Statevector` or `Distribution` is a state.
    """
    return loads("")._parse(require_text(text), read_values(values))


@dataclass
class Loader:
    """One load. A file is read once, however many others import it."""

    defer: bool = False
    _open: list[Path] = field(default_factory=list)
    _done: dict[Path, Module | LamqError] = field(default_factory=dict)

    def file(self, path: Path) -> Module:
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

    @without_collection()
    def data(self, data: bytes, name: str, folder: Path) -> Module:
        found = circuit_in(data, name, folder, self.defer)
        if isinstance(found, str):
            return self.program(found, name, folder)
        return holding(Term(found), name)

    def program(
        self,
        text: str,
        name: str,
        folder: Path = Path(),
        parent: Module | None = None,
        values: Values | None = None,
    ) -> Module:
        """The definitions of a text, which may use and shadow those of the parent."""

        def imported(name: str) -> Module:
            path = folder / name.replace("\\", "/")
            # Reading a pipe or a terminal could wait for ever.
            if os.path.exists(path) and not os.path.isfile(path):
                raise InputError(f"cannot import {path}: it is not a regular file")
            return self.file(path)

        return checked_module(text, name, parent, values or {}, imported)
