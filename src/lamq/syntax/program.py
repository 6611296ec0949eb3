"""Checks a program's declarations in order, and reports every one that fails."""

from collections.abc import Callable

from lamq.diagnostics import Source, Span
from lamq.errors import LamqError, LimitError, TypeCheckError
from lamq.limits import too_deep
from lamq.syntax import surface
from lamq.syntax.context import Budget
from lamq.syntax.namespace import Fixed, Namespace
from lamq.syntax.parser import parse_program, parse_variant
from lamq.syntax.scoping import check_names
from lamq.syntax.variants import Variants

Importer = Callable[[str], Namespace]


def check_program(source: Source, parent: Namespace, importer: Importer) -> Namespace:
    declarations = parse_program(source)
    namespace, budget = Namespace(parent), Budget()
    namespace.upcoming = {d.name for d in declarations if not isinstance(d, surface.Import)}
    first_seen: dict[str, Span] = {}
    failures: dict[LamqError, None] = {}
    variants = Variants(namespace)
    for declaration in declarations:
        if isinstance(declaration, surface.Variant):
            if declaration.name not in first_seen and variants.declare(declaration):
                first_seen[declaration.name] = declaration.name_span
                continue
            declaration = parse_variant(declaration)
        name = declaration.alias if isinstance(declaration, surface.Import) else declaration.name
        try:
            if name and first_seen.setdefault(name, declaration.span) is not declaration.span:
                raise TypeCheckError(
                    f"`{name}` is defined twice",
                    (declaration.span, "defined again here"),
                    (first_seen[name], "first defined here"),
                )
            if isinstance(declaration, surface.Import):
                _import(declaration, namespace, importer)
            else:
                _define(declaration, namespace, budget)
        except (LamqError, RecursionError) as raised:
            error = raised if isinstance(raised, LamqError) else too_deep()
            failures[error.at(declaration.span)] = None
            # Without an imported file's names, or past a limit, later errors would be noise.
            if name is None or isinstance(error, LimitError):
                break
    if failures:
        first, *others = dict.fromkeys(each for f in failures for each in (f, *f.others))
        for other in others:
            other.others = ()
        first.others = tuple(others)
        raise first
    return namespace


def _define(declaration: surface.Definition, namespace: Namespace, budget: Budget) -> None:
    entry = namespace.declare(declaration)
    if declaration.parameters:
        check_names(declaration, entry.view)
        return
    try:
        entry.instance((), budget, declaration.span)
    except LamqError:
        entry.assume()
        raise


def _import(declaration: surface.Import, namespace: Namespace, importer: Importer) -> None:
    path, alias, span = declaration.path, declaration.alias, declaration.span
    try:
        imported = importer(path)
        if alias and not imported.own:
            raise TypeCheckError(f"{path} defines nothing", (span, ""))
    except LamqError as error:
        if alias:
            namespace.add(alias, Fixed(alias, error))
        raise
    if alias is None:
        for name, declared in imported.exported():
            namespace.add(name, declared)
        return
    declared = imported.own[imported.default_name()]
    namespace.own[alias] = declared
    namespace.add(alias, declared)
