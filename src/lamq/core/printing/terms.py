"""Terms and distributions, printed by reading them back as expressions.

Terms share their parts, so one that is cheap to hold may be too large to write down. Source is
then refused, and the other notations abridge it and say so.
"""

import heapq
from typing import assert_never

from lamq.core import expressions as written
from lamq.core import terms
from lamq.core.distribution import Distribution
from lamq.core.expressions import Expression
from lamq.core.printing.expressions import OMITTED, Level, show_expression
from lamq.core.terms import Raw, Term
from lamq.limits import CORE_WIDTH, PRINTED
from lamq.notation import Notation, write
from lamq.scalars import MINUS_ONE, ONE, Scalar
from lamq.scalars.printing import show_factor

_SHOWN_PARTS = 500
_SHOWN_SUMMANDS = 64


def show_term(term: Term, notation: Notation = "unicode") -> str:
    return show_distribution(Distribution.of(term), notation)


def show_distribution(distribution: Distribution, notation: Notation = "unicode") -> str:
    """The canonical form, with data in the order of a basis and all other terms after it."""
    if not len(distribution):
        return write(notation, "zero")
    most = len(distribution) if notation == "source" else _SHOWN_SUMMANDS
    summands = heapq.nsmallest(most, distribution.items(), key=lambda item: _rank(item[0]))
    pieces: list[str] = []
    remarks: list[str] = []
    for term, coefficient in summands:
        reader = _Reader(term, notation)
        text = _summand(coefficient, reader.read(term), notation, alone=len(summands) == 1)
        pieces.append(text if not pieces else f"- {text[1:]}" if text[0] == "-" else f"+ {text}")
        remarks = ["abridged"] if reader.abridged else remarks
    if len(distribution) > most:
        pieces.append(f"+ {write(notation, 'ellipsis')}")
        remarks.append(f"{len(distribution) - most:,} more summands")
    text = " ".join(pieces)
    return write(notation, "remark", text, "; ".join(remarks)) if remarks else text


def _summand(coefficient: Scalar, term: Expression, notation: Notation, *, alone: bool) -> str:
    if coefficient == ONE:
        return show_expression(term, notation, context=Level.BINDER if alone else Level.PRODUCT)
    text = show_expression(term, notation, context=Level.APPLICATION)
    if coefficient == MINUS_ONE:
        return "-" + text
    return write(notation, "scaling", show_factor(coefficient, notation), text)


def _rank(term: Term) -> list[int]:
    rank: list[int] = []
    pending = [term]
    while pending and len(rank) < 3 * CORE_WIDTH.most:
        match pending.pop():
            case terms.Void():
                rank.append(0)
            case terms.Injection(side, inner):
                rank.append(1 + side)
                pending.append(inner)
            case terms.Pair(left, right):
                rank.append(3)
                pending += right, left
            case other:
                rank.append(4 if isinstance(other, terms.Abstraction) else 5)
    return rank


def _boolean_tuple(raw: Raw) -> Expression | None:
    sides = []
    while isinstance(raw, terms.Pair) and raw.left in terms.BOOLEANS:
        sides.append(terms.BOOLEANS.index(raw.left))
        raw = raw.right
    if raw not in terms.BOOLEANS:
        return None
    return written.ket("".join(map(str, [*sides, terms.BOOLEANS.index(raw)])))


class _Reader:
    def __init__(self, whole: Term, notation: Notation) -> None:
        self._whole = whole
        self._complete = notation == "source"
        self._left = PRINTED.most if self._complete else _SHOWN_PARTS
        self._scope: list[str] = []
        self.abridged = False

    def read(self, raw: Raw) -> Expression:
        self._left -= 1
        if self._left < 0:
            if self._complete:
                raise PRINTED.exceeded("a term")
            self.abridged = True
            return OMITTED
        return _boolean_tuple(raw) or self._abbreviation(raw) or self._construct(raw)

    def _abbreviation(self, raw: Raw) -> Expression | None:
        match raw:
            case terms.Abstraction(label=str(label)) if not (self._complete or raw is self._whole):
                return written.Constant(written.Definition(label, None, lambda: OMITTED))
            case terms.Application(terms.Application(function, left), right) if (
                function is terms.PAIRING
                and not (isinstance(left, terms.Value) and isinstance(right, terms.Value))
            ):
                return written.Pair(self.read(left), self.read(right))
            case terms.Application(function, inner) if (
                not isinstance(inner, terms.Value) and function in terms.INJECTING
            ):
                return written.Injection(terms.INJECTING.index(function), self.read(inner))
        return None

    def _construct(self, raw: Raw) -> Expression:
        match raw:
            case terms.Variable(index):
                return written.Variable(self._scope[-1 - index])
            case terms.Void():
                return written.Void()
            case terms.Abstraction(body, name):
                return written.Lambda(name, self._under(body, name))
            case terms.Pair(left, right):
                return written.Pair(self.read(left), self.read(right))
            case terms.Injection(side, inner):
                return written.Injection(side, self.read(inner))
            case terms.Application(function, argument):
                return written.Application(self.read(function), self.read(argument))
            case terms.Sequence(first, rest):
                return written.Sequence(self.read(first), self.read(rest))
            case terms.LetPair(value, body, names):
                return written.LetPair(*names, self.read(value), self._under(body, *names))
            case terms.Match(scrutinee, left_arm, right_arm, (left_name, right_name)):
                tested = self.read(scrutinee)
                arms = self._under(left_arm, left_name), self._under(right_arm, right_name)
                return written.Match(tested, left_name, arms[0], right_name, arms[1])
            case terms.Sum(summands):
                parts = [self.read(summand) for summand in summands if not self.abridged]
                return written.Addition(tuple(parts))
            case terms.Scaled(scalar, scaled):
                return written.Scaling(scalar, self.read(scaled))
        assert_never(raw)

    def _under(self, body: Raw, *names: str) -> Expression:
        # These are the names that the term was lowered from, so they capture nothing.
        self._scope += names
        inside = self.read(body)
        del self._scope[-len(names) :]
        return inside
