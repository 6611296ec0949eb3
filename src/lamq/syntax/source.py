"""Writes a definition, with all that it depends on, as a `.lq` file that reads back to it."""

from lamq.core import expressions as core
from lamq.core import printing as core_printing
from lamq.errors import LimitError, warn
from lamq.lambda_q import printing, terms
from lamq.syntax.context import Definition
from lamq.syntax.names import PREDEFINED, FreshNames
from lamq.syntax.parser import enforce_size


def program_of(main: Definition) -> str:
    text = _Writer(main).text()
    try:
        enforce_size("this source", text)
    except LimitError as error:
        warn(f"{error.diagnostic.title}, so lamq cannot read it back; keep the circuit's own file")
    return text


class _Writer:
    def __init__(self, main: Definition) -> None:
        self.main = main
        # A translation is shown in the core, not as the circuit that it came from.
        self.translating = isinstance(main, core.Definition) and main.origin is not None
        self.names = FreshNames()
        self.names.name(main, "main")
        self.mentioned: dict[Definition, None] = {}

    def text(self) -> str:
        # Depth first without recursion: definitions may stand on one another by the thousand.
        declarations: dict[Definition, str] = {}
        finished: dict[Definition, None] = {}
        stack = [self.main]
        while stack:
            definition = stack[-1]
            if definition in declarations:
                finished[stack.pop()] = None
                continue
            self.mentioned = {}
            declarations[definition] = self.declaration(definition)
            stack += [other for other in reversed(self.mentioned) if other not in declarations]
        return "\n\n".join(declarations[definition] for definition in finished) + "\n"

    def declaration(self, definition: Definition) -> str:
        name = self.names.name(definition, definition.name)
        if isinstance(definition, terms.Definition):
            head = f"def {name} : {printing.show_type(definition.type, 'source')} ="
            body = printing.show_term(definition.written, "source", self.mention, self.variable)
        else:
            declared = definition.type and core_printing.show_type(definition.type, "source")
            head = f"term {name} : {declared} =" if declared else f"term {name} ="
            body = core_printing.show_expression(definition.body, "source", self.mention)
        if body.startswith("\n"):
            return head + body
        fits = len(head) + len(body.partition("\n")[0]) < 100
        return f"{head} {body}" if fits else f"{head}\n  {body}"

    def variable(self, name: str) -> str:
        return self.names.name(name, name)

    def mention(self, definition: Definition) -> str:
        if isinstance(definition, core.Definition) and not self.translating:
            origin = definition.origin
            definition = origin if isinstance(origin, terms.Definition) else definition
        if isinstance(definition, terms.Definition) and definition.in_prelude:
            stem = definition.name.partition("[")[0]
            # The prelude's name serves unless something in this file has taken it already.
            if stem in PREDEFINED or self.names.name(("prelude", stem), stem) == stem:
                return definition.name
        self.mentioned[definition] = None
        return self.names.name(definition, definition.name)
