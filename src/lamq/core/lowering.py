"""From expressions, as people write them, to the paper's syntax.

Constructs are extended by linearity (Section II-C), in bodies too. There the result is a raw sum
in the order written, with nothing merged and no coefficient where none was written.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import assert_never
from weakref import WeakKeyDictionary

from lamq.core import expressions as written
from lamq.core import terms
from lamq.core.distribution import Distribution
from lamq.core.expressions import GENERATED, Definition, Expression
from lamq.core.terms import Raw, Scaled, Sum, Term, Value
from lamq.errors import EvaluationError
from lamq.limits import SUMMANDS
from lamq.scalars import Scalar
from lamq.scalars.balls import enclosed

_Summand = tuple[Scalar | None, Term]
_Arms = list[tuple[str, Expression]]

# Each definition's body, and the number of its summands.
_lowered: WeakKeyDictionary[Definition, tuple[Raw, int]] = WeakKeyDictionary()
_lowered_in_balls: WeakKeyDictionary[Definition, Raw] = WeakKeyDictionary()


def lower(
    expression: Expression,
    values: Mapping[str, Value] = MappingProxyType({}),
    *,
    in_balls: bool = False,
) -> Distribution:
    """The distribution that `expression` is, once its free names are the closed `values`."""
    return Distribution.of(_Lowering(values, in_balls).body(expression))


def _lower_definition(definition: Definition) -> tuple[Raw, int]:
    if definition not in _lowered:
        _lowered[definition] = _Lowering({}, False).labelled(definition), _count(definition.body)
    return _lowered[definition]


def _count(expression: Expression) -> int:
    """How many summands linearity makes. Too many are refused here, before any is built."""
    match expression:
        case written.Constant(definition):
            return _lower_definition(definition)[1]
        case written.Addition(summands):
            return sum([_count(summand) for summand in summands])
        case written.Scaling(_, inner) | written.Ascription(inner):
            return _count(inner)
        case written.Pair(first, second) | written.Application(first, second):
            count = _count(first) * _count(second)
        case (
            written.Injection(_, inner)
            | written.Sequence(inner)
            | written.LetPair(_, _, inner)
            | written.Match(inner)
            | written.KetMatch(inner)
        ):
            count = _count(inner)
        case written.Variable() | written.Void() | written.Lambda():
            return 1
        case _:
            assert_never(expression)
    SUMMANDS.enforce(count, "a term, multiplied out by linearity,", expression.span)
    return count


@lru_cache(maxsize=256)
def _times(first: Scalar | None, second: Scalar | None) -> Scalar | None:
    return second if first is None else first if second is None else first * second


def _summands(raw: Raw, factor: Scalar | None = None) -> list[_Summand]:
    if isinstance(raw, Scaled):
        return _summands(raw.inner, _times(factor, raw.scalar))
    if isinstance(raw, Sum):
        return [summand for part in raw.summands for summand in _summands(part, factor)]
    return [(factor, raw)]


def _total(parts: list[Raw]) -> Raw:
    return parts[0] if len(parts) == 1 else Sum(parts)


def _weighted(scalar: Scalar | None, term: Term) -> Raw:
    return term if scalar is None else Scaled(scalar, term)


def _linear(construct: Callable[[Term], Term], raw: Raw) -> Raw:
    return _total([_weighted(scalar, construct(term)) for scalar, term in _summands(raw)])


def _bilinear(construct: Callable[[Term, Term], Term], first: Raw, second: Raw) -> Raw:
    rights = _summands(second)
    return _total(
        [
            _weighted(_times(alpha, beta), construct(left, right))
            for alpha, left in _summands(first)
            for beta, right in rights
        ]
    )


class _Lowering:
    def __init__(self, values: Mapping[str, Value], in_balls: bool) -> None:
        self._values = values
        self._in_balls = in_balls
        self._levels: dict[str, list[int]] = {}
        self._depth = 0

    def labelled(self, definition: Definition) -> Raw:
        if isinstance(raw := self.body(definition.body), terms.Abstraction):
            return terms.Abstraction(raw.body, raw.name, definition.name)
        return raw

    def body(self, expression: Expression, *names: str) -> Raw:
        """The expression under binders of these names."""
        _count(expression)
        for name in names:
            self._levels.setdefault(name, []).append(self._depth)
            self._depth += 1
        raw = self._raw(expression)
        for name in names:
            self._levels[name].pop()
            self._depth -= 1
        return raw

    def _raw(self, expression: Expression) -> Raw:
        match expression:
            case written.Variable():
                return self._variable(expression)
            case written.Application(function, argument):
                return _bilinear(terms.Application, self._raw(function), self._raw(argument))
            case written.Constant(definition):
                return self._constant(definition)
            case written.Void():
                return terms.VOID
            case written.Pair(left, right):
                return _bilinear(terms.pair, self._raw(left), self._raw(right))
            case written.Injection(side, written.Void()):
                return terms.BOOLEANS[side]
            case written.Injection(side, inner):
                return _linear(lambda term: terms.injection(side, term), self._raw(inner))
            case written.Lambda(name, body):
                return terms.Abstraction(self.body(body, name), name)
            case written.Sequence(first, rest):
                after = self.body(rest)
                return _linear(lambda term: terms.Sequence(term, after), self._raw(first))
            case written.LetPair(left_name, right_name, value, body):
                names = left_name, right_name
                inside = self.body(body, *names)
                return _linear(lambda term: terms.LetPair(term, inside, names), self._raw(value))
            case written.Match(scrutinee, left_name, left, right_name, right):
                names = left_name, right_name
                arms = self.body(left, left_name), self.body(right, right_name)
                return _linear(lambda term: terms.Match(term, *arms, names), self._raw(scrutinee))
            case written.KetMatch():
                return self.body(_nested_matches(expression))
            case written.Addition(summands):
                return _total([self._raw(summand) for summand in summands])
            case written.Scaling(scalar, inner):
                return Scaled(enclosed(scalar) if self._in_balls else scalar, self._raw(inner))
            case written.Ascription(inner):
                return self._raw(inner)
        assert_never(expression)

    def _constant(self, definition: Definition) -> Raw:
        raw = _lower_definition(definition)[0]
        if raw.exact or not self._in_balls:
            return raw
        if definition not in _lowered_in_balls:
            _lowered_in_balls[definition] = _Lowering({}, True).labelled(definition)
        return _lowered_in_balls[definition]

    def _variable(self, variable: written.Variable) -> Value:
        if levels := self._levels.get(variable.name):
            return terms.Variable(self._depth - 1 - levels[-1])
        if variable.name in self._values:
            return self._values[variable.name]
        raise EvaluationError(f"`{variable.name}` has no value", (variable.span, ""))


# With a space in them, these are not even the names that other generated code uses.
_BIT, _REST, _WHOLE, _FOUND = (f"{GENERATED} {stem}" for stem in "brqy")


def _nested_matches(match: written.KetMatch) -> Expression:
    """A decision tree. With a catch-all, the tree gives `inl` of an arm's result or else `ff`,
    so that the catch-all is written once however many leaves lead to it."""
    if match.default is None:
        return _decision(match.scrutinee, list(match.arms))
    whole, found = written.Variable(_WHOLE), written.Variable(_FOUND)
    tree = _decision(whole, [(bits, written.Injection(0, arm)) for bits, arm in match.arms])
    otherwise = written.Application(written.Lambda(*match.default), whole)
    choice = written.Match(tree, _FOUND, found, _FOUND, otherwise)
    return written.Application(written.Lambda(_WHOLE, choice), match.scrutinee)


def _decision(scrutinee: Expression, arms: _Arms) -> Expression:
    if not arms:
        return written.boolean(1)
    if not arms[0][0]:
        return arms[0][1]
    rest = written.Variable(_REST)
    on_tt = _decision(rest, [(bits[1:], arm) for bits, arm in arms if bits[0] == "0"])
    on_ff = _decision(rest, [(bits[1:], arm) for bits, arm in arms if bits[0] == "1"])
    if len(arms[0][0]) == 1:
        return written.conditional(scrutinee, on_tt, on_ff)
    test = written.conditional(written.Variable(_BIT), on_tt, on_ff)
    return written.LetPair(_BIT, _REST, scrutinee, test)
