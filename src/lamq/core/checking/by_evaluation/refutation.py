"""Puts a closed judgment that no rule derives to the definition, with samples where it must."""

from contextlib import suppress

from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.membership import MembershipTest
from lamq.core.checking.by_evaluation.samples import Samples
from lamq.core.checking.search import Search
from lamq.core.derivation import Derivation
from lamq.core.expressions import Expression
from lamq.core.types import Type
from lamq.limits import CHECKING_INPUTS

# Few inputs first: most wrong terms fail on those, and the steps may not last for more.
_ROUNDS = (16, 128, CHECKING_INPUTS.most)


def examined(reducer: BoundedReducer, expression: Expression, type: Type) -> Derivation:
    """A proof by evaluation. If there is none, a `Witness` or `Inconclusive` is raised."""
    members = Search()
    samples = Samples(
        expression, lambda *judgment: isinstance(members.prove(*judgment), Derivation)
    )
    for most_inputs in _ROUNDS[:-1]:
        with suppress(Inconclusive):
            return MembershipTest(reducer, most_inputs, samples).judge({}, expression, type)
    return MembershipTest(reducer, _ROUNDS[-1], samples).judge({}, expression, type)
