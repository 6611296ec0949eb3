"""The declarations of a file. Each definition and template instance is built and checked once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NoReturn

from lamq.core import expressions as core
from lamq.diagnostics import Span
from lamq.errors import LamqError, LimitError, TypeCheckError
from lamq.lambda_q import checking, terms
from lamq.limits import TEMPLATE_DEPTH
from lamq.syntax import core_terms, lambda_q_terms, paulis, surface
from lamq.syntax.context import (
    INSTANCE_COST,
    Budget,
    Context,
    Declared,
    Definition,
    Template,
    wrong_arity,
)
from lamq.syntax.data import Data, has_parameters, show_briefly, show_data
from lamq.syntax.estimate import estimate
from lamq.syntax.parser import make_source, parse_program
from lamq.syntax.types import core_type, lambda_q_type

_MOST_NOTES = 3


@dataclass(eq=False)
class Namespace:
    """Names in the order of their declaration, over those of a parent. Later ones shadow."""

    parent: "Namespace | None"
    # The file's own declarations, without what it imports.
    own: dict[str, Declared] = field(default_factory=dict)
    _history: dict[str, list[tuple[int, Declared]]] = field(default_factory=dict)
    _count: int = 0
    upcoming: set[str] = field(default_factory=set)

    def add(self, name: str, declared: Declared) -> None:
        self._history.setdefault(name, []).append((self._count, declared))
        self._count += 1

    def declare(self, declaration: surface.Definition) -> "Entry":
        # Only a template sees itself.
        view = View(self, self._count + bool(declaration.parameters))
        self.own[declaration.name] = entry = Entry(declaration, view)
        self.add(declaration.name, entry)
        return entry

    def find(self, name: str, before: int | None = None) -> Declared | None:
        for position, declared in reversed(self._history.get(name, ())):
            if before is None or position < before:
                return declared
        return self.parent.find(name) if self.parent else None

    def exported(self) -> Iterator[tuple[str, Declared]]:
        """What the file declares or imports."""
        return ((name, history[-1][1]) for name, history in self._history.items())

    def names(self) -> list[str]:
        return [*(self.parent.names() if self.parent else ()), *self._history]

    def default_name(self) -> str:
        """What commands act on: `main`, or else the last definition."""
        return "main" if "main" in self.own else next(reversed(self.own))

    def context(self) -> Context:
        """For an expression that stands after all the declarations."""
        return Context(View(self, self._count), Budget())


@dataclass(frozen=True)
class View:
    """A namespace as a declaration within it sees it."""

    namespace: Namespace
    before: int

    def find(self, name: str) -> Declared | None:
        return self.namespace.find(name, self.before)

    def names(self) -> Iterable[str]:
        return filter(self.find, self.namespace.names())

    def declared_later(self, name: str) -> bool:
        return name in self.namespace.upcoming


@dataclass(frozen=True)
class Fixed:
    """A definition that was given from outside, or an import that failed."""

    name: str
    outcome: Definition | LamqError

    @property
    def in_core(self) -> bool:
        return isinstance(self.outcome, core.Definition)

    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> Definition:
        if isinstance(self.outcome, LamqError):
            raise self.outcome
        if arguments:
            raise wrong_arity(self.name, 0, len(arguments), span)
        return self.outcome


class Entry(Template):
    """A `def` or `term`, with or without parameters."""

    def __init__(self, declaration: surface.Definition, view: View) -> None:
        self.declaration = declaration
        self.view = view
        self.in_core = declaration.keyword == "term"
        self._in_prelude = view.namespace.parent is None
        self._instances: dict[tuple[Data, ...], Definition] = {}
        self._failure: LamqError | None = None

    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> Definition:
        key, name, parameters = tuple(arguments), self.declaration.name, self.declaration.parameters
        if len(key) != len(parameters):
            raise wrong_arity(name, len(parameters), len(key), span)
        if (definition := self._built(key, budget)) is None:
            if failure := self._failure or budget.failed.get((self, key)):
                raise failure
            build = self._instantiate if parameters else self._define
            definition = build(key, budget, span)
            if has_parameters(key):
                budget.instances[self, key] = definition
            else:
                self._instances[key] = definition
        return definition

    @property
    def checked(self) -> Definition | None:
        """The definition, unless this is a template or has failed."""
        return None if self._failure else self._instances.get(())

    def _built(self, arguments: tuple[Data, ...], budget: Budget) -> Definition | None:
        return self._instances.get(arguments) or budget.instances.get((self, arguments))

    def unbuilt(
        self, arguments: tuple[Data, ...], budget: Budget
    ) -> tuple[surface.Definition, Context] | None:
        if self._built(arguments, budget) or len(arguments) != len(self.declaration.parameters):
            return None
        return self.declaration, self._context(arguments, budget)

    def _context(self, arguments: tuple[Data, ...], budget: Budget) -> Context:
        values = zip(self.declaration.parameters, arguments, strict=True)
        return Context(self.view, budget, dict(values))

    def _define(self, arguments: tuple[Data, ...], budget: Budget, span: Span) -> Definition:
        context = Context(self.view, budget)
        try:
            definition = self._build(self.declaration.name, context)
        except LamqError as error:
            self._failure = error.at(self.declaration.span)
            raise
        # The syntax tree of a long circuit is larger than its term, and is not needed again.
        self.declaration = replace(self.declaration, body=surface.Literal("()", span))
        return definition

    def _instantiate(self, arguments: tuple[Data, ...], budget: Budget, span: Span) -> Definition:
        # The name of the prelude's instance is also how a source mentions it.
        shown = ", ".join(map(show_data if self._in_prelude else show_briefly, arguments))
        name = f"{self.declaration.name}[{shown}]"
        TEMPLATE_DEPTH.enforce(budget.open_instances + 1, f"`{name[:60]}`", span)
        if budget.open_expansions:
            budget.spend(INSTANCE_COST[self.declaration.keyword], span)
        context = self._context(arguments, budget)
        budget.open_instances += 1
        budget.open(estimate(self.declaration, context), span)
        try:
            return self._build(name, context)
        except LamqError as error:
            notes = error.diagnostic.notes
            innermost = sum(note.startswith("in the instance") for note in notes) < _MOST_NOTES
            if budget.open_instances == 1 or (innermost and not isinstance(error, LimitError)):
                error.noting(f"in the instance `{name[:60]}`, used at {span}")
            if isinstance(error, TypeCheckError):
                budget.failed[self, arguments] = error
            raise error.at(span) from None
        finally:
            budget.open_instances -= 1
            budget.close()

    def _build(self, name: str, context: Context) -> Definition:
        type_node, body = self.declaration.type, self.declaration.body
        if self.in_core:
            from lamq.core import checking as core_checking

            unitary_type = core_type(type_node, context) if type_node else None
            expression = core_terms.elaborate(body, context, unitary_type)
            if unitary_type is None:
                return core.Definition(name, None, lambda: expression)
            derivation = core_checking.check(expression, unitary_type)
            return core_checking.defined(name, expression, derivation)
        assert type_node is not None
        declared = lambda_q_type(type_node, context)
        written = lambda_q_terms.elaborate(body, context)
        checked = checking.check(written, declared)[0]
        return terms.Definition.checked(name, declared, written, checked, self._in_prelude)

    def assume(self) -> None:
        """After a failure, let later definitions be checked against the declared type alone."""
        name, type_node, failure = self.declaration.name, self.declaration.type, self._failure
        if type_node is None or failure is None:
            return

        def fail(*_: object) -> NoReturn:
            raise failure

        context = Context(self.view, Budget())
        try:
            self._instances[()] = (
                core.Definition(name, core_type(type_node, context), fail)
                if self.in_core
                else terms.Definition(name, lambda_q_type(type_node, context), fail, fail)
            )
        except LamqError:
            return


@cache
def prelude() -> Namespace:
    """The prelude. Its definitions are checked when they are first used."""
    text = (Path(__file__).parent.parent / "library" / "prelude.lq").read_text(encoding="utf-8")
    namespace = Namespace(None)
    for template in paulis.TEMPLATES:
        namespace.add(template.name, template)
    for declaration in parse_program(make_source("prelude.lq", text)):
        assert isinstance(declaration, surface.Definition)
        namespace.declare(declaration)
    return namespace
