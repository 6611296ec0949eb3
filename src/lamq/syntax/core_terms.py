"""Elaborates expressions into core terms: scalars are told from terms, and sugar is removed."""

from itertools import count
from typing import assert_never

from lamq.core import expressions as core
from lamq.core import types
from lamq.core.declared import arrow_parts, declared_type, sides
from lamq.diagnostics import Span
from lamq.errors import InputError, TypeCheckError
from lamq.gates import KINDS
from lamq.lambda_q import terms
from lamq.limits import CORE_WIDTH
from lamq.scalars import MINUS_ONE, ONE, Scalar
from lamq.syntax import numbers, surface
from lamq.syntax.context import Bound, Context, wrong_arity
from lamq.syntax.core_patterns import Wrapper, bind, destructuring, distinct_kets
from lamq.syntax.embedding import embedded, passes_a_circuit, translation
from lamq.syntax.lambda_q_terms import is_oracle
from lamq.syntax.types import core_type


def elaborate(
    node: surface.Node, context: Context, expected: types.Type | None = None
) -> core.Expression:
    """`expected` only tells a λ_Q circuit such as `H on [0]` how wide it is."""
    context.enter(node.span)
    expression = _elaborate(node, context, expected)
    context.depth -= 1
    return expression


def _elaborate(
    node: surface.Node, context: Context, expected: types.Type | None
) -> core.Expression:
    span = node.span
    match node:
        case surface.Group(inner):
            return _elaborate(inner, context, expected)
        case surface.When():
            return elaborate(numbers.chosen(node, context), context, expected)
        case _ if numbers.is_number(node, context):
            hint = "a scalar multiplies a term, as in `1/2 * tt`"
            raise numbers.not_a_term(node, context, hint)
        case surface.Name(name) if name not in KINDS or not context.is_predefined(name):
            return _named(node, context)
        case surface.Literal("()"):
            return core.Void(span=span)
        case surface.Literal("zero"):
            return core.Addition((), span=span)
        case surface.Literal(keyword):
            return core.boolean(("tt", "ff").index(keyword), span)
        case surface.Ket(symbols):
            CORE_WIDTH.enforce(len(symbols), "this ket", span)
            return core.ket(symbols, span)
        case surface.Tuple(parts):
            CORE_WIDTH.enforce(len(parts), "this tuple", span)
            return core.nested_pairs([elaborate(part, context) for part in parts], span)
        case surface.Prefix():
            return _prefixed(node, context, expected)
        case surface.Sum(operands):
            return core.Addition(tuple([_summand(*item, context) for item in operands]), span=span)
        case surface.Product():
            return _scaled(node, context)
        case surface.Binary(";", first, rest):
            return core.Sequence(elaborate(first, context), elaborate(rest, context), span=span)
        case surface.Binary() if not (is_oracle(node, context) or passes_a_circuit(node, context)):
            return _application(node, context)
        case surface.Abstraction(False, pattern, body):
            return _abstraction(pattern, body, context, span, *arrow_parts(expected))
        case surface.Let():
            return _let(node, context)
        case surface.If(test, on_tt, on_ff):
            condition, left, right = [elaborate(part, context) for part in (test, on_tt, on_ff)]
            return core.conditional(condition, left, right, span)
        case surface.Match(_, arms) if any(arm.kind in ("inl", "inr") for arm in arms):
            return _match(node, context)
        case surface.Match():
            return _ket_match(node, context)
        case surface.Ascription(inner, type_node) if not surface.is_circuit_type(type_node):
            ascribed = core_type(type_node, context)
            return core.Ascription(elaborate(inner, context, ascribed), ascribed, span=span)
        case surface.Name() | surface.Binary() | surface.Abstraction() | surface.Ascription():
            return embedded(node, context, expected)
        case _ if isinstance(node, surface.Circuit | surface.DataOnly):
            return embedded(node, context, expected)
    assert_never(node)


def _prefixed(
    node: surface.Prefix, context: Context, expected: types.Type | None
) -> core.Expression:
    keyword, inner, span = node.operator, node.operand, node.span
    match keyword:
        case "inl" | "inr":
            return core.Injection(int(keyword == "inr"), elaborate(inner, context), span=span)
        case "-":
            return core.Scaling(MINUS_ONE, elaborate(inner, context), span=span)
        case "new":
            return elaborate(inner, context)
        case "fst" | "snd":
            names = core.GENERATED + "fst", core.GENERATED + "snd"
            chosen = core.Variable(core.GENERATED + keyword, span=span)
            return core.LetPair(*names, elaborate(inner, context), chosen, span=span)
        case "ctl" | "nctl" | "adj" | "par" | "box" | "unbox" | "√":
            return embedded(node, context, expected)
    assert_never(keyword)


def _named(node: surface.Name, context: Context) -> core.Expression:
    name, arguments, span = node.text, node.arguments, node.span
    if name in context.locals:
        if arguments:
            raise wrong_arity(name, 0, len(arguments), span)
        return core.Variable(name, span=span)
    declared = context.globals.find(name)
    if declared is None:
        return embedded(node, context, None)
    values = [numbers.data(argument, context) for argument in arguments]
    definition = declared.instance(values, context.budget, span)
    if isinstance(definition, terms.Definition):
        definition = translation(definition, span)
    return core.Constant(definition, span=span)


