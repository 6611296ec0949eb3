"""The `%%lamq` cell and the `%lamq` line of IPython and Jupyter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import no_var_expand

from lamq.api.entry import Public, entry
from lamq.api.loading import Loader, loads
from lamq.api.module import Module
from lamq.api.term import EXPRESSION, Term
from lamq.api.values import Values, read_values
from lamq.errors import LamqError
from lamq.notation import latex_name
from lamq.scalars import recognise_angle
from lamq.syntax import surface
from lamq.syntax.namespace import prelude
from lamq.syntax.parser import make_source, parse_program, parse_query, parse_variant
from lamq.syntax.scoping import free_names


@dataclass(frozen=True, repr=False)
class Template(Public):
    """A template as Python sees it: `fourier[3]` is a term."""

    _module: Module
    _name: str

    def __getitem__(self, arguments: object) -> Term:
        given = arguments if isinstance(arguments, tuple) else (arguments,)
        values = {
            f"{self._name}_{k}": recognise_angle(each)
            if isinstance(each, float) and math.isfinite(each)
            else each
            for k, each in enumerate(given, 1)
        }
        return self._module.parse(f"{self._name}[{', '.join(values)}]", **values)

    # Without this, Python would iterate through the instances for ever.
    __iter__ = None

    def __repr__(self) -> str:
        return f"<Template {self._module._templates()[self._name][0]}>"


@dataclass(frozen=True, repr=False)
class _Signatures(Public):
    module: Module

    def __repr__(self) -> str:
        return "\n".join(f"{name} : {self.module[name].type or 'no type'}" for name in self.module)

    def _repr_latex_(self) -> str:
        rows = [
            f"{latex_name(name)} & : & " + (t._show("latex") if t else r"\text{no type}")
            for name in self.module
            for t in [self.module[name].type]
        ]
        rows += [
            rf"{latex_name(head)} & & \text{{template}}"
            for head, _ in self.module._templates().values()
        ]
        return r"$\begin{array}{lcl}" + r" \\ ".join(rows) + r"\end{array}$"


@dataclass
class _Cells:
    """Each cell sees the definitions of those that were run before it, and may replace them.

    Any other name is the notebook's variable, as it is when the cell is run.
    """

    variables: dict[str, Any]
    module: Module = field(default_factory=lambda: loads(""))
    defined: set[str] = field(default_factory=lambda: set(prelude().names()))

    # Otherwise IPython would evaluate the braces of an `if` or a `match` as Python.
    @no_var_expand
    def magic(self, line: str, cell: str | None = None) -> Term | _Signatures:
        """`%%lamq` checks the cell's definitions and makes each a Python variable.

        `%lamq EXPR` gives an expression over them as a term.
        """
        try:
            if cell is None:
                return self._evaluate(line)
            return self._define(f"{line} {cell}".removeprefix(" "))
        except LamqError as error:
            # IPython shows this kind without a traceback.
            raise UsageError(str(error)) from None

    @entry
    def _evaluate(self, text: str) -> Term:
        values = self._values([parse_query(make_source(EXPRESSION, text))])
        return self.module._parse(text, values)

    @entry
    def _define(self, text: str) -> _Signatures:
        values = self._values(parse_program(make_source("<cell>", text)))
        self.module = module = Loader().program(text, "<cell>", parent=self.module, values=values)
        self.defined.update(module._declared)
        self.variables.update(module)
        self.variables.update({name: Template(module, name) for name in module._templates()})
        return _Signatures(module)

    def _values(self, parts: Sequence[surface.Declaration | surface.Node]) -> Values:
        names = sorted(_names_in(parts) - self.defined)
        return read_values({name: self.variables[name] for name in names if name in self.variables})


def _names_in(parts: Sequence[surface.Declaration | surface.Node]) -> set[str]:
    """The names that a text uses and does not declare."""
    used, declared = set[str](), set[str | None]()
    for part in parts:
        if isinstance(part, surface.Import):
            declared.add(part.alias)
            continue
        whole = parse_variant(part) if isinstance(part, surface.Variant) else part
        parameters = whole.parameters if isinstance(whole, surface.Definition) else ()
        used.update(name.text for name in free_names(whole, set(parameters)))
        declared.add(whole.name if isinstance(whole, surface.Definition) else None)
    return used - declared


def register(shell: Any) -> None:
    shell.register_magic_function(_Cells(shell.user_ns).magic, "line_cell", "lamq")
