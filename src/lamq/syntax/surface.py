"""The syntax tree of a `.lq` file, before names are resolved and scalars told from terms."""

from collections.abc import Iterator

from lamq.diagnostics import Span
from lamq.nodes import node


@node
class Name:
    """A name, with its template arguments if it has any."""

    text: str
    arguments: tuple["Node", ...]
    span: Span


@node
class Number:
    text: str
    span: Span


@node
class Ket:
    symbols: str
    span: Span


@node
class Literal:
    """`tt`, `ff`, `zero` or `()`."""

    keyword: str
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
    """`;`, `@`, `^`, `..` in a list of wires, or application, whose operator is empty."""

    operator: str
    left: "Node"
    right: "Node"
    span: Span


@node
class Prefix:
    """`-`, `√` or a keyword before an operand. `parameter` is the k of `repeat[k]`."""

    operator: str
    operand: "Node"
    parameter: "Node | None"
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
class Let:
    """A chain of bindings, the last first: that is the order in which the parser finds them."""

    reversed_bindings: list[tuple["Pattern", "Node"]]
    body: "Node"
    span: Span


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
    variable: str
    start: "Node"
    stop: "Node"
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


Node = (
    Name
    | Number
    | Ket
    | Literal
    | Group
    | Tuple
    | Chain
    | Sum
    | Product
    | Binary
    | Prefix
    | Placement
    | Matrix
    | Abstraction
    | Let
    | If
    | Match
    | For
    | When
    | Ascription
)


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


@node
class TypeOperation:
    """A type former in its ASCII spelling, such as `qbit`, `#` or `(x)`, with its operands."""

    operator: str
    operands: tuple["TypeNode", ...]
    span: Span


@node
class TypePower:
    base: "TypeNode"
    exponent: Node
    span: Span


TypeNode = TypeOperation | TypePower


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


Declaration = Definition | Import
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
