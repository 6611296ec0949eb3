"""What the prompt does with each entry: define names, evaluate an expression, or run a command."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from lamq.api.loading import Loader, load, loads
from lamq.api.matrices import labelled_matrix
from lamq.api.module import Module
from lamq.api.term import Term
from lamq.cli import checking
from lamq.cli.converting import drawn
from lamq.cli.evaluating import evaluated
from lamq.cli.matrices import matrix_result
from lamq.cli.terminal import Result
from lamq.errors import InputError, LamqError, suggestion
from lamq.notation import KEYWORDS
from lamq.syntax.names import PREDEFINED
from lamq.syntax.parser import IncompleteError, make_source, parse_program, parse_query

_ON_TERMS: dict[str, Callable[[Term], Result]] = {
    ":type": lambda term: checking.type_of(term._name, term),
    ":derivation": checking.derivation_of,
    ":trace": lambda term: evaluated(term, None, None, trace=True),
    ":unitary": lambda term: matrix_result(labelled_matrix(term)),
    ":draw": drawn,
}
COMMANDS = (*_ON_TERMS, ":load", ":help", ":quit")

_HELP = """\
EXPR              its normal form, as in  ctl(X) @ |+0>
def ..., term ... a definition, which may replace an earlier one
:type EXPR        its type
:derivation EXPR  the proof of its type
:trace EXPR       each step of its evaluation
:unitary EXPR     its matrix
:draw EXPR        its circuit
:load FILE        the definitions of a program or a circuit file
:quit             leave; so do exit and Ctrl-D
An unfinished entry goes on in the next line; Alt-Enter continues a finished one."""

_DECLARATION = re.compile(r"(?:\s|//[^\n]*)*+(?:(?:def|term|import)\b|$)")


@dataclass
class Session:
    module: Module = field(default_factory=lambda: loads(""))

    def names(self) -> list[str]:
        return sorted({*KEYWORDS, *PREDEFINED, *self.module._namespace.names()})

    def is_farewell(self, entry: str) -> bool:
        """`:quit`, or Python's words for it unless they have been defined."""
        word = entry.strip().removesuffix("()")
        return split(entry)[0] == ":quit" or (word in ("exit", "quit") and word not in self.names())

    def load(self, file: str) -> Result:
        loaded = load(file)
        self.module = loaded._over(self.module)
        return checking.signatures(loaded)

    def answer(self, entry: str) -> Result:
        command, argument = split(entry)
        if command is None:
            if not _DECLARATION.match(entry):
                return evaluated(self.module.parse(entry), None, None)
            self.module = Loader().program(entry, "<prompt>", parent=self.module)
            return checking.signatures(self.module)
        if command not in COMMANDS:
            hint = suggestion(command, COMMANDS) or "`:help` lists the commands"
            raise InputError(f"there is no command `{command}`", hint=hint)
        if command == ":help":
            return Result(lambda _: [_HELP], lambda: {"help": _HELP})
        if not argument:
            raise InputError(f"`{command}` needs {'a file' if command == ':load' else 'a term'}")
        if command == ":load":
            return self.load(os.path.expanduser(argument.strip("\"'")))
        return _ON_TERMS[command](self.module.parse(argument))


def split(entry: str) -> tuple[str | None, str]:
    """The command and its argument. A command may be cut short, as `:t` is `:type`."""
    if not entry.lstrip().startswith(":"):
        return None, entry
    word, *rest = entry.split(None, 1)
    fitting = (command for command in COMMANDS if len(word) > 1 and command.startswith(word))
    return next(fitting, word), "".join(rest).strip()


def is_unfinished(entry: str) -> bool:
    """Whether more lines could complete the entry. An empty line always ends it."""
    command, text = split(entry)
    if command not in (None, *_ON_TERMS) or not text or not entry.rpartition("\n")[2].strip():
        return False
    try:
        (parse_program if _DECLARATION.match(text) else parse_query)(make_source("", text))
    except LamqError as error:
        return isinstance(error, IncompleteError)
    return False
