"""The `%%lamq` cell and the `%lamq` line of IPython and Jupyter."""

from dataclasses import dataclass, field
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import no_var_expand

from lamq.api.entry import Public, entry
from lamq.api.loading import Loader, loads
from lamq.api.module import Module
from lamq.api.term import Term
from lamq.errors import InputError, LamqError
from lamq.notation import latex_name
from lamq.scalars import recognise_angle
from lamq.scalars.printing import show_scalar


@dataclass(frozen=True, repr=False)
class Template(Public):
    """A template as Python sees it: `fourier[3]` is a term."""

    _module: Module
    _name: str

    def __getitem__(self, arguments: object) -> Term:
        numbers = arguments if isinstance(arguments, tuple) else (arguments,)
        return self._module.parse(f"{self._name}[{', '.join(map(_number, numbers))}]")

    # Without this, Python would iterate through the instances for ever.
    __iter__ = None

    def __repr__(self) -> str:
        return f"<Template {self._module._templates()[self._name][0]}>"


def _number(value: Any) -> str:
    if hasattr(value, "denominator"):
        return f"{int(value.numerator)}/{int(value.denominator)}"
    if isinstance(value, float):
        return show_scalar(recognise_angle(value), "source")
    raise InputError(f"a template takes whole numbers, fractions and floats, not {value!r}")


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
    """Each cell sees the definitions of those that were run before it, and may replace them."""

    variables: dict[str, Any]
    module: Module = field(default_factory=lambda: loads(""))

    # Otherwise IPython would evaluate the braces of an `if` or a `match` as Python.
    @no_var_expand
    def magic(self, line: str, cell: str | None = None) -> Term | _Signatures:
        """`%%lamq` checks the cell's definitions and makes each a Python variable.

        `%lamq EXPR` gives an expression over them as a term.
        """
        try:
            return (
                self.module.parse(line)
                if cell is None
                else self._define(f"{line} {cell}".removeprefix(" "))
            )
        except LamqError as error:
            # IPython shows this kind without a traceback.
            raise UsageError(str(error)) from None

    @entry
    def _define(self, text: str) -> _Signatures:
        self.module = module = Loader().program(text, "<cell>", parent=self.module)
        self.variables.update(module)
        self.variables.update({name: Template(module, name) for name in module._templates()})
        return _Signatures(module)


def register(shell: Any) -> None:
    shell.register_magic_function(_Cells(shell.user_ns).magic, "line_cell", "lamq")
