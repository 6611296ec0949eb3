"""The three answers to a closed judgment: proved, refuted with a witness, or undecided."""

from collections.abc import Iterator
from functools import partial

from lamq.core.bounds import NO_ERROR, Memo
from lamq.core.checking.annotations import require_annotations
from lamq.core.checking.by_evaluation.bounded_reduction import BoundedReducer, Inconclusive
from lamq.core.checking.by_evaluation.refutation import examined
from lamq.core.checking.by_evaluation.witnesses import Witness
from lamq.core.checking.error_analysis import bound_of, takes_functions
from lamq.core.checking.inference import spanned
from lamq.core.checking.rewriting import unwrapped
from lamq.core.checking.rules.goals import Obstacle
from lamq.core.checking.search import Search
from lamq.core.derivation import Derivation
from lamq.core.expressions import Definition, Expression, Lambda
from lamq.core.printing.types import quoted_type
from lamq.core.types import BIT, QBIT, Type, tensor
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError, UndecidedError
from lamq.limits import CHECKING_STEPS

_LIKELY_DOMAINS = (QBIT, tensor(QBIT, QBIT), tensor(QBIT, tensor(QBIT, QBIT)), BIT)


class RefutedError(TypeCheckError):
    """The judgment is false, as `witness` shows."""

    witness: Witness


def check(expression: Expression, type: Type) -> Derivation:
    """Prove that a closed term has the type, or raise a `TypeCheckError` that says why not."""
    search = Search()
    found = search.prove(expression, type)
    if isinstance(found, Derivation):
        require_annotations(search, expression, type)
        return found
    labels, hint = _labels(found, expression), found.hint
    try:
        found = examined(BoundedReducer(search.summaries, CHECKING_STEPS.most), expression, type)
    except Witness as witness:
        title = f"the term does not have type {quoted_type(type)}"
        error = RefutedError(
            title, *labels, notes=["refuted: " + "\n".join(witness.lines())], hint=hint
        )
        error.witness = witness
        raise error from None
    except Inconclusive as reason:
        require_annotations(search, expression, type)
        title = f"could not decide whether the term has type {quoted_type(type)}"
        notes = [f"undecided: no rule proves it, and no input that was tried refutes it\n{reason}"]
        hint = (
            hint or "move the part that needs evaluation into a small `term` with a type of its own"
        )
        raise UndecidedError(title, *labels, notes=notes, hint=hint) from None
    require_annotations(search, expression, type)
    return found


def defined(name: str, expression: Expression, derivation: Derivation) -> Definition:
    """The definition of a closed term, with the type and the error that were derived for it."""
    type, exact, known = derivation.type, derivation.exact, derivation.bound
    if known is None and takes_functions(type):
        # Even an exact term passes on the errors of the functions that it is given.
        find_bound = partial(bound_of, derivation, {}, Memo())
        return Definition(name, type, lambda: expression, None, exact, find_bound)
    return Definition(name, type, lambda: expression, None, exact, lambda: known or NO_ERROR)


def _labels(obstacle: Obstacle, whole: Expression) -> tuple[tuple[Span | None, str], ...]:
    return obstacle.labels if obstacle.labels[0][0] else ((whole.span, ""),)


def infer(expression: Expression) -> Derivation | None:
    """A derivation of some type for a closed term, if one is found."""
    search = Search()
    for type in _proposals(search, expression):
        if isinstance(found := search.prove(expression, type), Derivation):
            require_annotations(search, expression, type)
            return found
    require_annotations(search, expression, None)
    return None


def _proposals(search: Search, expression: Expression) -> Iterator[Type]:
    if inferred := search.inference.type_of(expression, {}):
        yield from (inferred, spanned(inferred))
    elif isinstance(function := unwrapped(expression), Lambda) and not function.annotation:
        for domain in _LIKELY_DOMAINS:
            if inferred := search.inference.type_of(
                Lambda(function.name, function.body, domain), {}
            ):
                yield inferred
