"""`Term`: a core term, a term of λ_Q or a flat circuit, and the ways in which it is viewed."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

from lamq.api.imported import Imported
from lamq.api.pickling import Picklable, Recipe
from lamq.compile.to_term import definition_of, type_of
from lamq.core import expressions as core
from lamq.core import printing as core_printing
from lamq.core import types as core_types
from lamq.diagnostics import escaped, escaped_line
from lamq.errors import InputError
from lamq.lambda_q import checking, printing, terms, types
from lamq.lambda_q.core_terms import type_in_lambda_q
from lamq.lambda_q.translation import opened, translate
from lamq.notation import Notation, latex_name
from lamq.process import without_collection
from lamq.syntax.context import Definition
from lamq.syntax.source import program_of

if TYPE_CHECKING:
    from lamq.core.derivation import Derivation
    from lamq.verify.originals import Original

_MOST_SHOWN_GATES = 200
_MOST_SHOWN_CHARACTERS = 4000


@dataclass(frozen=True, repr=False)
class TermType(Picklable):
    """A type of either language. `str` gives it in the syntax of `.lq` files."""

    _type: types.Type | core_types.Type
    _recipe: Recipe = field(compare=False)

    def _show(self, notation: Notation) -> str:
        if isinstance(self._type, types.Type):
            return printing.show_type(self._type, notation)
        return core_printing.show_type(self._type, notation)

    def __repr__(self) -> str:
        return self._show("source")

    def _repr_latex_(self) -> str:
        return f"${self._show('latex')}$"


def _shown_type(found: types.Type | core_types.Type) -> TermType:
    return TermType(found, Recipe(_shown_type, (found,)))


@dataclass(frozen=True, repr=False)
class Proof(Picklable):
    """A derivation. `str` gives its tree as text."""

    _derivation: "Derivation"
    _recipe: Recipe = field(compare=False)

    def _show(self, notation: Notation) -> str:
        from lamq.core.derivation_printing import show_derivation

        return escaped(show_derivation(self._derivation, notation))

    def __repr__(self) -> str:
        return self._show("unicode")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._show('latex')}$"


class Term(Picklable):
    """A closed term of λ_Q or of the core, checked if it has a type.

    Terms come from `load`, `parse` and the importers, not from this constructor.
    """

    def __init__(
        self, form: core.Definition | terms.Definition | Imported, recipe: Recipe | None = None
    ) -> None:
        self._form = form
        self._recipe = recipe or Recipe(Term, (form,))

    @property
    def type(self) -> TermType | None:
        """The type, or None for a core term that has none."""
        found = type_of(self._form.circuit) if isinstance(self._form, Imported) else self._form.type
        return _shown_type(found) if found else None

    @property
    def num_qubits(self) -> int | None:
        """The wires of the term's circuit, fresh ones included; None if it has no circuit."""
        return self._widths and self._widths[1]

    @without_collection()
    def source(self) -> str:
        """A whole `.lq` file whose `main` is this term."""
        return program_of(self._definition)

    def derivation(self) -> Proof:
        """The proof that the term has its type; for a term of λ_Q, that its translation does."""
        from lamq.core.checking import check

        definition = self._definition
        in_core = translate(definition) if isinstance(definition, terms.Definition) else definition
        if in_core.type is None:
            raise InputError(f"`{definition.name}` has no type, and so no derivation")
        return Proof(check(in_core.body, in_core.type), Recipe(Term.derivation, (self,)))

    @property
    def _name(self) -> str:
        return "main" if isinstance(self._form, Imported) else self._form.name

    @property
    def _original(self) -> "Original | None":
        return self._form.original if isinstance(self._form, Imported) else None

    @cached_property
    def _definition(self) -> Definition:
        """The term as syntax. A circuit is written out in λ_Q only for what needs that."""
        return definition_of(self._form.circuit) if isinstance(self._form, Imported) else self._form

    @cached_property
    def _in_core(self) -> core.Definition:
        """The term in the core. The thunk around a translated circuit is opened."""
        definition = self._definition
        if isinstance(definition, terms.Definition):
            return (opened if isinstance(definition.type, types.Circ) else translate)(definition)
        thunk = definition.type
        if not (isinstance(thunk, core_types.PureArrow) and thunk.domain == core_types.UNIT):
            return definition
        if not isinstance(type_in_lambda_q(thunk.codomain), types.Circ):
            return definition
        call = core.Application(core.Constant(definition), core.Void())
        return core.Definition(
            definition.name, thunk.codomain, lambda: call, definition.origin, definition.exact
        )

    @cached_property
    def _in_lambda_q(self) -> terms.Definition | None:
        """The term as a circuit or a state of λ_Q, if it is one."""
        definition = self._definition
        if isinstance(definition, terms.Definition):
            return (
                definition if isinstance(definition.type, types.Circ | types.QuantumType) else None
            )
        if isinstance(definition.origin, terms.Definition):
            return Term(definition.origin)._in_lambda_q
        gate = self._in_core
        found = type_in_lambda_q(gate.type) if gate.type else None
        return checked(definition.name, terms.CoreTerm(gate, found)) if found else None

    @property
    def _widths(self) -> tuple[int, int] | None:
        """The qubits that go into the term's circuit, and those that come out."""
        if isinstance(self._form, Imported):
            return self._form.circuit.inputs, self._form.circuit.width
        found = self._in_lambda_q and self._in_lambda_q.type
        if isinstance(found, types.Circ):
            return found.domain.width, found.codomain.width
        return (0, found.width) if isinstance(found, types.QuantumType) else None

    def _show(self, notation: Notation) -> str:
        """`term : type`, or the name in place of a term that is too long to read."""
        match self._form:
            case core.Definition(body=body):
                text = core_printing.show_expression(body, notation)
            case terms.Definition(written=written):
                text = printing.show_term(written, notation)
            case Imported(circuit=circuit):
                short = len(circuit.operations) <= _MOST_SHOWN_GATES
                text = printing.show_term(definition_of(circuit).written, notation) if short else ""
            case other:
                assert_never(other)
        if not text or len(text) > _MOST_SHOWN_CHARACTERS:
            remark = "(too long to show)"
            text = f"{self._name} {remark}"
            if notation == "latex":
                text = rf"{latex_name(self._name)}\ \text{{{remark}}}"
        return escaped(f"{text} : {self.type._show(notation)}" if self.type else text)

    def __str__(self) -> str:
        return self._show("unicode")

    def __repr__(self) -> str:
        typed = f" : {self.type}" if self.type else ""
        return f"<Term {escaped_line(self._name)}{typed}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._show('latex')}$"


def checked(name: str, written: terms.Term) -> terms.Definition:
    """A closed term of λ_Q as a definition of its own."""
    body, found = checking.check(written, None)
    return terms.Definition.checked(name, found, written, body)