def _application(node: surface.Binary, context: Context) -> core.Expression:
    if numbers.is_number(node.left, context):
        raise numbers.missing_operator(node)
    if isinstance(node.left, surface.Name):
        head = elaborate(node.left, context)
        domain = arrow_parts(_declared(head, context))[0]
        return core.Application(head, elaborate(node.right, context, domain), span=node.span)
    argument = elaborate(node.right, context)
    given = _declared(argument, context)
    gate = given and types.PureArrow(types.Sharp(given), types.Sharp(given))
    return core.Application(elaborate(node.left, context, gate), argument, span=node.span)


def _declared(expression: core.Expression, context: Context) -> types.Type | None:
    def of_variable(name: str) -> types.Type | None:
        return local.type if isinstance(local := context.locals.get(name), Bound) else None

    return declared_type(expression, of_variable)


def _summand(sign: str, node: surface.Node, context: Context) -> core.Expression:
    term = elaborate(node, context)
    return term if sign == "+" else core.Scaling(MINUS_ONE, term, span=node.span)


def _scaled(node: surface.Product, context: Context) -> core.Expression:
    factor: Scalar = ONE
    term = None
    for operator, operand in node.operands:
        if operator == "*" and not numbers.is_number(operand, context):
            found = elaborate(operand, context)
            if term is not None:
                raise TypeCheckError(
                    "two terms cannot be multiplied",
                    (operand.span, "this is a term"),
                    (term.span, "and so is this"),
                    hint="the tensor of two terms is their pair, `(a, b)`",
                )
            term = found
        elif operator == "%":
            raise TypeCheckError(
                "`%` takes two whole numbers", (node.span, ""), hint="bracket them"
            )
        else:
            value = numbers.scalar(operand, context)
            try:
                factor = factor * value if operator == "*" else factor / value
            except InputError as error:
                raise TypeCheckError(error.diagnostic.title, (operand.span, "")) from None
    assert term is not None
    return core.Scaling(factor, term, span=node.span)


def _abstraction(
    pattern: surface.Pattern,
    body: surface.Node,
    context: Context,
    span: Span,
    domain: types.Type | None,
    codomain: types.Type | None = None,
) -> core.Lambda:
    mark = context.mark()
    name, annotation, wrap = bind(pattern, context, domain)
    inside = wrap(elaborate(body, context, codomain))
    context.unbind_to(mark)
    return core.Lambda(name, inside, annotation, span=span)


def _let(node: surface.Let, context: Context) -> core.Expression:
    mark = context.mark()
    wrappers = [
        _binding(pattern, elaborate(value, context), context) for pattern, value in node.bindings
    ]
    result = elaborate(node.body, context)
    context.unbind_to(mark)
    for wrap in reversed(wrappers):
        result = wrap(result)
    return result


def _binding(pattern: surface.Pattern, value: core.Expression, context: Context) -> Wrapper:
    given = _declared(value, context)
    if isinstance(pattern, surface.TuplePattern):
        destructure = destructuring(pattern, context, given)
        return lambda body: destructure(value, body)
    name, annotation, wrap = bind(pattern, context, given)
    span = pattern.span
    return lambda body: core.Application(
        core.Lambda(name, wrap(body), annotation, span=span), value, span=span
    )


def _arm(
    arm: surface.Arm, context: Context, given: types.Type | None
) -> tuple[str, core.Expression]:
    assert not isinstance(arm.pattern, surface.Ket)
    function = _abstraction(arm.pattern, arm.body, context, arm.span, given)
    if function.annotation:
        return function.name, core.Application(
            function, core.Variable(function.name), span=arm.span
        )
    return function.name, function.body


def _match(node: surface.Match, context: Context) -> core.Expression:
    arms = sorted(node.arms, key=lambda arm: arm.kind)
    if [arm.kind for arm in arms] != ["inl", "inr"]:
        title = "a match on a sum has one `inl` arm and one `inr` arm"
        raise TypeCheckError(title, (node.arms[-1].span, ""))
    scrutinee = elaborate(node.scrutinee, context)
    left, right = sides(_declared(scrutinee, context), types.Sum)
    return core.Match(
        scrutinee, *_arm(arms[0], context, left), *_arm(arms[1], context, right), span=node.span
    )


def _ket_match(node: surface.Match, context: Context) -> core.Expression:
    scrutinee = elaborate(node.scrutinee, context)
    given = _declared(scrutinee, context)
    rest = node.arms[-1] if node.arms[-1].kind == "rest" else None
    kets = distinct_kets(node.arms[:-1] if rest else node.arms)
    if rest and not kets:
        name, body = _arm(rest, context, given)
        return core.Application(core.Lambda(name, body, span=rest.span), scrutinee, span=node.span)
    width = len(next(iter(kets)))
    if rest and len(kets) == 2**width:
        raise TypeCheckError("no ket is left for this arm", (rest.span, ""), hint="remove it")
    if not rest and len(kets) < 2**width:
        missing = next(bits for k in count() if (bits := f"{k:0{width}b}") not in kets)
        raise TypeCheckError(
            f"this match has no arm for `|{missing}>`",
            (node.span, ""),
            hint="add one, or end with `other -> ...` for the rest",
        )
    arms = tuple([(bits, elaborate(arm.body, context)) for bits, arm in kets.items()])
    return core.KetMatch(
        scrutinee, arms, _arm(rest, context, given) if rest else None, span=node.span
    )
