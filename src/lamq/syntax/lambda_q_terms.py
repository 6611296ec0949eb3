"""Elaborates expressions into unchecked terms of λ_Q: names are resolved, loops unrolled."""

from typing import assert_never

from lamq.core import expressions as core
from lamq.core import types as core_types
from lamq.core.printing import show_type as show_core_type
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.gates import KINDS, Gate, Matrix
from lamq.lambda_q import terms, types
from lamq.lambda_q.core_terms import type_in_lambda_q
from lamq.limits import EXPANSION, MATRIX_QUBITS, NESTING, WIRES
from lamq.scalars.printing import show_scalar
from lamq.syntax import numbers, surface
from lamq.syntax.context import Bound, Context, NamedData, wrong_arity
from lamq.syntax.data import List, show_briefly
from lamq.syntax.estimate import estimate
from lamq.syntax.names import ORACLES, PREDEFINED
from lamq.syntax.parser import parse_span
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
        case surface.Prefix():
            return _prefixed(node, context)
        case surface.Indexed():
            return _indexed(node, context)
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
        case surface.Match():
            raise _not_lambda_q(node, context, "`match`")
        case surface.Literal(word) | surface.Binary(word):
            raise _not_lambda_q(node, context, f"`{word}`")
        case _ if isinstance(node, surface.DataOnly | surface.Sum | surface.Product):
            raise _not_lambda_q(node, context)
    assert_never(node)


def is_oracle(node: surface.Binary, context: Context) -> bool:
    if node.operator or not isinstance(node.left, surface.Name) or node.left.arguments:
        return False
    return node.left.text in ORACLES and context.is_predefined(node.left.text)


def _not_lambda_q(
    node: surface.Node, context: Context, construct: str = "a sum or multiple of terms"
) -> TypeCheckError:
    if numbers.is_number(node, context):
        return numbers.not_a_term(node, context, "numbers go in square brackets, as in `RX[pi/2]`")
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
    declared = context.globals.find(name) if local is None else None
    if declared and not isinstance(declared, NamedData):
        values = [numbers.data(argument, context) for argument in arguments]
        definition = declared.instance(values, context.budget, span)
        if isinstance(definition, core.Definition):
            return _core_term(definition, span)
        return terms.Reference(definition, span=span)
    if local is None and not declared and name in KINDS:
        if len(arguments) != KINDS[name].angles:
            raise wrong_arity(name, KINDS[name].angles, len(arguments), span)
        angles = tuple([numbers.angle(argument, context) for argument in arguments])
        return terms.Primitive(Gate(name, angles), span=span)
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


def _prefixed(node: surface.Prefix, context: Context) -> terms.Term:
    keyword, operand, span = node.operator, node.operand, node.span
    match keyword:
        case "ctl" | "nctl":
            return terms.Control(elaborate(operand, context), keyword == "ctl", span=span)
        case "adj":
            return terms.Adjoint(elaborate(operand, context), span=span)
        case "new":
            return terms.New(elaborate(operand, context), span=span)
        case "fst" | "snd":
            return terms.Projection(int(keyword == "snd"), elaborate(operand, context), span=span)
        case "par":
            if not isinstance(inner := elaborate(operand, context), terms.Tuple):
                raise TypeCheckError("`par` takes two or more circuits: `par(f, g)`", (span, ""))
            return terms.Parallel(inner.parts, span=span)
        case "box" | "unbox":
            return terms.Box(elaborate(operand, context), keyword, span=span)
        case "inl" | "inr":
            raise _not_lambda_q(node, context, f"`{keyword}`")
        case "-" | "√":
            raise _not_lambda_q(node, context)
    assert_never(keyword)


def _indexed(node: surface.Indexed, context: Context) -> terms.Term:
    inner, span = elaborate(node.operand, context), node.span
    match node.operator:
        case "repeat":
            count = numbers.integer(node.index, context, "a count", 0)
            return terms.Repeat(count, inner, span=span)
        case "phase":
            return terms.Phase(numbers.angle(node.index, context), inner, span=span)
    assert_never(node.operator)


