"""`Module`: the checked definitions of a program."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from lamq.api.loading import Loader
from lamq.api.term import Term
from lamq.diagnostics import escaped_line
from lamq.errors import InputError, suggestion
from lamq.limits import deep_recursion
from lamq.syntax.context import Declared
from lamq.syntax.namespace import Entry, Namespace, prelude
from lamq.syntax.parser import make_source
from lamq.syntax.query import check_query


class UnknownNameError(InputError, KeyError):
    pass


class Module(Mapping[str, Term]):
    """A program's definitions by name. An instance of a template comes from `parse`.

    Modules come from `load` and `loads`, not from this constructor.
    """

    def __init__(self, namespace: Namespace, name: str) -> None:
        self._namespace = namespace
        self._name = name
        self._declared = dict(namespace.exported())
        self._terms: dict[str, Term] = {}

    def __getitem__(self, name: str) -> Term:
        if name not in self._terms:
            if name not in self._declared:
                hint = suggestion(str(name), self._declared)
                if not str(name).isidentifier():
                    hint = "`module.parse` reads an expression or an instance of a template"
                raise UnknownNameError(f"{self._name} defines no `{name}`", hint=hint)
            if parameters := _parameters(self._declared[name]):
                hint = f"give it numbers for `{name}[{', '.join(parameters)}]`, in an expression"
                raise UnknownNameError(f"`{name}` is a template", hint=hint)
            self._terms[name] = self.parse(name)
        return self._terms[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, declared in self._declared.items() if not _parameters(declared))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return escaped_line(f"<Module {self._name}: {', '.join(self._declared)}>")

    @deep_recursion()
    def parse(self, text: str) -> Term:
        """An expression over these definitions, checked. `: type` may follow it."""
        return Term(check_query(make_source("<expression>", _text(text)), self._namespace))

    def _default(self) -> Term:
        """`main`, or else the last definition."""
        if not self._namespace.own:
            raise InputError(f"{self._name} defines nothing")
        return self[self._namespace.default_name()]

    def _templates(self) -> dict[str, tuple[str, str]]:
        """Each template's head, such as `count[n]`, and its type as it is written."""
        heads = {}
        for name, declared in self._declared.items():
            if isinstance(declared, Entry) and (parameters := declared.declaration.parameters):
                span = declared.declaration.type and declared.declaration.type.span
                written = span.source.text[span.start : span.end] if span else ""
                heads[name] = f"{name}[{', '.join(parameters)}]", " ".join(written.split())
        return heads

    def _over(self, other: "Module") -> "Module":
        """These definitions, with those of another module behind them."""
        namespace = Namespace(other._namespace)
        for name, declared in self._declared.items():
            namespace.add(name, declared)
        return Module(namespace, self._name)

    def _extended(self, text: str, name: str) -> "Module":
        """The definitions of a further text, which may use and shadow these."""
        return Module(Loader().program(text, name, Path(), self._namespace), name)


def load(path: str | os.PathLike[str]) -> Module:
    """Read a `.lq` program, or a circuit in OpenQASM, QPY or Cirq's JSON, which defines `main`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, but found a `{type(path).__name__}`")
    return Module(Loader().file(Path(path)), str(path))


def loads(text: str) -> Module:
    """Read the text of a `.lq` program. It imports from the current folder."""
    return Module(Loader().program(_text(text), "<string>", Path(), prelude()), "<string>")


def parse(text: str) -> Term:
    """An expression over the prelude, checked."""
    return loads("").parse(text)


def _parameters(declared: Declared) -> tuple[str, ...]:
    return declared.declaration.parameters if isinstance(declared, Entry) else ()


def _text(text: object) -> str:
    if not isinstance(text, str):
        title = f"expected text, but found a `{type(text).__name__}`"
        raise InputError(title, hint="`lamq.load` reads a file")
    return text
