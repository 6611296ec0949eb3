"""The results of `check`: the types of a file's definitions, and their derivations."""

from collections.abc import Iterator, Sequence

from lamq.api.entry import entry
from lamq.api.module import Module
from lamq.api.term import Term
from lamq.cli import terminal
from lamq.cli.operands import module_of
from lamq.cli.terminal import Data, Result
from lamq.diagnostics import escaped_line
from lamq.errors import LamqError
from lamq.notation import Notation


def checked_files(files: Sequence[str]) -> Result:
    outcomes: dict[str, Module | LamqError] = {}
    for file in files:
        try:
            outcomes[file] = entry(module_of)(file)
        except LamqError as error:
            outcomes[file] = error
            terminal.show_error(error)
    failures = [outcome for outcome in outcomes.values() if isinstance(outcome, LamqError)]

    def lines(notation: Notation) -> Iterator[str]:
        for file, outcome in outcomes.items():
            if len(outcomes) > 1:
                yield f"{escaped_line(file)}:" + " failed" * isinstance(outcome, LamqError)
            if isinstance(outcome, Module):
                indent = "  " * (len(outcomes) > 1)
                yield from (indent + line for line in signatures(outcome).lines(notation))

    def data() -> Data:
        definitions = [
            {"file": file, **definition}
            for file, outcome in outcomes.items()
            if isinstance(outcome, Module)
            for definition in _definitions(outcome)
        ]
        errors = [each for failure in failures for each in terminal.errors_as_data(failure)]
        return {"ok": not failures, "definitions": definitions, "errors": errors}

    return Result(lines, data, terminal.worst(map(terminal.status_of, failures)))


def signatures(module: Module) -> Result:
    return Result(
        lambda _: map(_signature, _definitions(module)),
        lambda: {"ok": True, "definitions": _definitions(module)},
    )


def type_of(name: str, term: Term) -> Result:
    described = _described(name, term)
    return Result(lambda _: [_signature(described)], lambda: described)


def derivation_of(term: Term, latex: bool = False) -> Result:
    proof = term.derivation()
    return Result(
        lambda notation: [proof._show("latex" if latex else notation)],
        lambda: {
            "ok": True,
            "type": str(term.type),
            "exact": proof._derivation.exact,
            "text": proof._show("unicode"),
            "latex": proof._show("latex"),
        },
    )


def _definitions(module: Module) -> list[Data]:
    templates = module._templates()
    return [
        {"name": templates[name][0], "type": templates[name][1] or None, "status": "template"}
        if name in templates
        else _described(name, module[name])
        for name in module._declared
    ]


def _described(name: str, term: Term) -> Data:
    if term.type is None:
        return {"name": name, "type": None, "status": "unchecked"}
    return {
        "name": name,
        "type": str(term.type),
        "status": "proved" if term._in_core.exact else "inexact",
    }


def _signature(described: Data) -> str:
    remarks = {
        "proved": "",
        "inexact": "  (inexact: floats take part)",
        "unchecked": "  (no type: it can only be evaluated)",
        "template": "  (template: each instance is checked when it is used)",
    }
    typed = f" : {described['type']}" if described["type"] else ""
    return f"{described['name']}{typed}{remarks[str(described['status'])]}"
