"""What the rules are given, and what they answer."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from lamq.core.bounds import NO_DEVIATION, PRECISION_HINT, Deviation, too_large
from lamq.core.checking.inference import Context, Inference
from lamq.core.checking.orthogonality.inner_products import InnerProducts
from lamq.core.checking.rewriting import Rewriter
from lamq.core.checking.summaries import Summaries
from lamq.core.derivation import Derivation
from lamq.core.expressions import GENERATED, Expression
from lamq.core.printing.types import quoted_type
from lamq.core.subtyping import exposed, is_pure
from lamq.core.traversal import Scoped
from lamq.core.types import Sharp, Type
from lamq.diagnostics import Span


class Goal(NamedTuple):
    """Γ ⊢ t : A, yet to be shown. The context holds every free variable, and may hold others."""

    context: Context
    expression: Expression
    type: Type


class RuleInstance(NamedTuple):
    """A rule and its premises. A `type` other than the goal's leaves the rule Sub to be applied."""

    rule: str
    premises: Iterable[Derivation]
    type: Type
    exact: bool = True
    deviation: Deviation = NO_DEVIATION


_Result = TypeVar("_Result")
# A rule yields the goals that it needs, and gets back their derivations or an `Obstacle`.
Proving = Generator[Goal, Derivation, _Result]


class Obstacle(Exception):
    """Where and why the rules gave out. That alone refutes nothing."""

    def __init__(self, *labels: tuple[Span | None, str], hint: str | None = None) -> None:
        self.labels = labels
        self.hint = hint


@dataclass(frozen=True)
class Tools:
    summaries: Summaries
    rewriter: Rewriter
    inference: Inference
    products: InnerProducts

    def restricted(self, context: Context, parts: list[Scoped]) -> dict[str, Type]:
        return {name: context[name] for name in self.summaries.free_in(parts)}

    def part(self, goal: Goal, expression: Expression, type: Type) -> Goal:
        """The goal for a subterm, with its share of the context."""
        return Goal(
            {name: goal.context[name] for name in self.summaries[expression].free}, expression, type
        )

    def infer(self, goal: Goal, expression: Expression) -> Type:
        if (inferred := self.inference.type_of(expression, goal.context)) is None:
            hint = "state one, as in `(t : qbit)` or `\\(x : qbit). t`"
            raise Obstacle((expression.span, "no type was found for this"), hint=hint)
        return inferred


def scoped(context: Context, body: Expression, type: Type, *binders: tuple[str, Type]) -> Goal:
    """The goal under binders. A variable that one of them hides is dropped, so it must be pure."""
    inside = dict(context)
    for name, bound_type in binders:
        if name in inside and not is_pure(inside[name]):
            raise unused(name, inside[name], body)
        inside[name] = bound_type
    return Goal(inside, body, type)


def named(name: str) -> str:
    return "a matched value" if name.startswith(GENERATED) else f"`{name}`"


def unused(name: str, type: Type, expression: Expression) -> Obstacle:
    return Obstacle(
        (expression.span, f"this drops {named(name)}, of type {quoted_type(type)}"),
        hint="only a variable of a pure type may go unused, in any branch or summand",
    )


def mismatch(goal: Goal, found: str) -> Obstacle:
    return Obstacle((goal.expression.span, f"expected {quoted_type(goal.type)}, but this {found}"))


def imprecise(expression: Expression, error: float) -> Obstacle:
    return Obstacle((expression.span, too_large(error)), hint=PRECISION_HINT)


def require_sharp(goal: Goal) -> None:
    if not isinstance(exposed(goal.type), Sharp):
        raise mismatch(goal, "may be a superposition")
