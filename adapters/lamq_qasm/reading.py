"""OpenQASM 2 or 3 as a flat circuit."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from openqasm3 import ast

from lamq.circuit.flat import Circuit
from lamq.diagnostics import Source
from lamq.errors import LamqError, ParseError
from lamq.files import clean
from lamq.limits import OPERATIONS
from lamq_qasm import shortcut
from lamq_qasm.interpreter import Interpreter
from lamq_qasm.syntax.direct import parse
from lamq_qasm.syntax.statements import Statement, Text

Trees = dict[str, list[Any]]

_DECLARATIONS = (
    *(ast.QubitDeclaration, ast.ConstantDeclaration, ast.AliasStatement),
    ast.QuantumGateDefinition,
)


def read(
    text: str, name: str = "<qasm>", folder: Path | None = None, defer: bool = False
) -> Circuit:
    """Qubits become wires in the order of their declaration. Includes are sought in `folder`."""
    try:
        return _circuit(Text(Source(name, clean(text)), folder), defer)
    except LamqError as error:
        raise error if error.diagnostic.labels else error.noting(f"in {name}") from None


def _circuit(text: Text, defer: bool) -> Circuit:
    version = text.version
    calls = [shortcut.split(statement, version) for statement in text.statements]
    others = [statement for statement, call in zip(text.statements, calls, strict=True) if not call]
    trees: Trees = {}
    sized = _survey(text, others, trees)
    interpreter = Interpreter(text, defer)
    short = shortcut.Shortcut(interpreter, version)
    for statement, call in zip(text.statements, calls, strict=True):
        if call:
            short.run(statement, call)
            continue
        nodes = trees.get(statement.text) or parse(statement, version)
        if not interpreter.run(statement, nodes, metered=statement not in sized):
            break
    interpreter.monitor.issue_warnings()
    return interpreter.output.finish()


def _survey(text: Text, statements: Sequence[Statement], trees: Trees) -> set[Statement]:
    """Hold the sizes that the declarations alone determine to the limit, before anything runs.

    It gives the statements that have such a size, and leaves all other faults to the run.
    """
    interpreter, version, total, sized = Interpreter(text), text.version, 0, set[Statement]()
    for statement in statements:
        try:
            if statement.text not in trees:
                trees[statement.text] = parse(statement, version)
        except ParseError:
            break
        nodes, size = trees[statement.text], None
        if any(isinstance(node, ast.EndStatement) for node in nodes):
            break
        with suppress(LamqError):
            is_declaration = all(isinstance(node, _DECLARATIONS) for node in nodes)
            interpreter.run(statement, nodes if is_declaration else (), metered=True)
            size = None if is_declaration else interpreter.sizes.of_block(nodes)
        if size is not None:
            sized.add(statement)
            total += size
            OPERATIONS.enforce(total, "with this statement expanded, the circuit", statement.span)
    return sized
