"""Reads an expression that stands alone, in whichever of the two languages it is written."""

from lamq.core import expressions as core
from lamq.diagnostics import Source
from lamq.errors import TypeCheckError
from lamq.lambda_q import checking, terms, types
from lamq.process import without_collection
from lamq.syntax import core_terms, lambda_q_terms, numbers, surface
from lamq.syntax.context import Definition, NamedData
from lamq.syntax.namespace import Entry, Fixed, Namespace
from lamq.syntax.parser import parse_query
from lamq.syntax.surface import walk
from lamq.syntax.types import WrongLanguageError


@without_collection()
def check_query(source: Source, namespace: Namespace) -> Definition:
    """λ_Q comes first, unless the expression only applies core terms to data."""
    node = parse_query(source)
    name = " ".join(source.text.split())
    name = name if len(name) <= 40 else "expression"
    context = namespace.context()
    declared = isinstance(node, surface.Name) and namespace.find(node.text)
    if isinstance(node, surface.Name) and declared and not isinstance(declared, NamedData):
        arguments = [numbers.data(part, context) for part in node.arguments]
        return declared.instance(arguments, context.budget, node.span)
    circuit_syntax = any(map(_only_in_lambda_q, walk(node)))
    try:
        written = lambda_q_terms.elaborate(node, namespace.context())
        checked, found = checking.check(written, None)
    except TypeCheckError as error:
        if not isinstance(error, WrongLanguageError) and (
            circuit_syntax or not _could_be_core(node, namespace)
        ):
            raise
        return _in_core(name, node, namespace)
    if not circuit_syntax and not isinstance(found, types.Circ) and _names_term(node, namespace):
        # A core normal form keeps its zero summands, which is what `had (had |0>)` asks about.
        as_core = _in_core(name, node, namespace)
        if as_core.type:
            return as_core
    return terms.Definition.checked(name, found, written, checked)


def _in_core(name: str, node: surface.Node, namespace: Namespace) -> core.Definition:
    from lamq.core import checking as core_checking

    expression = core_terms.elaborate(node, namespace.context())
    if isinstance(expression, core.Ascription):
        inner, ascribed = expression.inner, expression.type
        return core_checking.defined(name, inner, core_checking.check(inner, ascribed))
    derivation = core_checking.infer(expression)
    if derivation is None:
        return core.Definition(name, None, lambda: expression)
    return core_checking.defined(name, expression, derivation)


def _only_in_lambda_q(item: surface.Part) -> bool:
    if isinstance(item, surface.Prefix):
        return item.operator in ("new", "box", "unbox", "ctl", "nctl", "adj", "par")
    if isinstance(item, surface.Binary):
        return item.operator == "@"
    if isinstance(item, surface.Abstraction):
        return item.quantum
    return isinstance(item, surface.Circuit) or surface.is_circuit_type(item)


def _names_term(node: surface.Node, namespace: Namespace) -> bool:
    entries = (namespace.find(item.text) for item in walk(node) if isinstance(item, surface.Name))
    return any(isinstance(entry, Entry | Fixed) and entry.in_core for entry in entries)


def _could_be_core(node: surface.Node, namespace: Namespace) -> bool:
    """Whether a failure in λ_Q leaves a likely reading in the core, as for `H tt` or `\\x. x x`."""
    return _names_term(node, namespace) or any(
        isinstance(item, surface.Abstraction | surface.Literal | surface.If | surface.Let)
        for item in walk(node)
    )
