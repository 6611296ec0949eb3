"""Reads the files, expressions and inputs that a command line names."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from lamq.api.loading import Loader, load
from lamq.api.module import Module
from lamq.api.parameters import read_pairs
from lamq.api.term import Term
from lamq.errors import InputError, LamqError
from lamq.files import read_stream
from lamq.notation import KEYWORDS
from lamq.syntax import numbers
from lamq.syntax.names import PREDEFINED
from lamq.syntax.namespace import prelude
from lamq.syntax.parser import make_source, parse_query


def module_of(file: str, *, defer: bool = False) -> Module:
    context = click.get_current_context(silent=True)
    defer = defer or bool(context and context.meta.get("defer"))
    if file != "-":
        return load(file, defer=defer)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    name = "<stdin>"
    return Loader(defer).data(read_stream(sys.stdin.buffer, name), name, Path())


def operands_of(
    file: str, expression: str | None, settings: Sequence[str], input: str | None = None
) -> tuple[Term, str | Term | None]:
    """The term and its input, with the values of `--set`."""
    module = module_of(file)
    term, state = term_of(module, expression), _input_of(module, input)
    if isinstance(state, Term):
        term, state = bound(settings, term, state)
        return term, state
    return bound(settings, term)[0], state


def bound(settings: Sequence[str], *terms: Term) -> list[Term]:
    """Each NAME=VALUE goes to the terms that have the parameter. One at least must have it."""
    if not settings:
        return list(terms)
    names = list(dict.fromkeys(name for term in terms for name in term.parameters))
    values = read_pairs(map(_setting, settings), names)
    return [term.bind({n: values[n] for n in term.parameters if n in values}) for term in terms]


def _setting(text: str) -> tuple[str, complex | list[complex]]:
    name, _, value = (part.strip() for part in text.rpartition("="))
    if not (name and value):
        raise InputError(f"`--set` takes NAME=VALUE, as in `theta=pi/4`, not `{text}`")
    is_list = value[0] + value[-1] == "[]"
    try:
        parts = value[1:-1].split(",") if is_list else [value]
        nodes = [parse_query(make_source("<value>", part)) for part in parts]
        found = [complex(numbers.angle(node, prelude().context()).scalar) for node in nodes]
    except LamqError as error:
        title = f"`--set {text}` gives no real number"
        raise InputError(title, notes=[error.diagnostic.title]) from None
    return name, found if is_list else found[0]


def term_of(module: Module, expression: str | None) -> Term:
    if expression is None:
        return module._default()
    # A bare name that the file lacks is a wrong argument rather than an ill-typed term.
    if expression.isidentifier() and expression not in KEYWORDS | PREDEFINED:
        known = module._namespace.find(expression)
        if not known or expression in module._declared:
            return module[expression]
    return module.parse(expression)


def term_at(operand: str, measured: bool) -> Term:
    """FILE or FILE:EXPR. The name of a file may hold colons too."""
    from lamq.api.equivalence import defers

    ends = [len(operand), *(colon.start() for colon in re.finditer(":", operand))]
    existing = (end for end in ends if operand[:end] == "-" or os.path.exists(operand[:end]))
    end = next(existing, ends[min(1, len(ends) - 1)])
    file = operand[:end]
    return term_of(module_of(file, defer=defers(file, measured)), operand[end + 1 :] or None)


def _input_of(module: Module, text: str | None) -> str | Term | None:
    """A string over `0 1 + -` or, failing that, an expression for a state."""
    if text is None or re.fullmatch(r"[\d+-]*", text):
        return text
    return term_of(module, text)
