"""One method for each rule of the grammar, which builds its node as the parser reduces it."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from sys import intern
from typing import Any

from lamq.diagnostics import Source, Span
from lamq.errors import ParseError
from lamq.notation import unquoted
from lamq.syntax import surface
from lamq.syntax.lexer import Token

# The parser is built once and shared, so the text in hand cannot be an attribute.
current_source: ContextVar[Source] = ContextVar("current_source")

_ASCII = {
    "→": "->",
    "⇒": "=>",
    "⊸": "-o",
    "⊕": "(+)",
    "×": "*",
    "·": "*",
    "⊗": "(x)",
    "♯": "#",
    "♭": "flat",
    "𝕌": "unit",
    "𝔹": "bit",
    "−": "-",
}

# Tokens and nodes, in the order of the rule.
Items = list[Any]


def _span(items: Items) -> Span:
    first, last = items[0], items[-1]
    start = first.start if type(first) is Token else first.span.start
    end = last.end if type(last) is Token else last.span.end
    return Span(current_source.get(), start, end)


def _ascii(token: Token) -> Any:
    """The grammar sees to it that this is one of the spellings that its node allows."""
    return _ASCII.get(token) or str(token)


def _sequence(rest: surface.Node, first: surface.Node) -> surface.Node:
    return surface.Binary(";", first, rest, _span([first, rest]))


# The infix operators, from the loosest to the tightest, and their nodes from operands and signs.
_LEVELS: list[tuple[set[str], Callable[[tuple[Any, ...], list[str], Span], surface.Node]]] = [
    ({";"}, lambda parts, _, span: reduce(_sequence, reversed(parts))),
    ({">>"}, lambda parts, _, span: surface.Chain(parts, span)),
    (set("+-−"), lambda parts, signs, span: surface.Sum(_signed(parts, "+", *signs), span)),
    (set("*·/%"), lambda parts, signs, span: surface.Product(_signed(parts, "*", *signs), span)),
    ({"⊗"}, lambda parts, _, span: surface.Tuple(parts, span)),
]


def _signed(parts: tuple[surface.Node, ...], *signs: str) -> tuple[tuple[str, surface.Node], ...]:
    return tuple(zip(signs, parts, strict=True))


def _grouped(items: Items, level: int) -> surface.Node:
    """Operands with infix operators between them, none looser than those of the level."""
    if len(items) == 1:
        operand: surface.Node = items[0]
        return operand
    cuts = [place for place in range(1, len(items), 2) if items[place] in _LEVELS[level][0]]
    if not cuts:
        return _grouped(items, level + 1)
    bounds = pairwise([-1, *cuts, len(items)])
    parts = [_grouped(items[before + 1 : after], level + 1) for before, after in bounds]
    signs, span = [_ascii(items[place]) for place in cuts], _span(items)
    return _LEVELS[level][1](tuple(parts), signs, span)


def _linked(
    link: surface.Binding | surface.GateLines, rest: surface.Node, span: Span
) -> surface.Let:
    if not isinstance(rest, surface.Let):
        return surface.Let([link], rest, span)
    rest.reversed_links.append(link)
    return surface.Let(rest.reversed_links, rest.body, span)


def _ket(token: Token) -> surface.Ket:
    return surface.Ket(token[1:-1].replace("−", "-"), _span([token]))


class TreeBuilder:
    def program(self, items: Items) -> list[surface.Declaration]:
        return items

    def definition(self, items: Items) -> surface.Definition:
        keyword, name, parameters, *rest, body = items
        declared = rest[1] if len(rest) > 1 else None
        return surface.Definition(
            str(keyword), str(name), parameters, declared, body, _span([name])
        )

    def variant(self, items: Items) -> Any:
        return items[0].node

    def import_(self, items: Items) -> surface.Import:
        alias = str(items[3]) if len(items) > 2 else None
        return surface.Import(items[1][1:-1], alias, _span(items))

    def parameters(self, items: Items) -> tuple[str, ...]:
        names: dict[str, None] = {}
        kind = "variable" if items[:1] == ["("] else "parameter"
        for name in items[1::2]:
            if name in names:
                raise ParseError(f"{kind} `{name}` is named twice", (_span([name]), ""))
            names[str(name)] = None
        return tuple(names)

    def ascribed_query(self, items: Items) -> surface.Node:
        return surface.Ascription(items[0], items[2], _span(items))

    def arrow(self, items: Items) -> str:
        spelling = "".join(map(_ascii, items))
        if spelling not in ("->", "=>", "-o", "+", "(+)", "*", "(x)"):
            raise ParseError(
                f"`{spelling}` is no operator on types",
                (_span(items), ""),
                hint="a circuit is `A -o B`, and a tensor `A (x) B`",
            )
        return spelling

    sum_operator = product_operator = arrow

    def infix_type(self, items: Items) -> surface.TypeNode:
        return surface.TypeOperation(items[1], (items[0], items[2]), _span(items))

    def prefixed_type(self, items: Items) -> surface.TypeNode:
        return surface.TypeOperation(_ascii(items[0]), tuple(items[1:]), _span(items))

    base_type = prefixed_type

    def raised_type(self, items: Items) -> surface.TypeNode:
        return surface.TypePower(items[0], items[2], _span(items))

    def grouped_type(self, items: Items) -> surface.TypeNode:
        inner: surface.TypeNode = items[1]
        return replace(inner, span=_span(items))

    def circ_type(self, items: Items) -> surface.TypeNode:
        return surface.TypeOperation("-o", (items[2], items[4]), _span(items))

    def annotated_pattern(self, items: Items) -> surface.Pattern:
        return surface.AnnotatedPattern(items[0], items[2], _span(items))

    def tensor_pattern(self, items: Items) -> surface.Pattern:
        return surface.TuplePattern(tuple(items[::2]), _span(items))

    def tuple_pattern(self, items: Items) -> surface.Pattern:
        parts: tuple[surface.Pattern, ...] = tuple(items[1::2])
        return parts[0] if len(parts) == 1 else surface.TuplePattern(parts, _span(items))

    def circuit_application(self, items: Items) -> surface.Node:
        return surface.Binary(_ascii(items[1]), items[0], items[2], _span(items))

    power = wire_range = circuit_application

    def application(self, items: Items) -> surface.Node:
        return surface.Binary("", items[0], items[1], _span(items))

    def infixed(self, items: Items) -> surface.Node:
        return _grouped(items, 0)

    def operator(self, items: Items) -> Any:
        return items[0]

    comparison = operator

    def operation(self, items: Items) -> surface.Node:
        return surface.Prefix(_ascii(items[0]), items[1], _span(items))

    negation = root = operation

    def indexed_operation(self, items: Items) -> surface.Node:
        return surface.Indexed(_ascii(items[0]), items[2], items[4], _span(items))

    def placement(self, items: Items) -> surface.Node:
        return surface.Placement(items[0], tuple(items[3::2]), _span(items))

    def name(self, items: Items) -> surface.Node:
        [token] = items
        return surface.Name(
            intern(str(token)), (), Span(current_source.get(), token.start, token.end)
        )

    def arguments(self, items: Items) -> surface.List:
        return surface.List(tuple(items[1:-1:2]), _span(items))

    def tuple_(self, items: Items) -> surface.Node:
        return surface.Tuple(tuple(items[1::2]), _span(items))

    def element(self, items: Items) -> surface.Node:
        return surface.Element(items[0], items[1].parts, _span(items))

    def string(self, items: Items) -> surface.Node:
        return surface.String(unquoted(items[0]), _span(items))

    def parameter(self, items: Items) -> surface.Node:
        name = items[0][1:]
        return surface.Parameter(unquoted(name) if name[0] == '"' else name, _span(items))

    def length(self, items: Items) -> surface.Node:
        return surface.Binary("", self.name(items[:1]), self.group(items[1:]), _span(items))

    def instance(self, items: Items) -> surface.Node:
        return surface.Name(str(items[0]), items[1].parts, _span(items))

    def number(self, items: Items) -> surface.Node:
        return surface.Number(str(items[0]), _span(items))

    def ket(self, items: Items) -> surface.Node:
        return _ket(items[0])

    def literal(self, items: Items) -> surface.Node:
        return surface.Literal("()" if items[1:] else _ascii(items[0]), _span(items))

    def group(self, items: Items) -> surface.Node:
        return surface.Group(items[1], _span(items))

    def ascription(self, items: Items) -> surface.Node:
        return surface.Ascription(items[1], items[3], _span(items))

    def matrix(self, items: Items) -> surface.Node:
        return surface.Matrix(tuple(row.parts for row in items[2::2]), _span(items))

    def abstraction(self, items: Items) -> surface.Node:
        return surface.Abstraction(items[0] in ("circ", "λ^Q"), items[1], items[3], _span(items))

    def let(self, items: Items) -> surface.Node:
        return _linked((items[1], items[3]), items[5], _span(items))

    def gate_lines(self, items: Items) -> surface.Node:
        return _linked(items[0].node, items[1], _span([items[0].node, items[1]]))

    def conditional(self, items: Items) -> surface.Node:
        return surface.If(items[1], items[3], items[5], _span(items))

    def match(self, items: Items) -> surface.Node:
        arms = tuple(item for item in items if isinstance(item, surface.Arm))
        return surface.Match(items[1], arms, _span(items))

    def arm(self, items: Items) -> surface.Arm:
        head, body, span = items[0], items[-1], _span(items[:-2])
        if head.type == "KET":
            return surface.Arm("ket", _ket(head), body, span)
        if head.type == "NAME":
            return surface.Arm("rest", surface.Name(str(head), (), span), body, span)
        return surface.Arm(str(head), items[1], body, span)

    def loop(self, items: Items) -> surface.Node:
        stop = items[5] if items[4] == ".." else None
        return surface.For(items[1], items[3], stop, items[-2], _span(items))

    def loop_variables(self, items: Items) -> tuple[str, ...]:
        return self.parameters(items) if items[1:] else (str(items[0]),)

    def choice(self, items: Items) -> surface.Node:
        otherwise = items[8] if len(items) == 9 else items[9]
        return surface.When(items[1], str(items[2]), items[3], items[5], otherwise, _span(items))

    def reserved(self, items: Items) -> surface.Node:
        hint = "measurement is outside the calculus: `lamq run` samples a circuit's final state"
        raise ParseError(
            f"`{items[0]}` is a reserved word",
            (_span(items), ""),
            hint=hint if items[0] == "measure" else "choose another name",
        )
