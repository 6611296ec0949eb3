"""Terms of λ_Q that stand within a core term, for their translations."""

from lamq.angles import Angle
from lamq.core import expressions as core
from lamq.core import types
from lamq.diagnostics import Span
from lamq.errors import LimitError, TypeCheckError
from lamq.gates import Gate
from lamq.lambda_q import checking, terms
from lamq.lambda_q import types as quantum
from lamq.lambda_q.checking.regrouping import coerce, compatible
from lamq.lambda_q.core_terms import type_in_lambda_q
from lamq.lambda_q.parameters import parameters_of
from lamq.lambda_q.printing import show_angle, show_term
from lamq.lambda_q.translation import opened, translate
from lamq.syntax import lambda_q_terms, surface
from lamq.syntax.context import Context


def embedded(node: surface.Node, context: Context, expected: types.Type | None) -> core.Expression:
    """A closed λ_Q circuit within a core term."""
    written = lambda_q_terms.elaborate(node, context)
    hint = type_in_lambda_q(expected) if expected else None
    checked, found = checking.infer(written, hint)
    if hint and hint != found and compatible(found, hint):
        written, checked, found = (
            terms.Ascription(written, hint),
            coerce(checked, found, hint),
            hint,
        )
    builtin = isinstance(written, terms.Primitive) and isinstance(written.gate, Gate)
    name = show_term(written, "source")
    definition = terms.Definition.checked(
        name if builtin or len(name) <= 40 else "circuit", found, written, checked, builtin
    )
    return core.Constant(translation(definition, node.span), span=node.span)


def translation(definition: terms.Definition, span: Span) -> core.Definition:
    if parameters := parameters_of(definition):
        raise TypeCheckError(
            "a core term cannot use a circuit with parameters",
            (span, f"this depends on `{show_angle(Angle.of(min(parameters)), 'source')}`"),
            hint="the core computes with amplitudes, which must be numbers; use a `def`",
        )
    try:
        return (opened if isinstance(definition.type, quantum.Circ) else translate)(definition)
    except LimitError as error:
        raise error.at(span) from None


def passes_a_circuit(node: surface.Binary, context: Context) -> bool:
    """Whether the node is a closed λ_Q circuit such as `twice H`, where a `def` is given a circuit.

    Read part by part, the `def` would expect a thunk and get a gate.
    """
    head: surface.Node = node
    while isinstance(head, surface.Binary) and not head.operator:
        head = head.left
    if not isinstance(head, surface.Name) or head.text in context.locals:
        return False
    if not context.globals.find(head.text):
        return False
    # This reading may fail part of the way down.
    trial = Context(context.globals, context.budget, context.locals, context.depth)
    try:
        function = lambda_q_terms.elaborate(head, trial)
        if not (
            isinstance(function, terms.Reference) and _takes_a_circuit(function.definition.type)
        ):
            return False
        return isinstance(
            checking.infer(lambda_q_terms.elaborate(node, trial), None)[1], quantum.Circ
        )
    except TypeCheckError:
        return False
    finally:
        trial.unbind_to(0)


def _takes_a_circuit(declared: quantum.Type) -> bool:
    while isinstance(declared, quantum.Arrow):
        if isinstance(declared.domain, quantum.Circ):
            return True
        declared = declared.codomain
    return False
