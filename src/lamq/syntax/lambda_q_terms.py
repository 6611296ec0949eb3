"""Elaborates expressions into unchecked terms of λ_Q: names are resolved, loops unrolled."""

from lamq.angles import Angle
from lamq.core import expressions as core
from lamq.core import types as core_types
from lamq.core.printing import show_type as show_core_type
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.gates import KINDS, Gate, Matrix
from lamq.lambda_q import terms, types
from lamq.lambda_q.core_terms import type_in_lambda_q
from lamq.limits import EXPANSION, MATRIX_QUBITS, WIRES
from lamq.scalars.printing import show_scalar
from lamq.syntax import numbers, surface
from lamq.syntax.context import Bound, Context, wrong_arity
from lamq.syntax.estimate import estimate
from lamq.syntax.names import ORACLES, PREDEFINED
from lamq.syntax.types import WrongLanguageError, lambda_q_type

_BOUND = Bound(in_core=False)


def elaborate(node: surface.Node, context: Context) -> terms.Term:
    context.enter(node.span)
    term = _elaborate(node, context)
    context.depth -= 1
    return term


def _elaborate(node: surface.Node, context: Context) -> terms.Term:
    span = node.span
    match node:
        case surface.Name():
            return _named(node, context)
        case surface.Placement():
            circuit = elaborate(node.circuit, context)
            return terms.On(circuit, _wires(node.wires, context), span=span)
        case surface.Group(inner):
            return _elaborate(inner, context)
        case surface.Tuple(parts):
            return terms.Tuple(tuple([elaborate(part, context) for part in parts]), span=span)
        case surface.Binary("", surface.Name(name, ()), function) if is_oracle(node, context):
            return terms.Oracle(elaborate(function, context), name == "phase_oracle", span=span)
        case surface.Binary("" | "@" as operator, function, argument):
            kind = terms.CircuitApplication if operator else terms.Application
            return kind(elaborate(function, context), elaborate(argument, context), span=span)
        case surface.Prefix(operator) if operator not in ("-", "√", "inl", "inr"):
            return _operation(node, context)
        case surface.Chain(parts):
            return terms.Chain(tuple([elaborate(part, context) for part in parts]), span=span)
        case surface.For():
            return _unrolled(node, context)
        case surface.When():
            return elaborate(numbers.chosen(node, context), context)
        case surface.Abstraction(quantum, pattern, body):
            mark = context.mark()
            bound, inside = _bind(pattern, context), elaborate(body, context)
            context.unbind_to(mark)
            return (terms.Closure if quantum else terms.Lambda)(bound, inside, span=span)
        case surface.Let():
            return _let(node, context)
        case surface.If(test, on_tt, on_ff):
            return terms.If(*[elaborate(part, context) for part in (test, on_tt, on_ff)], span=span)
        case surface.Literal("()"):
            return terms.Void(span=span)
        case surface.Literal("tt" | "ff" as keyword):
            return terms.Boolean(int(keyword == "ff"), span=span)
        case surface.Ket(symbols):
            WIRES.enforce(len(symbols), "this ket", span)
            if context.budget.open_expansions:
                context.budget.spend(len(symbols), span)
            return terms.Ket(symbols, span=span)
        case surface.Matrix():
            return terms.Primitive(_matrix(node, context), span=span)
        case surface.Ascription(inner, ascribed):
            inside = elaborate(inner, context)
            return terms.Ascription(inside, lambda_q_type(ascribed, context), span=span)
    raise _not_lambda_q(node, context)


def is_oracle(node: surface.Node, context: Context) -> bool:
    match node:
        case surface.Binary("", surface.Name(name, ())):
            return name in ORACLES and context.is_predefined(name)
    return False


def _not_lambda_q(node: surface.Node, context: Context) -> TypeCheckError:
    if numbers.is_number(node, context):
        hint = "numbers go in square brackets, as in `RX[pi/2]`"
        return TypeCheckError("expected a term, but found a number", (node.span, ""), hint=hint)
    match node:
        case surface.Match():
            construct = "`match`"
        case surface.Prefix("inl" | "inr" as word) | surface.Literal(word) | surface.Binary(word):
            construct = f"`{word}`"
        case _:
            construct = "a sum or multiple of terms"
    return WrongLanguageError(
        f"{construct} belongs to the core calculus, not to λ_Q",
        (node.span, ""),
        hint="declare it with `term`; a `def` can then use it as a gate",
    )


def _named(node: surface.Name, context: Context) -> terms.Term:
    name, arguments, span = node.text, node.arguments, node.span
    local = context.locals.get(name)
    if local is _BOUND:
        if arguments:
            raise wrong_arity(name, 0, len(arguments), span)
        return terms.Variable(name, span=span)
    if isinstance(local, Bound):
        raise TypeCheckError(
            f"a λ_Q circuit within a core term cannot use the core variable `{name}`",
            (span, ""),
            hint="apply the circuit to the variable, or express the control by `match`",
        )
    if local is None and (declared := context.globals.find(name)):
        values = [numbers.number(argument, context) for argument in arguments]
        definition = declared.instance(values, context.budget, span)
        if isinstance(definition, core.Definition):
            return _core_term(definition, span)
        return terms.Reference(definition, span=span)
    if local is None and name in KINDS:
        if len(arguments) != KINDS[name].angles:
            raise wrong_arity(name, KINDS[name].angles, len(arguments), span)
        angles = tuple([numbers.real(argument, context) for argument in arguments])
        return terms.Primitive(Gate(name, tuple(map(Angle, angles))), span=span)
    if numbers.is_number(node, context):
        raise _not_lambda_q(node, context)
    if name in PREDEFINED:
        wanted = "a classical function" if name in ORACLES else "a number, and gives no term"
        raise TypeCheckError(f"`{name}` is applied to {wanted}", (span, ""))
    raise context.unknown(node)


