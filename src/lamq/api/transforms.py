"""Terms from terms: control, inversion and the translation into the core."""

from lamq.api.operands import as_term, in_lambda_q
from lamq.api.pickling import Recipe
from lamq.api.term import Term, checked
from lamq.core import expressions as core
from lamq.lambda_q import terms, translation


def ctl(term: object) -> Term:
    """The circuit under the control of a new first qubit, on |1⟩."""
    name, circuit = _mention(term := as_term(term, kept=True))
    return Term(checked(f"ctl({name})", terms.Control(circuit)), Recipe(ctl, (term,)))


def adj(term: object) -> Term:
    """The inverse of a circuit that has as many outputs as inputs."""
    name, circuit = _mention(term := as_term(term, kept=True))
    return Term(checked(f"adj({name})", terms.Adjoint(circuit)), Recipe(adj, (term,)))


def translate(term: object) -> Term:
    """The paper's translation of a λ_Q term into the core. A core term is its own.

    A circuit of type `A -o B` becomes a thunk, of type `unit -> A -> B`.
    """
    term = as_term(term, kept=True)
    if isinstance(term._definition, core.Definition):
        return term
    translated = translation.translate(term._definition)
    # Built now, so that a term with no translation is refused here.
    _ = translated.body
    return Term(translated, Recipe(translate, (term,)))


def _mention(term: Term) -> tuple[str, terms.Term]:
    definition = in_lambda_q(term)
    if isinstance(term._definition, core.Definition) and term._definition.origin is None:
        return definition.name, definition.written
    return definition.name, terms.Reference(definition)
