"""A quantum type is accepted wherever one with as many qubits is expected, at any depth of a type.

This module inserts the terms that regroup the qubits.
"""

from lamq.core.expressions import GENERATED
from lamq.errors import TypeCheckError
from lamq.lambda_q import terms, types
from lamq.lambda_q.printing import show_type


def coerce(term: terms.Term, found: types.Type, expected: types.Type) -> terms.Term:
    if found is expected or found == expected:
        return term
    if not compatible(found, expected):
        raise mismatch(term, found, expected)
    return _converted(term, found, expected, 0)


def compatible(found: types.Type, expected: types.Type) -> bool:
    match found, expected:
        case types.Tensor(), types.Tensor():
            return found.width == expected.width
        case (
            (types.Circ(a, b), types.Circ(c, d))
            | (types.Arrow(a, b), types.Arrow(c, d))
            | (types.Product(a, b), types.Product(c, d))
        ):
            return compatible(a, c) and compatible(b, d)
    return found == expected


def _converted(term: terms.Term, found: types.Type, expected: types.Type, depth: int) -> terms.Term:
    def inner(part: terms.Term, source: types.Type, target: types.Type) -> terms.Term:
        return _converted(part, source, target, depth + 1)

    if found == expected:
        return term
    name = f"{GENERATED}g{depth}"
    variable = terms.Variable(name)
    match found, expected:
        case types.Tensor(), types.Tensor():
            return terms.Regroup(term, found, expected, span=term.span)
        case types.Circ(domain, codomain), types.Circ(new_domain, new_codomain):
            applied = terms.CircuitApplication(term, inner(variable, new_domain, domain))
            result = inner(applied, codomain, new_codomain)
            return terms.Closure(terms.Binder(name, new_domain), result, span=term.span)
        case types.Arrow(source, target), types.Arrow(new_source, new_target):
            called = terms.Application(term, inner(variable, new_source, source))
            result = inner(called, target, new_target)
            return terms.Lambda(terms.Binder(name, new_source), result, span=term.span)
    assert isinstance(found, types.Product) and isinstance(expected, types.Product)
    left = inner(terms.Projection(0, variable), found.left, expected.left)
    right = inner(terms.Projection(1, variable), found.right, expected.right)
    binding = terms.Binder(name, found), term
    return terms.Let((binding,), terms.Tuple((left, right)), span=term.span)


def mismatch(term: terms.Term, found: types.Type, expected: types.Type | str) -> TypeCheckError:
    """`expected` is a type, or words for a kind of type."""
    while isinstance(term, terms.Let):
        term = term.body
    if (
        isinstance(term, terms.Closure)
        and isinstance(found, types.Circ)
        and isinstance(expected, types.Circ)
        and found.domain.width == expected.domain.width
    ):
        return mismatch(term.body, found.codomain, expected.codomain)
    wanted = expected if isinstance(expected, str) else f"`{show_type(expected, 'source')}`"
    return TypeCheckError(
        f"expected {wanted}, but found `{show_type(found, 'source')}`",
        (term.span, ""),
        hint=_hint(found, expected),
    )


def _hint(found: types.Type, expected: types.Type | str) -> str | None:
    match found, expected:
        case types.Bit(), types.Qbit() | "qubits":
            return "`new(b)` makes a qubit from a bit"
        case types.Qbit(), types.Bit():
            return "a qubit cannot be tested here; use `ctl(f)`, or `match` in a `term`"
        case types.Circ(domain), types.Circ(wider) if domain.width < wider.width:
            wires = ", ".join(map(str, range(domain.width))) if domain.width < 4 else "..."
            return f"say which wires it acts on, as in `f on [{wires}]`"
        case types.Circ(), types.Qbit() | types.Tensor() | "qubits":
            return "apply the circuit to qubits with `@`"
    return None
