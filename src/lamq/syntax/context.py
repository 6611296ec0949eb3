"""What elaboration carries along: the names in scope, and how much has been expanded so far."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from lamq.core import expressions as core
from lamq.core.types import Type
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError, suggestion
from lamq.lambda_q import terms
from lamq.limits import EXPANSION, NESTING
from lamq.notation import KEYWORDS
from lamq.syntax import surface
from lamq.syntax.data import Data, kind_of
from lamq.syntax.names import CONSTANTS, PREDEFINED

Definition = terms.Definition | core.Definition

# An instance costs about as much time as this many terms.
INSTANCE_COST = {"def": 40, "term": 160}
_LONG_EXPANSION = 20_000
_MOST_SUGGESTIONS = 20
# What other tools call the names of the prelude.
_ELSEWHERE = {"cnot": "CX", "toffoli": "CCX", "fredkin": "CSWAP", "qft": "fourier"}


@dataclass(slots=True)
class Budget:
    """The work within one load: the expansion of loops and templates, and suggestions."""

    spent: int = 0
    open_expansions: int = 0
    open_instances: int = 0
    unknown_names: int = 0
    # Instances that are not kept beyond the load. One with parameters holds the caller's objects.
    instances: dict[tuple["Declared", tuple[Data, ...]], Definition] = field(default_factory=dict)
    # The instances that failed within the outermost one. An expression may be read both ways.
    failed: dict[tuple["Declared", tuple[Data, ...]], TypeCheckError] = field(default_factory=dict)
    # Up to here, spending needs no check.
    allowance: int = 0
    # The outermost open expansion: what was spent before it, its estimate and its place.
    _outermost: tuple[int, Callable[[int], int], Span] | None = None

    def open(self, estimate: Callable[[int], int], span: Span) -> None:
        """Start a loop or an instance. `estimate` is asked only if it turns out to be long."""
        if not self.open_expansions:
            self._outermost = self.spent, estimate, span
            self.allowance = min(self.spent + _LONG_EXPANSION, EXPANSION.most)
        self.open_expansions += 1

    def close(self) -> None:
        self.open_expansions -= 1
        if not self.open_expansions:
            self._outermost = None
            self.failed.clear()

    def spend(self, amount: int, span: Span) -> None:
        self.spent += amount
        if self.spent <= self.allowance:
            return
        EXPANSION.enforce(self.spent, "the expansion of this program", span)
        self.allowance = EXPANSION.most
        if self._outermost:
            before, estimate, place = self._outermost
            least = before + estimate(EXPANSION.most - before)
            EXPANSION.enforce(least, "the expansion of this program", place)


class Declared(Protocol):
    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> Definition: ...


@dataclass(frozen=True)
class NamedData:
    """Data under a name, from outside the program."""

    data: Data

    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> Definition:
        raise TypeCheckError(f"expected a term, but found {kind_of(self.data)}", (span, ""))


class Template(ABC):
    @abstractmethod
    def unbuilt(
        self, arguments: tuple[Data, ...], budget: Budget
    ) -> "tuple[surface.Definition, Context] | None":
        """The declaration and the context of an instance that is still to be built."""


class Globals(Protocol):
    def find(self, name: str) -> Declared | None: ...

    def names(self) -> Iterable[str]: ...

    def declared_later(self, name: str) -> bool: ...


@dataclass(frozen=True)
class Bound:
    """A variable of a term, whether a core binder bound it, and then its type if that is known."""

    in_core: bool
    type: Type | None = None


Local = Data | Bound


@dataclass(slots=True)
class Context:
    globals: Globals
    budget: Budget
    locals: dict[str, Local] = field(default_factory=dict)
    depth: int = 0
    _shadowed: list[tuple[str, Local | None]] = field(default_factory=list)

    def enter(self, span: Span) -> None:
        """Go one node down; the caller lowers `depth` again."""
        self.depth += 1
        if self.depth > NESTING.most:
            raise NESTING.exceeded("this term", span)
        budget = self.budget
        if budget.open_expansions:
            # This is `spend`, without a further call for every node.
            budget.spent += 1
            if budget.spent > budget.allowance:
                budget.spend(0, span)

    def bind(self, name: str, meaning: Local) -> None:
        self._shadowed.append((name, self.locals.get(name)))
        self.locals[name] = meaning

    def mark(self) -> int:
        return len(self._shadowed)

    def unbind_to(self, mark: int) -> None:
        while len(self._shadowed) > mark:
            name, meaning = self._shadowed.pop()
            if meaning is None:
                del self.locals[name]
            else:
                self.locals[name] = meaning

    def data(self, name: str) -> Data | None:
        """What the name stands for, unless that is a term or nothing."""
        if (local := self.locals.get(name)) is not None:
            return None if isinstance(local, Bound) else local
        if declared := self.globals.find(name):
            return declared.data if isinstance(declared, NamedData) else None
        return CONSTANTS.get(name)

    def is_predefined(self, name: str) -> bool:
        return name in PREDEFINED and name not in self.locals and not self.globals.find(name)

    def unknown(self, node: surface.Name) -> TypeCheckError:
        self.budget.unknown_names += 1
        hint = None
        # Each suggestion reads every name, which is too slow for thousands of errors.
        if self.budget.unknown_names <= _MOST_SUGGESTIONS:
            known = [*KEYWORDS, *PREDEFINED, *self.globals.names(), *self.locals]
            hint = suggestion(_ELSEWHERE.get(node.text.lower(), node.text), known)
        if self.globals.declared_later(node.text):
            hint = "a definition sees only those above it; only a template may call itself"
        return TypeCheckError(f"unknown name `{node.text}`", (node.span, ""), hint=hint)


def wrong_arity(name: str, expected: int, given: int, span: Span) -> TypeCheckError:
    wanted = {0: "no numbers", 1: "1 number"}.get(expected, f"{expected} numbers")
    example = f"write `{name}[{', '.join(['...'] * expected)}]`" if expected else None
    title = f"`{name}` takes {wanted} in square brackets, but has {given or 'none'}"
    return TypeCheckError(title, (span, ""), hint=example)