def _core_term(definition: core.Definition, span: Span) -> terms.Term:
    declared: core_types.Type | None = definition.type
    if declared and (found := type_in_lambda_q(declared)):
        return terms.CoreTerm(definition, found, span=span)
    remark = f"has the type `{show_core_type(declared, 'source')}`" if declared else "has no type"
    raise WrongLanguageError(
        f"the core term `{definition.name}` is not a gate",
        (span, f"this {remark}"),
        hint="λ_Q can use a `term` of type `A -> B` or `A`, where A and B are tensors of `qbit`",
    )


def _operation(node: surface.Prefix, context: Context) -> terms.Term:
    keyword, parameter, span = node.operator, node.parameter, node.span
    inner = elaborate(node.operand, context)
    if parameter and keyword == "repeat":
        return terms.Repeat(numbers.integer(parameter, context, "a count", 0), inner, span=span)
    if parameter:
        return terms.Phase(Angle(numbers.real(parameter, context)), inner, span=span)
    match keyword:
        case "ctl" | "nctl":
            return terms.Control(inner, keyword == "ctl", span=span)
        case "adj":
            return terms.Adjoint(inner, span=span)
        case "new":
            return terms.New(inner, span=span)
        case "fst" | "snd":
            return terms.Projection(int(keyword == "snd"), inner, span=span)
        case "par" if isinstance(inner, terms.Tuple):
            return terms.Parallel(inner.parts, span=span)
        case "par":
            raise TypeCheckError("`par` takes two or more circuits: `par(f, g)`", (span, ""))
    return terms.Box(inner, keyword, span=span)


def _wires(nodes: tuple[surface.Node, ...], context: Context) -> tuple[int, ...]:
    wires: list[int] = []
    for node in nodes:
        if isinstance(node, surface.Binary) and node.operator == "..":
            start = numbers.integer(node.left, context, "a wire", 0)
            stop = numbers.integer(node.right, context, "a wire", 0)
            WIRES.enforce(max(stop, len(wires) + stop - start), "this range", node.span)
            context.budget.spend(max(0, stop - start) // 10, node.span)
            wires += range(start, stop)
        else:
            wires.append(numbers.integer(node, context, "a wire", 0))
            WIRES.enforce(wires[-1] + 1, "this wire", node.span)
    return tuple(wires)


def _unrolled(node: surface.For, context: Context) -> terms.Term:
    values, budget = numbers.loop_values(node, context), context.budget
    count = len(values[: EXPANSION.most + 1])
    EXPANSION.enforce(budget.spent + count, "this loop", node.span)
    mark, parts = context.mark(), []
    budget.open(estimate(node, context), node.span)
    context.bind(node.variable, 0)
    try:
        budget.spend(count, node.span)
        for value in values:
            context.locals[node.variable] = value
            parts.append(elaborate(node.body, context))
    except TypeCheckError as error:
        raise error.noting(f"when `{node.variable}` is {value}") from None
    finally:
        budget.close()
    context.unbind_to(mark)
    return terms.Chain(tuple(parts), span=node.span)


def _let(node: surface.Let, context: Context) -> terms.Term:
    mark, bindings = context.mark(), []
    for pattern, value in reversed(node.reversed_bindings):
        term = elaborate(value, context)
        bindings.append((_bind(pattern, context), term))
    body = elaborate(node.body, context)
    context.unbind_to(mark)
    return terms.Let(tuple(bindings), body, span=node.span)


def _bind(
    pattern: surface.Pattern, context: Context, annotation: types.Type | None = None
) -> terms.Pattern:
    """The pattern with its annotations moved onto its variables, which come into scope."""
    if context.budget.open_expansions:
        context.budget.spend(1, pattern.span)
    if isinstance(pattern, surface.Name):
        context.bind(pattern.text, _BOUND)
        return terms.Binder(pattern.text, annotation, span=pattern.span)
    if isinstance(pattern, surface.AnnotatedPattern):
        inner = lambda_q_type(pattern.type, context)
        if annotation not in (None, inner):
            raise TypeCheckError("this pattern is given two different types", (pattern.span, ""))
        return _bind(pattern.inner, context, inner)
    count = len(pattern.parts)
    shares = types.components(annotation, count) if annotation else [None] * count
    if shares is None:
        raise TypeCheckError(
            f"this pattern's type has fewer than {count} parts", (pattern.span, "")
        )
    parts = [_bind(part, context, share) for part, share in zip(pattern.parts, shares, strict=True)]
    return terms.TuplePattern(tuple(parts), span=pattern.span)


def _matrix(node: surface.Matrix, context: Context) -> Matrix:
    size, place = len(node.rows), (node.span, "")
    MATRIX_QUBITS.enforce((size - 1).bit_length(), "this matrix", node.span)
    if size < 2 or size & (size - 1):
        raise TypeCheckError(f"a gate's matrix has 2, 4, 8, ... rows, but this has {size}", place)
    for row in node.rows:
        if len(row) != size:
            title = f"each row of this matrix needs {size} entries"
            raise TypeCheckError(title, (row[0].span, f"this row has {len(row)}"))
    matrix = Matrix(tuple(tuple(numbers.scalar(x, context) for x in row) for row in node.rows))
    if defect := matrix.defect():
        first, second, product = defect
        shown = show_scalar(product, "unicode" if product.exact else "source")
        fault = f"columns {first} and {second} have the inner product {shown}, not 0"
        if first == second:
            fault = f"column {first} has the squared norm {shown}, not 1"
        hint = None if matrix.exact else "give decimals ten digits or more, or write `1/sqrt(2)`"
        raise TypeCheckError("this matrix is not unitary", (node.span, fault), hint=hint)
    return matrix
