"""The syntax tree of a `.lq` file, before names are resolved and scalars told from terms."""

import typing
from collections.abc import Iterator

from lamq.diagnostics import Span
from lamq.nodes import node


@node
class Name:
    """A name, with a template's arguments or the index of an element if it has any."""

    text: str
    arguments: tuple["Node", ...]
    span: Span


@node
class Number:
    text: str
    span: Span


@node
class String:
    text: str
    span: Span


@node
class Parameter:
    name: str
    span: Span


@node
class List:
    parts: tuple["Node", ...]
    span: Span


@node
class Element:
    whole: "Node"
    indices: tuple["Node", ...]
    span: Span


@node
class Ket:
    symbols: str
    span: Span


@node
class Literal:
    keyword: typing.Literal["tt", "ff", "zero", "()"]
    span: Span


@node
class Group:
    inner: "Node"
    span: Span


@node
class Tuple:
    parts: tuple["Node", ...]
    span: Span


@node
class Chain:
    parts: tuple["Node", ...]
    span: Span


@node
class Sum:
    """Operands, each with the operator before it; the first has `+`."""

    operands: tuple[tuple[str, "Node"], ...]
    span: Span


@node
class Product:
    """Operands, each with the operator before it; the first has `*`."""

    operands: tuple[tuple[str, "Node"], ...]
    span: Span


@node
class Binary:
    """The operator of an application is empty, and `..` stands only in a list of wires."""

    operator: typing.Literal[";", "@", "^", "..", ""]
    left: "Node"
    right: "Node"
    span: Span


@node
class Prefix:
    operator: typing.Literal[
        "-", "√", "inl", "inr", "new", "fst", "snd", "box", "unbox", "ctl", "nctl", "adj", "par"
    ]
    operand: "Node"
    span: Span


@node
class Indexed:
    operator: typing.Literal["repeat", "phase"]
    index: "Node"
    operand: "Node"
    span: Span


@node
class Placement:
    circuit: "Node"
    wires: tuple["Node", ...]
    span: Span


@node
class Matrix:
    rows: tuple[tuple["Node", ...], ...]
    span: Span


@node
class Abstraction:
    quantum: bool
    pattern: "Pattern"
    body: "Node"
    span: Span


@node
class LineGate:
    """`ctl`, `nctl` and `adj` around a name with its angles. The span is that of its first use."""

    operators: list[str]
    name: str
    angles: list[str]
    span: Span


@node
class GateLines:
    """Bindings of the form `let (a, b) = gate @ (a, b) in`, each with its variables, and the
    distinct gates and variables of them all."""

    lines: list[tuple[LineGate, tuple[str, ...], Span]]
    gates: list[LineGate]
    names: set[str]
    span: Span


@node
class Let:
    """A chain of bindings, the last first: that is the order in which the parser finds them."""

    reversed_links: list["Binding | GateLines"]
    body: "Node"
    span: Span

    @property
    def bindings(self) -> list["Binding"]:
        """In order. Only a `def` that is no template has `GateLines`."""
        return [link for link in reversed(self.reversed_links) if isinstance(link, tuple)]


@node
class If:
    test: "Node"
    on_tt: "Node"
    on_ff: "Node"
    span: Span


@node
class Arm:
    """`kind` is `inl` or `inr` with a pattern, `ket` with a `Ket`, or `rest` with a name."""

    kind: str
    pattern: "Pattern | Ket"
    body: "Node"
    span: Span


@node
class Match:
    scrutinee: "Node"
    arms: tuple[Arm, ...]
    span: Span


@node
class For:
    """Over the range from `start` to `stop` or, with no `stop`, over the elements of `start`."""

    variables: tuple[str, ...]
    start: "Node"
    stop: "Node | None"
    body: "Node"
    span: Span


@node
class When:
    left: "Node"
    comparison: str
    right: "Node"
    then: "Node"
    otherwise: "Node"
    span: Span


@node
class Ascription:
    inner: "Node"
    type: "TypeNode"
    span: Span


# The forms that make a circuit, whatever their parts are.
Circuit = Chain | Placement | For | Matrix | Indexed
# The forms that are never a term, and those that are terms wherever a term can stand.
DataOnly = Number | String | Parameter | List | Element
TermOnly = Circuit | Ket | Literal | Tuple | Abstraction | Let | If | Match | Ascription
Node = DataOnly | TermOnly | Name | Group | Sum | Product | Binary | Prefix | When


@node
class TuplePattern:
    parts: tuple["Pattern", ...]
    span: Span


@node
class AnnotatedPattern:
    inner: "Pattern"
    type: "TypeNode"
    span: Span


Pattern = Name | TuplePattern | AnnotatedPattern
Binding = tuple[Pattern, Node]


@node
class TypeOperation:
    """A type former in its ASCII spelling, with its operands."""

    operator: typing.Literal[
        "unit", "bit", "qbit", "#", "flat", "*", "(x)", "+", "(+)", "->", "=>", "-o"
    ]
    operands: tuple["TypeNode", ...]
    span: Span


@node
class TypePower:
    base: "TypeNode"
    exponent: Node
    span: Span


TypeNode = TypeOperation | TypePower


def is_circuit_type(written: "Part") -> bool:
    return isinstance(written, TypeOperation) and written.operator == "-o"


@node
class Definition:
    """A `def` or a `term`. The span is that of its name."""

    keyword: str
    name: str
    parameters: tuple[str, ...]
    type: TypeNode | None
    body: Node
    span: Span


@node
class Import:
    path: str
    alias: str | None
    span: Span


@node
class Variant:
    """A `def` that differs only in its name and its angles from the one named at `model`."""

    name: str
    model: Span
    angles: list[str]
    name_span: Span
    span: Span


Declaration = Definition | Variant | Import
Part = Node | Arm | Pattern | TypeNode | Definition


def parts(whole: Part) -> list[Part]:
    """The immediate parts of a piece of the tree, in the order of its fields."""
    found, pending = [], [getattr(whole, name) for name in whole.__match_args__[:-1]]
    while pending:
        if isinstance(item := pending.pop(), tuple | list):
            pending += item
        elif isinstance(item, Part):
            found.append(item)
    return found[::-1]


def walk(root: Part) -> Iterator[Part]:
    """The root and everything within it."""
    stack = [root]
    while stack:
        yield (item := stack.pop())
        stack += reversed(parts(item))
