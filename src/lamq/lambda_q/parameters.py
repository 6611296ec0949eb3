"""The parameters of a term, and the term with values for them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

from lamq.angles import Angle, Parameter
from lamq.gates import Gate
from lamq.lambda_q import checking, terms
from lamq.lambda_q.terms import Definition, Term
from lamq.lambda_q.traversal import map_parts

_known: WeakKeyDictionary[Definition, frozenset[Parameter]] = WeakKeyDictionary()


def parameters_of(definition: Definition) -> frozenset[Parameter]:
    """Those that stand in it, or in a definition that it uses."""
    # Definitions may stand on one another by the thousand, so this does not recurse through them.
    stack, parts = [definition], dict[Definition, tuple[set[Parameter], list[Definition]]]()
    while stack:
        if (top := stack[-1]) in _known:
            stack.pop()
        elif top.circuit is not None:
            _known[top] = top.circuit.parameters
        elif top not in parts:
            parts[top] = _mentions(top.written)
            stack += parts[top][1]
        else:
            own, used = parts[top]
            _known[top] = frozenset(own.union(*[_known[each] for each in used]))
    return _known[definition]


def bound(definition: Definition, values: Mapping[str, float]) -> Definition:
    """The definition with values for some parameters. It is written out only on demand."""
    return _Binding(dict(values)).definition(definition)


def with_angles(
    term: Term,
    change: Callable[[Angle], Angle],
    mention: Callable[[Definition], Definition] = lambda definition: definition,
) -> Term:
    """The term with its angles changed, in the order of its text, and the definitions it uses."""

    def visit(part: Term) -> Term:
        if isinstance(part, terms.Reference):
            return terms.Reference(mention(part.definition), span=part.span)
        if isinstance(part, terms.Primitive):
            if isinstance(gate := part.gate, Gate) and gate.angles:
                gate = Gate(gate.name, tuple([change(angle) for angle in gate.angles]))
            return terms.Primitive(gate, span=part.span)
        if isinstance(part, terms.Phase):
            return terms.Phase(change(part.angle), visit(part.circuit), part.type, span=part.span)
        return _mapped(part, visit)

    return visit(term)


def _mentions(term: Term) -> tuple[set[Parameter], list[Definition]]:
    found: set[Parameter] = set()
    used: dict[Definition, None] = {}
    for part in _subterms(term):
        if isinstance(part, terms.Reference):
            used[part.definition] = None
        elif isinstance(part, terms.Phase):
            found |= part.angle.parameters
        elif isinstance(part, terms.Primitive) and isinstance(part.gate, Gate):
            found.update(*[angle.parameters for angle in part.gate.angles if angle.terms])
    return found, list(used)


def _subterms(term: Term) -> Iterator[Term]:
    pending, seen = [term], set()

    def push(part: Term) -> Term:
        if part not in seen:
            seen.add(part)
            pending.append(part)
        return part

    while pending:
        yield (part := pending.pop())
        _mapped(part, push)


def _mapped(term: Term, change: Callable[[Term], Term]) -> Term:
    """As `map_parts`, for any term, checked or not."""
    if isinstance(term, terms.Let):
        links = [
            terms.InPlace(change(link.gate), link.names, link.type, span=link.span)
            if isinstance(link, terms.InPlace)
            else (link[0], change(link[1]))
            for link in term.links
        ]
        return terms.Let(tuple(links), change(term.body), span=term.span)
    # Long circuits are made of these, and `map_parts` is slow.
    if isinstance(term, terms.Control):
        return terms.Control(change(term.circuit), term.on_one, term.type, span=term.span)
    if isinstance(term, terms.Primitive | terms.Variable):
        return term
    if isinstance(term, terms.Lambda | terms.Closure):
        return type(term)(term.pattern, change(term.body), span=term.span)
    if isinstance(term, terms.Ascription):
        return replace(term, inner=change(term.inner))
    if isinstance(term, terms.Box):
        return replace(term, circuit=change(term.circuit))
    return map_parts(term, change)


class _Binding:
    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = values
        self._definitions: dict[Definition, Definition] = {}

    def definition(self, old: Definition) -> Definition:
        if not any(parameter.name in self._values for parameter in parameters_of(old)):
            return old
        if old not in self._definitions:
            # An instance is named for its arguments, which have changed.
            new = self._definitions[old] = Definition(
                old.name.partition("[")[0] or old.name,
                old.type,
                lambda: self._term(old.written),
                lambda term, declared: checking.check(term, declared)[0],
            )
            _known[new] = frozenset(p for p in parameters_of(old) if p.name not in self._values)
        return self._definitions[old]

    def _term(self, term: Term) -> Term:
        return with_angles(term, lambda angle: angle.bound(self._values), self.definition)
