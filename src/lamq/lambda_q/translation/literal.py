"""The translation of terms and programs, construct by construct as in the paper.

A circuit is a thunk, λz.λx.t. Ascriptions stand wherever a bidirectional checker must infer.
"""

from collections.abc import Callable, Mapping
from typing import assert_never
from weakref import WeakValueDictionary

from lamq.core import expressions as core
from lamq.core import types as unitary
from lamq.core.bounds import Bound
from lamq.core.expressions import GENERATED, Application, Expression, Lambda, Variable
from lamq.errors import InputError
from lamq.lambda_q import error_analysis, terms, types
from lamq.lambda_q.scope import Scope
from lamq.lambda_q.terms import Pattern, Term
from lamq.lambda_q.translation import derived
from lamq.lambda_q.translation.inversion import inverse
from lamq.lambda_q.translation.normalising import normalise
from lamq.lambda_q.translation.operators import control_definition, gate_definition
from lamq.lambda_q.translation.oracles import oracle_circuit
from lamq.lambda_q.translation.types import opened_type, translate_type
from lamq.lambda_q.traversal import (
    assumptions,
    circuit_type,
    free_variables,
    is_exact,
    substitute,
    type_of,
)
from lamq.nodes import lazy_property
from lamq.scalars import ONE, Scalar

_Context = Scope[types.Type]
_Translation = Callable[[Term, _Context], Expression]

_translated: WeakValueDictionary[terms.Definition, core.Definition] = WeakValueDictionary()
_opened: WeakValueDictionary[terms.Definition, core.Definition] = WeakValueDictionary()


class _OpenArgumentError(InputError):
    """`adj` or an oracle is applied to something that is not known yet."""


class _Translated(core.Definition):
    """Nothing of the λ_Q term is read until it is needed: an imported circuit may be large."""

    origin: terms.Definition

    def __init__(
        self, origin: terms.Definition, type: unitary.Type, translation: _Translation
    ) -> None:
        self.name, self.type, self.origin = origin.name, type, origin
        self.build = lambda: _closed(origin.body, translation)

        def find_bound() -> Bound:
            bound = error_analysis.bound_of(origin, in_core=True)
            return error_analysis.opened_bound(bound) if translation is _function else bound

        self.find_bound = find_bound

    @lazy_property
    def exact(self) -> bool:  # type: ignore[override]
        return is_exact(self.origin.body)


def translate(definition: terms.Definition) -> core.Definition:
    return _translated.get(definition) or _translated.setdefault(
        definition, _Translated(definition, translate_type(definition.type), _term)
    )


def opened(definition: terms.Definition) -> core.Definition:
    """A circuit's translation with the thunk opened."""
    assert isinstance(definition.type, types.Circ)
    return _opened.get(definition) or _opened.setdefault(
        definition, _Translated(definition, opened_type(definition.type), _function)
    )


def translate_program(
    state: Mapping[int, Scalar], links: Mapping[str, int], term: Term
) -> Expression:
    """⟦[Q, L, t]⟧: the sum, over the basis states of Q, of t with their Booleans for its qubits."""

    def summand(index: int, amplitude: Scalar) -> Expression:
        def qubit(variable: terms.Variable) -> Term:
            return terms.New(terms.Boolean(index >> len(links) - links[variable.name] & 1))

        instance = _closed(substitute(term, qubit), _term)
        return instance if amplitude == ONE else core.Scaling(amplitude, instance)

    summands = [summand(index, state[index]) for index in sorted(state)]
    return summands[0] if len(summands) == 1 else core.Addition(tuple(summands))


def _closed(term: Term, translation: _Translation) -> Expression:
    try:
        return translation(term, Scope())
    except _OpenArgumentError:
        return translation(normalise(term), Scope())


def _term(term: Term, context: _Context) -> Expression:
    span = term.span
    match term:
        case terms.Variable(name):
            return Variable(name, span=span)
        case terms.Reference(definition):
            translated = translate(definition)
            if isinstance(definition.type, types.Arrow | types.Product):
                # If it has no translation of its own, this term must be normalised instead.
                _ = translated.body
            return core.Constant(translated, span=span)
        case terms.CoreTerm(definition, types.Qbit() | types.Tensor()):
            return core.Constant(definition, span=span)
        case terms.Void():
            return core.Void(span=span)
        case terms.Boolean(side):
            return core.boolean(side, span)
        case terms.New(bit):
            return _term(bit, context)
        case terms.Tuple(parts):
            return core.nested_pairs([_term(part, context) for part in parts], span)
        case terms.Projection(side, pair):
            names = GENERATED + "x1", GENERATED + "x2"
            return core.LetPair(*names, _inferable(pair, context), Variable(names[side]), span=span)
        case terms.If(test, on_tt, on_ff):
            branches = _term(on_tt, context), _term(on_ff, context)
            return core.conditional(_inferable(test, context), *branches, span)
        case terms.Lambda(pattern, body):
            return _abstraction(pattern, body, context)
        case terms.Application(function, argument):
            return Application(_inferable(function, context), _term(argument, context), span=span)
        case terms.CircuitApplication(circuit, argument):
            return Application(_head(circuit, context), _term(argument, context), span=span)
        case terms.Let():
            return _let(term, context, _term)
        case terms.Regroup():
            return _term(derived.regrouping(term), context)
        case terms.Box() | terms.Ket() | terms.Ascription():
            raise ValueError("only a checked term is translated")
    if isinstance(term, terms.Closure | terms.Primitive | terms.CoreTerm | terms.Combinator):
        return Lambda(GENERATED + "z", _function(term, context), span=span)
    assert_never(term)


