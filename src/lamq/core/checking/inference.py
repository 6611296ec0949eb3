"""Proposes a type for a term that stands where none is expected, such as the value of a `let`.

Nothing rests on an inferred type, since the rules check it. 𝕌 stands in for whatever a term leaves
open, such as the other side of an injection.
"""

from collections.abc import Generator, Hashable, Mapping
from typing import NamedTuple, assert_never

from lamq.core import expressions as core
from lamq.core.checking.rewriting import Rewriter
from lamq.core.checking.summaries import Summaries
from lamq.core.expressions import Expression
from lamq.core.subtyping import exposed, is_pure, sharp, subtype, unsharpened
from lamq.core.trampoline import recurse
from lamq.core.traversal import scopes
from lamq.core.types import UNIT, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow

Context = Mapping[str, Type]
_MOST_ARGUMENTS = 64


class _Query(NamedTuple):
    """Asks for the type of the expression applied to arguments of these types, where known."""

    expression: Expression
    context: Context
    arguments: tuple[Type | None, ...] = ()


_Inferring = Generator[_Query, Type | None, Type | None]


def spanned(type: Type) -> Sharp:
    """A type equivalent to ♯A, with its products written as tensors."""
    match type := exposed(type):
        case Product(left, right):
            return Sharp(Product(spanned(left), spanned(right)))
        case Sum(left, right):
            return Sharp(Sum(*(UNIT if side == Sharp(UNIT) else side for side in (left, right))))
    return sharp(type)


def _join(first: Type, second: Type) -> Type:
    if first is second:
        return first
    match exposed(first), exposed(second):
        case (Unit(), other) | (other, Unit()):
            return other
        case (Sharp(), _) | (_, Sharp()):
            return spanned(_join(unsharpened(first), unsharpened(second)))
        case Sum(a, b), Sum(c, d):
            return Sum(_join(a, c), _join(b, d))
        case Product(a, b), Product(c, d):
            return Product(_join(a, c), _join(b, d))
    return second if subtype(first, second) else first


def _applied(function: Type | None, arguments: tuple[Type | None, ...]) -> Type | None:
    for argument in arguments:
        if function is None or not isinstance(arrow := exposed(function), PureArrow | UnitaryArrow):
            return None
        superposed = argument is not None and is_pure(arrow.domain) and not is_pure(argument)
        function = spanned(arrow.codomain) if superposed else arrow.codomain
    return function


class Inference:
    def __init__(self, summaries: Summaries, rewriter: Rewriter) -> None:
        self._summaries = summaries
        self._rewriter = rewriter
        self._known: dict[Hashable, Type | None] = {}

    def type_of(self, expression: Expression, context: Context) -> Type | None:
        inferred = recurse(self._remembered, _Query(expression, context))
        return inferred and exposed(inferred)

    def _remembered(self, query: _Query) -> _Inferring:
        expression, context, arguments = query
        context = {name: context[name] for name in self._summaries[expression].free}
        given = tuple(argument and self._summaries.type_number(argument) for argument in arguments)
        key = self._summaries.key(expression, context), given
        if key not in self._known:
            # A term that reduces to itself finds this entry.
            self._known[key] = None
            inferred = yield from self._infer(expression, context, arguments)
            if inferred is None and (reduct := self._rewriter.contracted(expression)):
                inferred = yield _Query(reduct, context, arguments)
            self._known[key] = inferred
        return self._known[key]

    def _infer(
        self, expression: Expression, context: Context, arguments: tuple[Type | None, ...]
    ) -> _Inferring:
        match expression:
            case core.Variable(name):
                return _applied(context[name], arguments)
            case core.Constant(definition):
                if definition.type is None:
                    return (yield _Query(definition.body, {}, arguments))
                return _applied(definition.type, arguments)
            case core.Ascription(_, stated):
                return _applied(stated, arguments)
            case core.Void():
                return UNIT
            case core.Injection(side, inner):
                inferred = yield _Query(inner, context)
                return inferred and (Sum(UNIT, inferred) if side else Sum(inferred, UNIT))
            case core.Pair():
                return (yield from self._pair(expression, context))
            case core.Lambda():
                return (yield from self._abstraction(expression, context, arguments))
            case core.Application() if len(arguments) > _MOST_ARGUMENTS:
                return None
            case core.Application(function, argument):
                inferred = yield _Query(argument, context)
                return (yield _Query(function, context, (inferred, *arguments)))
            case core.Addition() | core.Scaling():
                queries = [_Query(part, context, arguments) for _, part in scopes(expression)]
                inferred = yield from self._joined(queries)
                if isinstance(inferred, PureArrow | UnitaryArrow):
                    return UnitaryArrow(inferred.domain, inferred.codomain)
                return inferred and spanned(inferred)
            case core.Sequence() | core.LetPair() | core.Match() | core.KetMatch():
                return (yield from self._destructor(expression, context, arguments))
        assert_never(expression)

    def _pair(self, pair: core.Pair, context: Context) -> _Inferring:
        left = yield _Query(pair.left, context)
        right = yield _Query(pair.right, context)
        if left is None or right is None:
            return None
        separate = all(is_pure(context[name]) for name in self._summaries.repeated(pair))
        return Product(left, right) if separate else spanned(Product(left, right))

    def _abstraction(
        self, function: core.Lambda, context: Context, arguments: tuple[Type | None, ...]
    ) -> _Inferring:
        domain = function.annotation or (arguments[0] if arguments else None)
        if domain is None:
            return None
        result = yield _Query(function.body, {**context, function.name: domain}, arguments[1:])
        if arguments or result is None:
            return result
        return (PureArrow if all(map(is_pure, context.values())) else UnitaryArrow)(domain, result)

    def _destructor(
        self, expression: Expression, context: Context, arguments: tuple[Type | None, ...]
    ) -> _Inferring:
        (_, subject), *branches = scopes(expression)
        if (found := (yield _Query(subject, context))) is None:
            return None
        superposed = isinstance(exposed(found), Sharp)
        match expression, unsharpened(found):
            case (core.LetPair(), Product(left, right)) | (core.Match(), Sum(left, right)):
                parts = iter((sharp(left), sharp(right)) if superposed else (left, right))
            case core.KetMatch() | core.Sequence(), _:
                superposed = not is_pure(found)
                parts = iter([spanned(found) if superposed else found])
            case _:
                return None
        queries = [
            _Query(branch, {**context, **{name: next(parts) for name in bound}}, arguments)
            for bound, branch in branches
        ]
        inferred = yield from self._joined(queries)
        return inferred and (spanned(inferred) if superposed else inferred)

    def _joined(self, queries: list[_Query]) -> _Inferring:
        joined = None
        for query in queries:
            if inferred := (yield query):
                joined = _join(joined, inferred) if joined else inferred
        return joined
