"""The classical and the linear quantum judgments of λ_Q, checked bidirectionally.

`judgments` has the paper's rules, and `circuits` those for the operations on circuits. `linearity`
keeps the contexts, `patterns` types the binders, and `regrouping` converts between quantum types.
"""

from lamq.lambda_q import terms, types
from lamq.lambda_q.checking.judgments import Checker

__all__ = ["check", "infer"]


def check(term: terms.Term, expected: types.Type | None) -> tuple[terms.Term, types.Type]:
    """A closed term as checked, and its type, which is inferred if none is expected."""
    if expected is None:
        return infer(term, None)
    checker = Checker()
    return checker.within_error(checker.check(term, expected)), expected


def infer(term: terms.Term, hint: types.Type | None) -> tuple[terms.Term, types.Type]:
    """As `check`, but `hint` only settles what the term leaves open."""
    checker = Checker()
    checked, found = checker.infer(term, hint)
    return checker.within_error(checked), found