def _wires(nodes: tuple[surface.Node, ...], context: Context) -> tuple[int, ...]:
    wires: list[int] = []
    for node in nodes:
        if isinstance(node, surface.Binary) and node.operator == "..":
            start = numbers.integer(node.left, context, "a wire", 0)
            stop = numbers.integer(node.right, context, "a wire", 0)
            WIRES.enforce(max(stop, len(wires) + stop - start), "this range", node.span)
            context.budget.spend(max(0, stop - start) // 10, node.span)
            wires += range(start, stop)
            continue
        listed = value.items if isinstance(value := numbers.data(node, context), List) else (value,)
        context.budget.spend(len(listed) // 10, node.span)
        for wire in listed:
            wires.append(numbers.as_integer(wire, node.span, "a wire", 0))
            WIRES.enforce(wires[-1] + 1, "this wire", node.span)
    return tuple(wires)


def _unrolled(node: surface.For, context: Context) -> terms.Term:
    values, budget = numbers.loop_values(node, context), context.budget
    count = len(values[: EXPANSION.most + 1])
    EXPANSION.enforce(budget.spent + count, "this loop", node.span)
    mark, parts = context.mark(), []
    budget.open(estimate(node, context), node.span)
    for name in node.variables:
        context.bind(name, 0)
    try:
        budget.spend(count, node.span)
        for value in values:
            numbers.assign(node, value, context)
            parts.append(elaborate(node.body, context))
    except TypeCheckError as error:
        names = ", ".join(node.variables)
        note = f"when `{f'({names})' if node.variables[1:] else names}` is {show_briefly(value)}"
        if node.stop is None and isinstance(node.start, surface.Name) and not node.start.arguments:
            note += f", which is `{node.start.text}[{len(parts)}]`"
        raise error.noting(note) from None
    finally:
        budget.close()
    context.unbind_to(mark)
    return terms.Chain(tuple(parts), span=node.span)


def _let(node: surface.Let, context: Context) -> terms.Term:
    mark, pending = context.mark(), node.reversed_links.copy()
    links: list[terms.Binding | terms.InPlace] = []
    while pending:
        if isinstance(link := pending.pop(), tuple):
            term = elaborate(link[1], context)
            links.append((_bind(link[0], context), term))
        elif _only_rebinds(link, context):
            named = set(filter(context.is_predefined, {g.name for g in link.gates} & KINDS.keys()))
            gates = {gate: _line_gate(gate, named, context) for gate in link.gates}
            links += [terms.InPlace(gates[gate], names, span=at) for gate, names, at in link.lines]
        else:
            rest = parse_span(node.span._replace(start=link.span.start))
            assert isinstance(rest, surface.Let)
            pending = rest.reversed_links
    body = elaborate(node.body, context)
    context.unbind_to(mark)
    return terms.Let(tuple(links), body, span=node.span)


def _only_rebinds(run: surface.GateLines, context: Context) -> bool:
    """Whether the lines leave the scope as it is, and their gates owe nothing to it."""
    return (
        all(context.locals.get(name) is _BOUND for name in run.names)
        and not any(gate.name in context.locals for gate in run.gates)
        and context.depth + max(len(gate.operators) for gate in run.gates) < NESTING.most // 2
    )


def _line_gate(gate: surface.LineGate, named: set[str], context: Context) -> terms.Term:
    """Most angles are distinct, so a named gate at plain angles is spared the parser too."""
    term: terms.Term
    if gate.name in named and KINDS[gate.name].angles == len(gate.angles):
        angles = [numbers.plain_angle(text, context) for text in gate.angles]
        known = tuple([angle for angle in angles if angle is not None])
        if len(known) < len(angles):
            return elaborate(parse_span(gate.span), context)
        term = terms.Primitive(Gate(gate.name, known), span=gate.span)
    elif gate.operators or gate.angles:
        return elaborate(parse_span(gate.span), context)
    else:
        return elaborate(surface.Name(gate.name, (), gate.span), context)
    for operator in reversed(gate.operators):
        if operator == "adj":
            term = terms.Adjoint(term, span=gate.span)
        else:
            term = terms.Control(term, operator == "ctl", span=gate.span)
    return term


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
