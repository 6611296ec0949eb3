"""The classical and the linear quantum judgments of λ_Q, checked bidirectionally."""

from lamq.lambda_q import terms, types
from lamq.lambda_q.checking.judgments import Checker

__all__ = ["check", "infer"]


def check(term: terms.Term, expected: types.Type | None) -> tuple[terms.Term, types.Type]:
    """A closed term as checked, and its type, which is inferred if none is expected."""
    return (Checker().check(term, expected), expected) if expected else infer(term, None)


def infer(term: terms.Term, hint: types.Type | None) -> tuple[terms.Term, types.Type]:
    """As `check`, but `hint` only settles what the term leaves open."""
    return Checker().infer(term, hint)
