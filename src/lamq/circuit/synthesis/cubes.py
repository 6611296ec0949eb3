"""Writes a Boolean function as an exclusive sum of few and short conjunctions, called cubes.

A function is an integer whose bit x is its value at x, with variable 0 the most significant in x.
"""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

from lamq.circuit.flat import Controls

# The subfunctions that may be met in all while looking for a better choice of variables.
_SEARCH_BUDGET = 40_000


class Cover(NamedTuple):
    """After each (source, target) of `changes` has added one variable to another, in turn, the
    function is 1 where an odd number of the cubes hold."""

    changes: Sequence[tuple[int, int]]
    cubes: Sequence[Controls]


class _Expansion(NamedTuple):
    """The parts of a function, each with the value that it asks of the first variable, if any; and
    its number of cubes, with the sum of their lengths and of the squares of these."""

    parts: tuple[tuple[bool | None, "_Expansion"], ...]
    cubes: int
    lengths: int
    squares: int


_FALSE, _TRUE = _Expansion((), 0, 0, 0), _Expansion((), 1, 0, 0)
_Known = dict[tuple[int, int], _Expansion]


def function_of(values: Iterable[int]) -> int:
    return int("".join("1" if value else "0" for value in values)[::-1], 2)


@lru_cache(maxsize=256)
def cover(function: int, variables: int) -> Cover:
    known: _Known = {}
    best = _expand(function, variables, known)
    changes: list[tuple[int, int]] = []
    # A function with no structure has too many subfunctions to search, and nothing to gain.
    searching = len(known) < _SEARCH_BUDGET // 8
    while searching and best.cubes > 1:
        searching = False
        for source, target in _likely_changes(function, variables):
            if len(known) > _SEARCH_BUDGET:
                break
            changed = _changed(function, variables, source, target)
            expansion = _expand(changed, variables, known)
            # A change costs two CX, one to make it and one to undo it.
            if _weight(expansion) + 4 < _weight(best):
                function, best, searching = changed, expansion, True
                changes.append((source, target))
                break
    return Cover(changes, _cubes(best, 0))


def _likely_changes(function: int, variables: int) -> list[tuple[int, int]]:
    """The few changes after which the function depends least on their source."""

    def dependence(function: int, variable: int) -> int:
        distance = 1 << (variables - 1 - variable)
        return ((function ^ function << distance) & _projection(variables, variable)).bit_count()

    def share(change: tuple[int, int]) -> float:
        after = dependence(_changed(function, variables, *change), change[0])
        return (after + 1) / (dependence(function, change[0]) + 1)

    return sorted(permutations(range(variables), 2), key=share)[: max(12, variables**2 // 3)]


def _weight(expansion: _Expansion) -> int:
    """About twice the CX gates that the cubes take as controls of an X."""
    return 4 * expansion.squares - 2 * expansion.lengths


def _expand(function: int, variables: int, known: _Known) -> _Expansion:
    """The best of the Shannon and the two Davio expansions, chosen anew for each subfunction."""
    if function == 0 or variables == 0:
        return _TRUE if function else _FALSE
    if (function, variables) not in known:
        half = 1 << (variables - 1)
        on_one, on_zero = divmod(function, 1 << half)
        low = _expand(on_zero, variables - 1, known)
        high = _expand(on_one, variables - 1, known)
        change = _expand(on_zero ^ on_one, variables - 1, known)
        known[function, variables] = min(
            _joined(None, low, True, change),
            _joined(None, high, False, change),
            _joined(False, low, True, high),
            key=lambda expansion: (expansion.squares + expansion.lengths, expansion.cubes),
        )
    return known[function, variables]


def _joined(value: bool | None, first: _Expansion, other: bool, second: _Expansion) -> _Expansion:
    lengths = first.lengths + second.lengths + second.cubes
    squares = first.squares + second.squares + 2 * second.lengths + second.cubes
    if value is not None:
        lengths += first.cubes
        squares += 2 * first.lengths + first.cubes
    parts = ((value, first), (other, second))
    return _Expansion(parts, first.cubes + second.cubes, lengths, squares)


def _cubes(expansion: _Expansion, variable: int) -> list[Controls]:
    if expansion is _TRUE:
        return [()]
    return [
        cube if value is None else ((variable, value), *cube)
        for value, part in expansion.parts
        for cube in _cubes(part, variable + 1)
    ]


def _changed(function: int, variables: int, source: int, target: int) -> int:
    distance = 1 << (variables - 1 - target)
    lower = _projection(variables, source) & ~_projection(variables, target)
    differing = (function ^ function >> distance) & lower
    return function ^ differing ^ differing << distance


@cache
def _projection(variables: int, variable: int) -> int:
    return function_of(x >> (variables - 1 - variable) & 1 for x in range(1 << variables))
