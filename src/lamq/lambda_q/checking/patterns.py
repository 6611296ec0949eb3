"""The types of patterns."""

from lamq.errors import TypeCheckError
from lamq.lambda_q import terms, types
from lamq.lambda_q.checking.linearity import LinearContext
from lamq.lambda_q.printing import show_type


def stated_type(pattern: terms.Pattern, default: types.Type | None = None) -> types.Type | None:
    """The type that a pattern's annotations give it, with `default` where one is missing."""
    if isinstance(pattern, terms.Binder):
        return pattern.type or default
    parts = [stated_type(part, default) for part in pattern.parts]
    quantum = [part for part in parts if isinstance(part, types.QuantumType)]
    classical = [part for part in parts if isinstance(part, types.ClassicalType)]
    if quantum and classical:
        raise TypeCheckError("this pattern mixes qubits and classical data", (pattern.span, ""))
    if None in parts:
        return None
    return types.tensor(quantum) if quantum else types.product(classical)


def grouping_for(pattern: terms.Pattern, found: types.Type) -> types.Type:
    """How to group an inferred type for a pattern: as the pattern does, if it names every qubit."""
    if isinstance(found, types.Tensor) and isinstance(pattern, terms.TuplePattern):
        own = stated_type(pattern, types.QBIT)
        if isinstance(own, types.Tensor) and own.width == found.width:
            return own
    return found


def bind(pattern: terms.Pattern, whole: types.Type, scope: LinearContext) -> terms.Pattern:
    """Assume the pattern's variables, and give each its type."""
    if isinstance(pattern, terms.Binder):
        if pattern.type and pattern.type != whole:
            stated, actual = show_type(pattern.type, "source"), show_type(whole, "source")
            title = f"`{pattern.name}` is declared `{stated}`, but stands for a `{actual}`"
            raise TypeCheckError(title, (pattern.span, ""))
        scope.assume(pattern, whole)
        return terms.Binder(pattern.name, whole, span=pattern.span)
    shares = types.components(whole, len(pattern.parts))
    if shares is None:
        raise TypeCheckError(
            f"a pattern of {len(pattern.parts)} parts does not fit `{show_type(whole, 'source')}`",
            (pattern.span, ""),
            hint="patterns follow the grouping of the type, which nests to the right",
        )
    parts = [bind(part, share, scope) for part, share in zip(pattern.parts, shares, strict=True)]
    return terms.TuplePattern(tuple(parts), span=pattern.span)
