"""`Module`: the checked definitions of a program."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lamq.api.pickling import Picklable, Recipe
from lamq.api.term import EXPRESSION, Term
from lamq.api.values import Values, namespace_with, read_values
from lamq.diagnostics import Span, escaped_line
from lamq.errors import InputError, suggestion
from lamq.process import without_collection
from lamq.syntax.context import Budget, Declared, Definition, wrong_arity
from lamq.syntax.data import Data
from lamq.syntax.namespace import Entry, Namespace, prelude
from lamq.syntax.parser import make_source
from lamq.syntax.program import check_program
from lamq.syntax.query import check_query


class UnknownNameError(InputError, KeyError):
    pass


@dataclass(frozen=True)
class _Given:
    """A name for a term that is already at hand, such as the circuit of a file."""

    name: str
    term: Term

    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> Definition:
        if arguments:
            raise wrong_arity(self.name, 0, len(arguments), span)
        return self.term._definition


class Module(Picklable, Mapping[str, Term]):
    """A program's definitions by name. An instance of a template comes from `parse`.

    Modules come from `load` and `loads`, not from this constructor.
    """

    def __init__(self, namespace: Namespace, name: str, recipe: Recipe) -> None:
        self._recipe = recipe
        self._namespace = namespace
        self._name = name
        self._declared = dict(namespace.exported())
        self._terms: dict[str, Term] = {}

    def __getitem__(self, name: str) -> Term:
        if name not in self._terms:
            if name not in self._declared:
                hint = suggestion(str(name), self._declared)
                if not str(name).isidentifier():
                    hint = "`module.parse` reads an expression or an instance of a template"
                raise UnknownNameError(f"{self._name} defines no `{name}`", hint=hint)
            if parameters := _parameters(self._declared[name]):
                hint = f"give it numbers for `{name}[{', '.join(parameters)}]`, in an expression"
                raise UnknownNameError(f"`{name}` is a template", hint=hint)
            self._terms[name] = self.parse(name)
        return self._terms[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, declared in self._declared.items() if not _parameters(declared))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return escaped_line(f"<Module {self._name}: {', '.join(self._declared)}>")

    def parse(self, text: str, **values: object) -> Term:
        """An expression over these definitions, checked. `: type` may follow it.

        Each of the `values` is a name in the text, as for `lamq.parse`.
        """
        return self._parse(require_text(text), read_values(values))

    def _parse(self, text: str, values: Values) -> Term:
        namespace = namespace_with(values, self._namespace)
        if isinstance(named := namespace.find(text.strip()), _Given):
            return named.term
        if isinstance(value := values.get(text.strip()), Term):
            return value
        definition = check_query(make_source(EXPRESSION, text), namespace)
        return Term(definition, Recipe(Module._parse, (self, text, values)))

    def _default(self) -> Term:
        """`main`, or else the last definition."""
        if not self._namespace.own:
            raise InputError(f"{self._name} defines nothing")
        return self[self._namespace.default_name()]

    def _templates(self) -> dict[str, tuple[str, str]]:
        """Each template's head, such as `count[n]`, and its type as it is written."""
        heads = {}
        for name, declared in self._declared.items():
            if isinstance(declared, Entry) and (parameters := declared.declaration.parameters):
                span = declared.declaration.type and declared.declaration.type.span
                written = span.source.text[span.start : span.end] if span else ""
                heads[name] = f"{name}[{', '.join(parameters)}]", " ".join(written.split())
        return heads

    def _over(self, other: "Module") -> "Module":
        """These definitions, with those of another module behind them."""
        namespace = Namespace(other._namespace)
        for name, declared in self._declared.items():
            namespace.add(name, declared)
        return Module(namespace, self._name, Recipe(Module._over, (self, other)))


@without_collection()
def checked_module(
    text: str, name: str, parent: Module | None, values: Values, importer: Callable[[str], Module]
) -> Module:
    imports: dict[str, Module] = {}

    def imported(path: str) -> Namespace:
        return imports.setdefault(path, importer(path))._namespace

    behind = namespace_with(values, prelude() if parent is None else parent._namespace)
    namespace = check_program(make_source(name, text), behind, imported)
    return Module(namespace, name, Recipe(_checked_again, (text, name, parent, values, imports)))


def _checked_again(
    text: str, name: str, parent: Module | None, values: Values, imports: dict[str, Module]
) -> Module:
    return checked_module(text, name, parent, values, imports.__getitem__)


def holding(term: Term, name: str) -> Module:
    """The module of a circuit file."""
    namespace = Namespace(prelude())
    namespace.own["main"] = main = _Given("main", term)
    namespace.add("main", main)
    return Module(namespace, name, Recipe(holding, (term, name)))


def _parameters(declared: Declared) -> tuple[str, ...]:
    return declared.declaration.parameters if isinstance(declared, Entry) else ()


def require_text(text: object) -> str:
    if not isinstance(text, str):
        title = f"expected text, but found a `{type(text).__name__}`"
        raise InputError(title, hint="`lamq.load` reads a file")
    return text
