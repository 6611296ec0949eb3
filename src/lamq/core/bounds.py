"""How far floats may take a term from its type. `docs/type-checking.md` states the guarantee.

An error e says that, as a linear map of its free variables, a term stretches or shrinks a vector
by a factor of at most exp(e), and gives a result within exp(e) − 1 of a member of its type. So
errors add under composition. A function that the result holds has an error of its own for each
call, and the error of one that takes functions depends on those that it is given.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeAlias, assert_never

from lamq.core.types import Flat, Product, PureArrow, Sharp, Sum, Type, Unit, UnitaryArrow

# The largest error with which a term is accepted.
MOST_ERROR = 1e-7
PRECISION_HINT = "write the scalars exactly, as in `1/sqrt(2)`, or give decimals more digits"
_MOST_REVISITS = 100_000


class Call(NamedTuple):
    """A function whose error does not depend on its argument."""

    error: float
    result: "Functions"


class Sides(NamedTuple):
    """The two parts of a pair, or the two cases of a sum."""

    left: "Functions"
    right: "Functions"


# The errors of the functions in a value. None stands for data, and for functions with no error.
Functions: TypeAlias = "Call | Sides | Callable[[Functions, Memo], Bound] | None"
Environment = Mapping[str, Functions]


class Bound(NamedTuple):
    """The error of evaluating a term, and those of the functions that its value holds."""

    error: float = 0.0
    functions: Functions = None


NO_ERROR = Bound()


class Unbounded(Exception):
    """Functions call one another too often for their errors to be followed."""


class Memo:
    """The bounds found so far. A term is visited once for each set of functions that it meets."""

    def __init__(self) -> None:
        self.known: dict[Hashable, Bound] = {}
        self._visited: set[Hashable] = set()
        self._revisits = 0

    def visit(self, term: Hashable) -> None:
        self._revisits += term in self._visited
        self._visited.add(term)
        if self._revisits > _MOST_REVISITS:
            raise Unbounded


def call(bound: Bound) -> Functions:
    """The function whose every call has this bound."""
    return None if bound == NO_ERROR else Call(*bound)


def pair(left: Functions, right: Functions) -> Functions:
    return None if left is None and right is None else Sides(left, right)


def sides(functions: Functions) -> Sides:
    return functions if isinstance(functions, Sides) else Sides(None, None)


def applied(function: Functions, argument: Functions, memo: Memo) -> Bound:
    if isinstance(function, Call):
        return Bound(*function)
    if callable(function):
        return function(argument, memo)
    # This is an argument that a definition has yet to be given. Its calls are counted then.
    return Bound(total_error(Bound(0.0, argument), memo))


def either(bounds: Iterable[Bound]) -> Bound:
    """A bound that holds for each of them."""
    error, functions = NO_ERROR
    for bound in bounds:
        error, functions = max(error, bound.error), _joined(functions, bound.functions)
    return Bound(error, functions)


def _joined(first: Functions, second: Functions) -> Functions:
    if first is None or second is None or first is second:
        return first or second
    if isinstance(first, Call) and isinstance(second, Call):
        return Call(*either([Bound(*first), Bound(*second)]))
    if isinstance(first, Sides):
        return Sides(*map(_joined, first, sides(second)))

    def both(argument: Functions, memo: Memo) -> Bound:
        memo.visit(both)
        return either([applied(first, argument, memo), applied(second, argument, memo)])

    return both


def uniform(type: Type, error: float) -> Functions:
    """For a value of the type in which every call has this error."""
    match type:
        case Flat(inner) | Sharp(inner):
            return uniform(inner, error)
        case Sum(left, right) | Product(left, right):
            return pair(uniform(left, error), uniform(right, error))
        case PureArrow(_, codomain) | UnitaryArrow(_, codomain):
            return call(Bound(error, uniform(codomain, error)))
        case Unit():
            return None
    assert_never(type)


def total_error(bound: Bound, memo: Memo) -> float:
    """The error of a term once it has been given all its arguments, and these have none."""
    error, functions = bound
    if isinstance(functions, Sides):
        return error + max(total_error(Bound(0.0, side), memo) for side in functions)
    return error + (total_error(applied(functions, None, memo), memo) if functions else 0.0)


def too_large(error: float) -> str:
    """Why a term with this error is not accepted."""
    if error < 1:
        return f"the errors of its floats may add up to {error:.3g}, and {MOST_ERROR:g} is allowed"
    return f"the errors of its floats could not be kept within {MOST_ERROR:g}"


def gram_error(error: float) -> float:
    """A bound on the operator norm of M†M − 1, for a map M with this error."""
    return math.expm1(2 * error) if error < 1 else math.inf


def error_from_gram(deviation: float) -> float:
    """The error of a map M, from a bound on the operator norm of M†M − 1."""
    return -math.log1p(-deviation) / 2 if deviation < 1 else math.inf


def scaled(error: float, factor: float) -> float:
    """The product, in which no error stays none however large the factor."""
    return error * min(factor, 1e300) if error and factor else 0.0


class Deviation(NamedTuple):
    """A bound on how far some inner products are from what a rule takes them to be.

    It holds in the operator norm, and so for entangled values of the variables too. Besides the
    `fixed` part, it has multiples of errors that depend on the functions in the context.
    """

    fixed: float = 0.0
    varying: Mapping[Callable[[Environment, Memo], float], float] = {}

    @property
    def is_zero(self) -> bool:
        return not (self.fixed or self.varying)

    def times(self, factor: float) -> "Deviation":
        varying = {source: scaled(weight, factor) for source, weight in self.varying.items()}
        return Deviation(scaled(self.fixed, factor), varying)

    def at(self, environment: Environment, memo: Memo) -> float:
        parts = (scaled(source(environment, memo), w) for source, w in self.varying.items())
        return self.fixed + sum(parts)


NO_DEVIATION = Deviation()


def summed(deviations: Iterable[Deviation], *, as_blocks: bool = False) -> Deviation:
    """That of a sum, or of a matrix with these blocks, by its Frobenius norm."""
    if not (parts := [deviation for deviation in deviations if not deviation.is_zero]):
        return NO_DEVIATION
    varying: dict[Callable[[Environment, Memo], float], float] = {}
    for part in parts:
        for source, weight in part.varying.items():
            varying[source] = varying.get(source, 0.0) + weight
    fixed = [part.fixed for part in parts]
    return Deviation(math.hypot(*fixed) if as_blocks else sum(fixed), varying)
