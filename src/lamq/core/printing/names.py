"""The names that an expression uses, and names to print it with that read back the same."""

import itertools
import re
from collections.abc import Callable

from lamq.core.expressions import Constant, Definition, Expression, Variable
from lamq.core.traversal import scopes
from lamq.notation import KEYWORDS

_NAME = re.compile(r"(?![\dλ])\w(?:(?!λ)[\w'])*")
_SCALAR_NAMES = {"i", "pi", "π", "sqrt", "exp", "cos", "sin"}


class Names:
    """A one-to-one renaming of the variables of an expression, which therefore captures none."""

    def __init__(self, expression: Expression, name_of: Callable[[Definition], str]) -> None:
        self._free: dict[Expression, frozenset[str]] = {}
        self._bound: set[str] = set()
        self._constants: dict[Definition, None] = {}
        used = self._survey(expression) | self._bound
        # A constant may be shown as an instance, such as `CP[pi/2]`.
        constants = " ".join(map(name_of, self._constants))
        self._needed = {*_NAME.findall(constants), *_SCALAR_NAMES}
        self._taken = {*used, *self._needed, *KEYWORDS}
        self._shown: dict[str, str] = {}

    def _survey(self, expression: Expression) -> frozenset[str]:
        if expression not in self._free:
            free = frozenset([expression.name] if isinstance(expression, Variable) else [])
            if isinstance(expression, Constant):
                self._constants[expression.definition] = None
            for bound, part in scopes(expression):
                self._bound.update(bound)
                free |= self._survey(part).difference(bound)
            self._free[expression] = free
        return self._free[expression]

    def occurs(self, name: str, part: Expression) -> bool:
        return name in self._free[part]

    def shown(self, name: str) -> str:
        if name not in self._shown:
            captures = name in self._bound and name in self._needed
            usable = _NAME.fullmatch(name) and name not in KEYWORDS and not captures
            self._shown[name] = name if usable else self._fresh(name)
        return self._shown[name]

    def _fresh(self, name: str) -> str:
        letters = re.search(r"[^\W\dλ]+", name)
        stem = letters[0] if letters else "x"
        candidates = (f"{stem}{number or ''}" for number in itertools.count())
        fresh = next(candidate for candidate in candidates if candidate not in self._taken)
        self._taken.add(fresh)
        return fresh