def _function(circuit: Term, context: _Context) -> Expression:
    """What a circuit's thunk holds."""
    match circuit:
        case terms.Closure(pattern, body):
            return _abstraction(pattern, body, context)
        case terms.Primitive(gate):
            return core.Constant(gate_definition(gate), span=circuit.span)
        case terms.CoreTerm(definition):
            return core.Constant(definition, span=circuit.span)
        case terms.Control(inner, on_one):
            operator = control_definition(circuit_type(inner, context).domain, on_one)
            return Application(core.Constant(operator), _function(inner, context))
        case terms.Phase(angle, inner):
            # Outside the abstraction the phase would stay global under `ctl`.
            name = GENERATED + "x"
            result = Application(_head(inner, context), Variable(name))
            return Lambda(name, core.Scaling(angle.factor, result))
        case terms.Let():
            return _let(circuit, context, _function)
        case terms.Chain():
            return _function(derived.chain(circuit, context), context)
        case terms.Repeat():
            return _function(derived.repetition(circuit), context)
        case terms.Parallel():
            return _function(derived.side_by_side(circuit, context), context)
        case terms.On():
            return _function(derived.placement(circuit), context)
        case terms.Adjoint(inner):
            _require_closed(inner, circuit, "`adj`")
            return _function(inverse(inner), context)
        case terms.Oracle(function):
            _require_closed(function, circuit, "an oracle")
            return _function(oracle_circuit(circuit), context)
    if isinstance(circuit, terms.Atom | terms.Redex | terms.Unchecked | terms.Tuple | terms.Lambda):
        return Application(_inferable(circuit, context), core.Void(), span=circuit.span)
    assert_never(circuit)


def _require_closed(argument: Term, circuit: Term, operation: str) -> None:
    if names := free_variables(argument):
        raise _OpenArgumentError(
            f"{operation} has no translation into the core until its argument is known",
            (
                circuit.span,
                f"this depends on `{min(names).partition(GENERATED)[0] or 'a variable'}`",
            ),
            hint="apply the function to its arguments in a `def`, and translate that",
        )


def _head(circuit: Term, context: _Context) -> Expression:
    """The function that a circuit applies, in a form whose type can be inferred."""
    if isinstance(circuit, terms.Closure):
        return Application(_inferable(circuit, context), core.Void())
    function = _function(circuit, context)
    if _infers(function):
        return function
    return core.Ascription(function, opened_type(circuit_type(circuit, context)))


def _inferable(term: Term, context: _Context) -> Expression:
    expression = _term(term, context)
    if _infers(expression) and not isinstance(term, terms.New):
        return expression
    return core.Ascription(expression, translate_type(type_of(term, context)))


def _infers(expression: Expression) -> bool:
    while isinstance(expression, Application):
        expression = expression.function
    return isinstance(expression, Variable | core.Constant | core.Ascription)


def _abstraction(pattern: Pattern, body: Term, context: _Context) -> Lambda:
    inside = _term(body, context.nested(assumptions(pattern)))
    if isinstance(pattern, terms.Binder):
        return Lambda(pattern.name, inside, span=pattern.span)
    name = GENERATED + "p"
    return Lambda(name, _binding(pattern, Variable(name), inside), span=pattern.span)


def _let(let: terms.Let, context: _Context, translate_body: _Translation) -> Expression:
    context, values = context.nested(), []
    for pattern, value in derived.balanced(let.bindings):
        values.append((pattern, _inferable(value, context)))
        context = context.followed_by(assumptions(pattern))
    result = translate_body(let.body, context)
    for pattern, expression in reversed(values):
        result = _binding(pattern, expression, result)
    return result


def _binding(pattern: Pattern, value: Expression, body: Expression, depth: int = 0) -> Expression:
    """`let pattern = value in body`. Components are bound from left to right, as they shadow."""
    if isinstance(pattern, terms.Binder):
        return Application(Lambda(pattern.name, body), value, span=pattern.span)
    *firsts, last = pattern.parts
    if isinstance(last, terms.TuplePattern):
        return _binding(terms.TuplePattern((*firsts, *last.parts)), value, body, depth)
    inner, rest = f"{GENERATED}p{depth}", f"{GENERATED}r{depth}"
    right = last.name
    if any(binder.name == right for binder in terms.binders(firsts[-1])):
        body, right = Application(Lambda(right, body), Variable(rest)), rest
    for position, part in reversed(list(enumerate(firsts))):
        if isinstance(part, terms.TuplePattern):
            body = _binding(part, Variable(inner), body, depth + 1)
        left = part.name if isinstance(part, terms.Binder) else inner
        body = core.LetPair(left, right, Variable(rest) if position else value, body)
        right = rest
    return body
