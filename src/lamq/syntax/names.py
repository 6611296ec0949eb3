"""The words that the language predefines, and the making of fresh names."""

from collections.abc import Hashable

from lamq import scalars
from lamq.gates import KINDS
from lamq.notation import KEYWORDS, valid_name
from lamq.syntax.arithmetic import ON_INTEGERS, ON_SCALARS

CONSTANTS = {"i": scalars.IMAGINARY_UNIT, "pi": scalars.PI, "π": scalars.PI}
FUNCTIONS = frozenset({*ON_SCALARS, *ON_INTEGERS, "len"})
ORACLES = ("oracle", "phase_oracle")
# These may be shadowed.
PREDEFINED = frozenset({*KINDS, *CONSTANTS, *FUNCTIONS, *ORACLES})


class FreshNames:
    """Gives each thing a valid name of its own, as near as may be to the one it asks for."""

    def __init__(self) -> None:
        self._given: dict[Hashable, str] = {}
        self._taken = set(KEYWORDS | PREDEFINED)
        self._last_suffix: dict[str, int] = {}

    def name(self, thing: Hashable, wish: str) -> str:
        if thing not in self._given:
            name = stem = valid_name(wish)
            while name in self._taken:
                self._last_suffix[stem] = self._last_suffix.get(stem, 0) + 1
                name = f"{stem}_{self._last_suffix[stem]}"
            self._taken.add(name)
            self._given[thing] = name
        return self._given[thing]
