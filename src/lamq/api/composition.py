"""The combinators of λ_Q, applied to checked definitions.

Each is checked at once, but against its operands' types alone, and its own term is written only
when something needs it. So a loop of `>>` takes linear time, and gives one flat chain.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from lamq.diagnostics import Source, Span
from lamq.gates import Gate
from lamq.lambda_q import checking, terms, types
from lamq.lambda_q.checking.circuits import least_width
from lamq.lambda_q.error_analysis import circuit_error, require_small
from lamq.lambda_q.printing import show_term

# A chain is copied into another unless both are longer than this, since `t >> t` doubles it.
_MOST_COPIED_PARTS = 1000
_MOST_NESTED = 100
_LONGEST_NAME = 40


@dataclass(frozen=True, eq=False)
class Operand:
    """`part` stands for the definition in a chain, and holds `size` circuits once it is flat.

    One that `widens` is like `H on [0]`: it takes as many wires as its neighbours have.
    """

    definition: terms.Definition
    part: terms.Term
    size: int = 1
    widens: bool = False


def operand_of(definition: terms.Definition, written: terms.Term | None = None) -> Operand:
    """`written` is the term of a definition that has no name worth keeping."""
    if written and (size := len(_flattened(written))) <= _MOST_COPIED_PARTS:
        return Operand(definition, written, size)
    return Operand(definition, terms.Reference(definition))


def as_predefined(operand: Operand) -> terms.Definition | None:
    """A named gate as a definition that, like the prelude's, needs no `def` and no custom gate."""
    inner = part = operand.part
    while isinstance(inner, terms.Control | terms.Adjoint):
        inner = inner.circuit
    if not (isinstance(inner, terms.Primitive) and isinstance(inner.gate, Gate)):
        return None
    body, found = checking.check(part, None)
    return terms.Definition.checked(show_term(part, "source"), found, part, body, in_prelude=True)


def chained(first: Operand, second: Operand) -> Operand:
    name, (before, after), _ = _placed("", (first, second), " >> ", "")
    found = _type(terms.Chain((_stand_in(first, before), _stand_in(second, after))))
    if min(first.size, second.size) > _MOST_COPIED_PARTS:
        second = replace(second, part=_mention(second), size=1)
    part = terms.Chain((first.part, second.part))
    definition = _defined(name, found, lambda: terms.Chain(tuple(_flattened(part))), first, second)
    return Operand(definition, part, first.size + second.size, first.widens and second.widens)


def side_by_side(operands: Sequence[Operand]) -> Operand:
    name, spans, whole = _placed("par(", operands, ", ", ")")
    mentions = (terms.Reference(o.definition, span=s) for o, s in zip(operands, spans, strict=True))
    found = _type(terms.Parallel(tuple(mentions), span=whole))

    def fixed(operand: Operand) -> terms.Term:
        inner = _inner(replace(operand, widens=False))
        if least_width(inner):
            return terms.Ascription(inner, operand.definition.type)
        return inner

    part = terms.Parallel(tuple(map(fixed, operands)))
    return Operand(_defined(name, found, lambda: part, *operands), part, len(operands))


def on_wires(operand: Operand, wires: tuple[int, ...], width: int | None) -> Operand:
    listed = ", ".join(map(str, wires[:_LONGEST_NAME]))
    name, [span], whole = _placed("", [operand], "", f" on [{listed}]")
    register = types.register(width) if width else None
    hint = types.Circ(register, register) if register else None
    found = _type(terms.On(_stand_in(operand, span), wires, span=whole), hint)
    part = terms.On(_inner(operand), wires)
    return Operand(_defined(name, found, lambda: part, operand), part, widens=width is None)


def modified(keyword: str, modifier: Callable[[terms.Term], terms.Term], of: Operand) -> Operand:
    """`ctl` or `adj`."""
    found = _type(modifier(terms.Reference(of.definition)))
    part = modifier(_inner(of))
    name = f"{keyword}({of.definition.name})"
    return Operand(_defined(name, found, lambda: part, of), part, widens=of.widens)


def _type(term: terms.Term, hint: types.Type | None = None) -> types.Type:
    return checking.infer(term, hint)[1]


def _defined(
    name: str, found: types.Type, write: Callable[[], terms.Term], *operands: Operand
) -> terms.Definition:
    """The term applies each operand once, so its error is known without writing it."""
    error = sum(circuit_error(operand.definition) for operand in operands)
    require_small(error, None)
    return terms.Definition(
        name, found, write, lambda term, _: checking.check(term, found)[0], find_error=lambda: error
    )


def _stand_in(operand: Operand, span: Span) -> terms.Term:
    """A term that has just the types which the operand can have."""
    if operand.widens and isinstance(found := operand.definition.type, types.Circ):
        return terms.On(terms.Primitive(Gate("I")), (found.domain.width - 1,), span=span)
    return terms.Reference(operand.definition, span=span)


def _mention(operand: Operand) -> terms.Term:
    if operand.widens and isinstance(found := operand.definition.type, types.Circ):
        return terms.On(terms.Reference(operand.definition), tuple(range(found.domain.width)))
    return terms.Reference(operand.definition)


def _inner(operand: Operand) -> terms.Term:
    """The operand within a combinator other than `>>`. A single gate is written in place."""
    term = operand.part
    for _ in range(_MOST_NESTED):
        if not isinstance(term, terms.Control | terms.Adjoint | terms.On):
            break
        term = term.circuit
    single = isinstance(term, terms.Primitive | terms.CoreTerm | terms.Reference)
    return operand.part if single else _mention(operand)


def _flattened(term: terms.Term) -> list[terms.Term]:
    parts: list[terms.Term] = []
    stack = [term]
    while stack:
        if isinstance(part := stack.pop(), terms.Chain):
            stack += reversed(part.parts)
        else:
            parts.append(part)
    return parts


def _placed(
    opening: str, operands: Sequence[Operand], between: str, closing: str
) -> tuple[str, list[Span], Span]:
    """The expression as text: its name, and its operands' places and its own, for messages."""
    text, ends = opening, []
    for position, operand in enumerate(operands):
        name = operand.definition.name
        text += between * bool(position)
        shown = f"({name})" if " " in name and not between else name
        ends.append((len(text), len(text := text + shown)))
    source = Source("<python>", text := text + closing)
    name = text if len(text) <= _LONGEST_NAME else "expression"
    return name, [Span(source, *each) for each in ends], Span(source, 0, len(text))
