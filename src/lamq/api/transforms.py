"""Terms from terms: control, inversion, `par` and the translation into the core."""

from lamq.api import composition
from lamq.api.pickling import Recipe
from lamq.api.term import Term, as_bound_term, as_term, composed, in_lambda_q
from lamq.core import expressions as core
from lamq.errors import InputError
from lamq.lambda_q import terms, translation


def ctl(term: object) -> Term:
    """The circuit under the control of a new first qubit, on |1⟩."""
    in_lambda_q(term := as_term(term, kept=True))
    return composed(composition.modified("ctl", terms.Control, term._operand), Recipe(ctl, (term,)))


def adj(term: object) -> Term:
    """The inverse of a circuit that has as many outputs as inputs."""
    in_lambda_q(term := as_term(term, kept=True))
    return composed(composition.modified("adj", terms.Adjoint, term._operand), Recipe(adj, (term,)))


def par(*circuits: object) -> Term:
    """The circuits side by side, the first on the first wires."""
    if not circuits:
        raise InputError("`par` takes one circuit or more")
    parts = [as_term(c, f"argument {k} of `par`", kept=True) for k, c in enumerate(circuits, 1)]
    if len(parts) == 1:
        return parts[0]
    whole = composition.side_by_side([part._operand for part in parts])
    return composed(whole, Recipe(par, tuple(parts)))


def translate(term: object) -> Term:
    """The paper's translation of a λ_Q term into the core. A core term is its own.

    A circuit of type `A -o B` becomes a thunk, of type `unit -> A -> B`.
    """
    term = as_bound_term(as_term(term, kept=True))
    if isinstance(definition := term._definition, core.Definition):
        return term
    translated = translation.translate(definition)
    # Built now, so that a term with no translation is refused here.
    _ = translated.body
    return Term(translated, Recipe(translate, (term,)))
