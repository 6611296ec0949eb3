"""Reads the files, expressions and inputs that a command line names."""

import os
import re
import sys
from pathlib import Path

import click

from lamq.api.loading import Loader, load
from lamq.api.module import Module
from lamq.api.term import Term
from lamq.errors import InputError
from lamq.files import read_stream
from lamq.notation import KEYWORDS
from lamq.syntax.names import PREDEFINED


def module_of(file: str, *, defer: bool = False) -> Module:
    context = click.get_current_context(silent=True)
    defer = defer or bool(context and context.meta.get("defer"))
    if file != "-":
        return load(file, defer=defer)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    name = "<stdin>"
    return Loader(defer).data(read_stream(sys.stdin.buffer, name), name, Path())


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


def input_of(module: Module, text: str | None) -> str | Term | None:
    """A string over `0 1 + -` or, failing that, an expression for a state."""
    if text is None or re.fullmatch(r"[\d+-]*", text):
        return text
    return term_of(module, text)
