"""The rules for the operations on circuits: control, inversion, repetition and composition."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import assert_never

from lamq.errors import TypeCheckError
from lamq.lambda_q import terms, types
from lamq.lambda_q.checking.regrouping import coerce, mismatch
from lamq.lambda_q.printing import show_type
from lamq.lambda_q.types import QBIT, Circ, QuantumType, register, tensor
from lamq.limits import ORACLE_BITS, WIRES

Infer = Callable[[terms.Term, types.Type | None], tuple[terms.Term, types.Type]]
Typed = tuple[terms.Term, Circ]

_FIXED_WIDTH = (
    terms.Atom | terms.Scoping | terms.Redex | terms.Unchecked | terms.Tuple | terms.Oracle
)


def around(domain: QuantumType) -> Circ:
    return Circ(domain, domain)


@lru_cache(maxsize=256)
def gate_type(width: int) -> Circ:
    return around(register(width))


def least_width(term: terms.Term) -> int | None:
    """For a circuit whose width the context chooses, such as `H on [2]`, the least that fits."""
    match term:
        case terms.On():
            return max(term.wires, default=0) + 1
        case terms.Control(inner):
            width = least_width(inner)
            return width and width + 1
        case (
            terms.Adjoint(inner) | terms.Repeat(_, inner) | terms.Phase(_, inner) | terms.Box(inner)
        ):
            return least_width(inner)
        case terms.Parallel(parts):
            widths = [least_width(part) for part in parts]
            return sum(width or 1 for width in widths) if any(widths) else None
        case terms.Chain(parts):
            return _widest(parts)
        case terms.If(_, on_tt, on_ff):
            return _widest((on_tt, on_ff))
    if isinstance(term, _FIXED_WIDTH):
        return None
    assert_never(term)


def _widest(parts: tuple[terms.Term, ...]) -> int | None:
    widest = 1
    for part in parts:
        width = least_width(part)
        if width is None:
            return None
        widest = max(widest, width)
    return widest


def circuit(infer: Infer, term: terms.Term, hint: Circ | None) -> Typed:
    checked, found = infer(term, hint)
    if not isinstance(found, Circ):
        raise mismatch(checked, found, "a circuit")
    return checked, found


def combinator(infer: Infer, term: terms.Combinator, hint: Circ | None) -> Typed:
    if hint is None and (width := least_width(term)):
        hint = around(register(width))
    span = term.span
    match term:
        case terms.On():
            assert hint is not None
            return _placed(infer, term, hint)
        case terms.Control(inner, on_one):
            inner, domain = _endomorphism(infer, inner, hint and _behind_control(hint), "`ctl`")
            found = around(tensor([QBIT, domain]))
            WIRES.enforce(found.domain.width, "this circuit", span)
            return terms.Control(inner, on_one, found, span=span), found
        case terms.Adjoint(inner):
            inner, found = circuit(infer, inner, hint)
            _require_equal_widths(inner, found, "`adj`")
            found = Circ(found.codomain, found.domain)
            return terms.Adjoint(inner, found, span=span), found
        case terms.Repeat(count, inner):
            inner, domain = _endomorphism(infer, inner, hint, "`repeat`")
            return terms.Repeat(count, inner, around(domain), span=span), around(domain)
        case terms.Phase(angle, inner):
            inner, found = circuit(infer, inner, hint)
            return terms.Phase(angle, inner, found, span=span), found
        case terms.Chain():
            return _chained(infer, term, hint)
        case terms.Parallel():
            return _side_by_side(infer, term, hint)
        case terms.Oracle():
            return _oracle(infer, term, hint)
    assert_never(term)


def _behind_control(hint: Circ) -> Circ | None:
    if not isinstance(hint.domain, types.Tensor):
        return None
    if hint.domain.is_register or hint.domain.parts[0] != QBIT:
        return around(register(hint.domain.width - 1))
    return around(tensor(hint.domain.parts[1:]))


def _require_equal_widths(term: terms.Term, found: Circ, operation: str) -> None:
    if found.domain.width != found.codomain.width:
        raise TypeCheckError(
            f"{operation} needs a circuit with as many outputs as inputs",
            (term.span, f"this has the type `{show_type(found, 'source')}`"),
            hint="make the fresh qubits outside it, and pass them in",
        )


def _endomorphism(
    infer: Infer, term: terms.Term, hint: Circ | None, operation: str
) -> tuple[terms.Term, QuantumType]:
    checked, found = circuit(infer, term, hint)
    if found.domain is found.codomain:
        return checked, found.domain
    _require_equal_widths(checked, found, operation)
    return coerce(checked, found, around(found.domain)), found.domain


def _placed(infer: Infer, term: terms.On, hint: Circ) -> Typed:
    wires, whole, place = term.wires, hint.domain, (term.span, "")
    if not wires:
        raise TypeCheckError("this list of wires is empty", place)
    if max(wires) >= whole.width:
        title = f"there is no wire {max(wires)} in `{show_type(whole, 'source')}`"
        raise TypeCheckError(title, place, hint=f"its wires are numbered 0 to {whole.width - 1}")
    if len(set(wires)) < len(wires):
        [(twice, _)] = Counter(wires).most_common(1)
        raise TypeCheckError(
            f"wire {twice} is listed twice", place, hint="a qubit cannot be copied"
        )
    wanted = gate_type(len(wires))
    inner, domain = _endomorphism(infer, term.circuit, wanted, "`on`")
    if domain.width != len(wires):
        listed = "1 wire is" if len(wires) == 1 else f"{len(wires)} wires are"
        title = f"this circuit acts on `{show_type(domain, 'source')}`, but {listed} listed"
        raise TypeCheckError(title, place)
    if domain is not wanted.domain:
        inner = coerce(inner, around(domain), wanted)
    found = hint if hint.codomain is whole else around(whole)
    return terms.On(inner, wires, found, span=term.span), found


def _chained(infer: Infer, term: terms.Chain, hint: Circ | None) -> Typed:
    known: dict[int, Typed] = {}
    if hint is None:
        # The parts before the first one with a width of its own keep the width.
        first = next(k for k, part in enumerate(term.parts) if least_width(part) is None)
        known[first] = circuit(infer, term.parts[first], None)
        hint = known[first][1]
    start = current = hint.domain
    parts, hint = [], around(current)
    for position, part in enumerate(term.parts):
        checked, found = known.get(position) or circuit(infer, part, hint)
        if position == 0:
            start = found.domain
        elif found.domain is not current:
            if found.domain.width != current.width:
                raise _broken_chain(term.parts[position - 1], current, part, found)
            checked = coerce(checked, found, Circ(current, found.codomain))
        parts.append(checked)
        if found.codomain is not current:
            current, hint = found.codomain, around(found.codomain)
    found = Circ(start, current)
    return terms.Chain(tuple(parts), found, span=term.span), found


def _broken_chain(
    before: terms.Term, given: QuantumType, after: terms.Term, found: Circ
) -> TypeCheckError:
    return TypeCheckError(
        "these circuits differ in width",
        (after.span, f"this takes `{show_type(found.domain, 'source')}`"),
        (before.span, f"this gives `{show_type(given, 'source')}`"),
        hint="place the narrower one on some of the wires, as in `H on [0]`",
    )


def _side_by_side(infer: Infer, term: terms.Parallel, hint: Circ | None) -> Typed:
    least = [least_width(part) for part in term.parts]
    if not any(least):
        least = [_open_closure_width(part) for part in term.parts]
    typed = {k: circuit(infer, term.parts[k], None) for k, width in enumerate(least) if not width}
    needed = sum(filter(None, least)) + sum(found.domain.width for _, found in typed.values())
    spare = max(0, hint.domain.width - needed) if hint else 0
    if spare and len(least) - len(typed) > 1:
        raise TypeCheckError(
            "it is not clear how these circuits share the wires",
            (term.span, ""),
            hint="state their types, as in `(H on [0] : qbit^2 -o qbit^2)`",
        )
    for position, width in enumerate(least):
        if width:
            part = term.parts[position]
            settled = isinstance(part, terms.Closure) and not spare
            typed[position] = circuit(
                infer, part, None if settled else around(register(width + spare))
            )
    parts, shapes = zip(*[typed[position] for position in range(len(least))], strict=True)
    WIRES.enforce(sum(shape.codomain.width for shape in shapes), "this circuit", term.span)
    found = Circ(tensor([s.domain for s in shapes]), tensor([s.codomain for s in shapes]))
    return terms.Parallel(parts, found, span=term.span), found


def _open_closure_width(term: terms.Term) -> int | None:
    if not isinstance(term, terms.Closure):
        return None
    variables = terms.binders(term.pattern)
    return None if any(variable.type for variable in variables) else len(variables)


def _oracle(infer: Infer, term: terms.Oracle, hint: Circ | None) -> Typed:
    function = term.function
    if isinstance(function, terms.Lambda):
        whole = hint.domain.width if hint and term.as_phase else 1
        function = replace(function, pattern=_over_bits(function.pattern, whole))
    function, found = infer(function, None)
    wanted = "`bit^n -> bit`" if term.as_phase else "`bit^n -> bit^m`"
    if not isinstance(found, types.Arrow):
        raise mismatch(function, found, wanted)
    inputs, outputs = types.bit_count(found.domain) or 1, types.bit_count(found.codomain) or 1
    shape = types.Arrow(types.product([types.BIT] * inputs), types.product([types.BIT] * outputs))
    if found != shape or (term.as_phase and outputs > 1):
        raise mismatch(function, found, wanted)
    ORACLE_BITS.enforce(inputs, "this function", term.function.span)
    result = around(register(inputs if term.as_phase else inputs + outputs))
    return terms.Oracle(function, term.as_phase, inputs, result, span=term.span), result


def _over_bits(pattern: terms.Pattern, count: int) -> terms.Pattern:
    """The pattern, with bits for the variables whose type is not stated."""
    if isinstance(pattern, terms.TuplePattern):
        return replace(pattern, parts=tuple([_over_bits(part, 1) for part in pattern.parts]))
    return replace(pattern, type=pattern.type or types.product([types.BIT] * count))
