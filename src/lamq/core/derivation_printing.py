"""Derivations as indented text, or as nested fractions that both LaTeX and MathJax can show."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import assert_never

from lamq.core.derivation import (
    Bindings,
    Derivation,
    Judgment,
    Orthogonality,
    Purity,
    Subtyping,
    Typing,
    ZeroProduct,
)
from lamq.core.expressions import GENERATED, Addition, Expression, KetMatch, Variable
from lamq.core.printing import show_expression, show_type
from lamq.core.printing.expressions import OMITTED
from lamq.core.traversal import rebuilt, scopes
from lamq.core.types import Flat
from lamq.notation import Notation, latex_name, write

_MOST_RULES: dict[Notation, int] = {"source": 300, "unicode": 300, "latex": 60}
_MOST_DEPTH: dict[Notation, int] = {"source": 40, "unicode": 40, "latex": 20}
_MOST_PREMISES = 12
_MOST_BINDINGS = 8
_MOST_PARTS = 48

# What stands before a premise and before the lines under it: for the last premise, and for others.
_GUIDES = {
    "source": (("`- ", "   "), ("+- ", "|  ")),
    "unicode": (("└─ ", "   "), ("├─ ", "│  ")),
}


@dataclass
class _Shown:
    derivation: Derivation
    premises: list["_Shown"] = field(default_factory=list)

    @property
    def hidden(self) -> int:
        return len(self.derivation.premises) - len(self.premises)


def show_derivation(derivation: Derivation, notation: Notation = "unicode") -> str:
    """A large tree keeps the rules nearest to its conclusion, and says that it is abridged."""
    root = _nearest(derivation, notation)
    printer = _Printer(notation)
    tree = printer.fractions(root) if notation == "latex" else "\n".join(printer.lines(root))
    remarks = ["abridged: dots stand for what is left out"] if printer.abridged else []
    if not derivation.exact:
        remarks.append(f"inexact: floats take part, with an error of up to {derivation.error:.1e}")
    if notation != "latex":
        return "\n".join([tree, *(f"({remark})" for remark in remarks)])
    rows = r" \\ ".join([tree, *(rf"\text{{({remark})}}" for remark in remarks)])
    return rf"\begin{{array}}{{c}} {rows} \end{{array}}" if remarks else tree


def _nearest(derivation: Derivation, notation: Notation) -> _Shown:
    root, room = _Shown(derivation), _MOST_RULES[notation] - 1
    pending = deque([(root, 1)])
    while pending:
        node, depth = pending.popleft()
        premises = node.derivation.premises[:_MOST_PREMISES]
        if depth < _MOST_DEPTH[notation] and len(premises) <= room:
            room -= len(premises)
            node.premises = [_Shown(premise) for premise in premises]
            pending.extend((premise, depth + 1) for premise in node.premises)
    return root


class _Printer:
    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self._names: dict[str, str] = {}
        self._room = 0
        self.abridged = False

    def lines(self, node: _Shown, first: str = "", later: str = "") -> Iterator[str]:
        yield f"{first}[{node.derivation.rule}] {self._judgment(node.derivation.judgment)}"
        last, other = _GUIDES[self._notation]
        for position, premise in enumerate(node.premises, 1):
            guide = last if position == len(node.derivation.premises) else other
            yield from self.lines(premise, later + guide[0], later + guide[1])
        if node.hidden:
            yield f"{later}{last[0]}{self._dots()} ({node.hidden:,} more)"

    def fractions(self, node: _Shown) -> str:
        conclusion = self._judgment(node.derivation.judgment)
        premises = [self.fractions(premise) for premise in node.premises]
        above = r" \quad ".join(premises + ([self._dots()] if node.hidden else []))
        return (
            rf"\dfrac{{{above}}}{{{conclusion}}}\,{{\scriptstyle\mathsf{{{node.derivation.rule}}}}}"
        )

    def _dots(self) -> str:
        self.abridged = True
        return write(self._notation, "ellipsis")

    def _judgment(self, judgment: Judgment) -> str:
        notation = self._notation
        match judgment:
            case Typing():
                return f"{self._sequent(judgment)} : {show_type(judgment.type, notation)}"
            case Subtyping(smaller, larger):
                sides = (
                    show_type(smaller, notation),
                    write(notation, "subtype"),
                    show_type(larger, notation),
                )
            case Purity(type):
                sides = (
                    show_type(Flat(type), notation),
                    write(notation, "equivalent"),
                    show_type(type, notation),
                )
            case Orthogonality(shared, left, right):
                sequents = (f"({self._sequent(side)})" for side in (left, right))
                pair = f" {write(notation, 'orthogonal')} ".join(sequents)
                return f"{self._assuming(shared)} {pair} : {show_type(left.type, notation)}"
            case ZeroProduct(one, other):
                sides = self._term(one), write(notation, "orthogonal"), self._term(other)
            case _:
                assert_never(judgment)
        return " ".join(sides)

    def _sequent(self, typing: Typing) -> str:
        return f"{self._assuming(typing.context)} {self._term(typing.expression)}"

    def _assuming(self, context: Bindings) -> str:
        entries = []
        for name, type in context[:_MOST_BINDINGS]:
            shown = latex_name(self._name(name)) if self._notation == "latex" else self._name(name)
            entries.append(f"{shown} : {show_type(type, self._notation)}")
        entries += [self._dots()] if len(context) > _MOST_BINDINGS else []
        return f"{', '.join(entries)} {write(self._notation, 'turnstile')}".lstrip()

    def _name(self, name: str) -> str:
        """A generated name gets a readable one, with a prime so that it stands out."""
        if GENERATED not in name:
            return name
        if name not in self._names:
            stem = letters[0] if (letters := re.search(r"[^\W\dλ_]+", name)) else "x"
            candidates = (f"{stem}{number or ''}'" for number in count())
            self._names[name] = next(c for c in candidates if c not in self._names.values())
        return self._names[name]

    def _term(self, expression: Expression) -> str:
        self._room = _MOST_PARTS
        return show_expression(self._pruned(expression, frozenset()), self._notation)

    def _pruned(self, expression: Expression, bound: frozenset[str]) -> Expression:
        """The first few parts, with free variables named as in the context."""
        if isinstance(expression, Variable) and expression.name not in bound:
            return Variable(self._name(expression.name))
        if not (parts := scopes(expression)):
            return expression
        self._room -= 1
        if self._room < 0:
            self._dots()
            return OMITTED
        if len(parts) > _MOST_PREMISES:
            self._dots()
            return self._pruned(_shortened(expression), bound)
        inside = [(names, self._pruned(part, bound.union(names))) for names, part in parts]
        return rebuilt(expression, inside)


def _shortened(expression: Expression) -> Expression:
    kept = _MOST_PREMISES // 2
    if isinstance(expression, KetMatch):
        arms = (*expression.arms[:kept], ("...", OMITTED))
        return KetMatch(expression.scrutinee, arms, expression.default)
    return Addition((*[part for _, part in scopes(expression)[:kept]], OMITTED))
