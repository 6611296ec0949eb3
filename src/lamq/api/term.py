"""`Term`: a core term, a term of λ_Q or a flat circuit, and the ways in which it is viewed."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, assert_never

from lamq.angles import Parameter, unbound
from lamq.api import composition, drawing
from lamq.api.distribution import Distribution
from lamq.api.foreign import circuit_or_state
from lamq.api.imported import Imported
from lamq.api.parameters import read_settings
from lamq.api.pickling import Picklable, Recipe
from lamq.circuit.flat import Circuit
from lamq.circuit.passes import binding
from lamq.compile.from_term import circuit_of
from lamq.compile.to_term import definition_of, gate_of, type_of
from lamq.core import expressions as core
from lamq.core import printing as core_printing
from lamq.core import types as core_types
from lamq.diagnostics import escaped, escaped_line
from lamq.errors import InputError
from lamq.lambda_q import checking, printing, terms, types
from lamq.lambda_q.core_terms import type_in_lambda_q
from lamq.lambda_q.error_analysis import opened_bound
from lamq.lambda_q.parameters import bound, parameters_of
from lamq.lambda_q.translation import opened, translate
from lamq.limits import WIRES
from lamq.nodes import lazy_property
from lamq.notation import Notation, latex_name
from lamq.process import without_collection
from lamq.syntax.context import Definition
from lamq.syntax.namespace import prelude
from lamq.syntax.parser import make_source
from lamq.syntax.query import check_query
from lamq.syntax.source import program_of
from lamq.syntax.values import state_of, with_values

if TYPE_CHECKING:
    from lamq.core.derivation import Derivation
    from lamq.verify.originals import Original

EXPRESSION = "<expression>"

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

    # Otherwise NumPy would take `array >> term` for a shift of each entry.
    __array_ufunc__ = None

    def __init__(
        self, form: core.Definition | terms.Definition | Imported, recipe: Recipe | None = None
    ) -> None:
        self._form = form
        self._recipe = recipe or Recipe(Term, (form,))
        # The term that this one was bound from, whose circuit is compiled once for all values.
        self._unbound: tuple[Term, dict[str, float]] | None = None

    @property
    def type(self) -> TermType | None:
        """The type, or None for a core term that has none."""
        found = type_of(self._form.circuit) if isinstance(self._form, Imported) else self._form.type
        return _shown_type(found) if found else None

    @property
    def num_qubits(self) -> int | None:
        """The wires of the term's circuit, fresh ones included; None if it has no circuit."""
        return self._widths and self._widths[1]

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its unbound parameters, in the order of Qiskit's `circuit.parameters`."""
        return self._parameters

    def bind(self, values: object) -> "Term":
        """The term with numbers for its parameters. It is not checked or compiled again.

        `values` maps names, `Parameter`s or symbols to numbers, and may leave some out. Or it is a
        sequence with a number for each of `parameters`.
        """
        if not (given := read_settings(values, self._parameters)):
            return self
        recipe = Recipe(Term.bind, (self, given))
        if isinstance(self._form, Imported):
            term = Term(self._form.bound(given), recipe)
        else:
            assert isinstance(self._form, terms.Definition)
            term = Term(bound(self._form, given), recipe)
            term._unbound = self, given
        left = self._parameters if len(given) < len(self._parameters) else ()
        term._parameters = tuple([name for name in left if name not in given])
        return term

    @without_collection()
    def source(self) -> str:
        """A whole `.lq` file whose `main` is this term."""
        return program_of(self._definition)

    def derivation(self) -> Proof:
        """The proof that the term has its type; for a term of λ_Q, that its translation does."""
        from lamq.core.checking import check

        definition = as_bound_term(self)._definition
        in_core = translate(definition) if isinstance(definition, terms.Definition) else definition
        if in_core.type is None:
            raise InputError(f"`{definition.name}` has no type, and so no derivation")
        return Proof(check(in_core.body, in_core.type), Recipe(Term.derivation, (self,)))

    def draw(self) -> str:
        """The circuit's diagram as text, with its gate count and depth."""
        circuit = circuit_of_term(self)
        return drawing.Drawing(f"{drawing.diagram(circuit)}\n{drawing.summary(circuit)}")

    def on(self, wires: int | Iterable[int], *, width: int | None = None) -> "Term":
        """The circuit on these wires, of `width` in all.

        Without a width it has as few as it can, and `>>` widens it to fit its neighbours.
        """
        listed = wires if isinstance(wires, Iterable) else [wires]
        places = tuple([whole_number("a wire", wire, 0) for wire in islice(listed, WIRES.most + 1)])
        width = None if width is None else whole_number("`width`", width, 1)
        WIRES.enforce(max(len(places), max(places, default=0) + 1, width or 0), "this circuit")
        placed = composition.on_wires(self._operand, places, width)
        return composed(placed, Recipe(partial(Term.on, width=width), (self, places)))

    def __rshift__(self, other: object) -> "Term":
        """This circuit, and then the other."""
        after = as_term(other, "the right operand of `>>`", kept=True)
        chain = composition.chained(self._operand, after._operand)
        return composed(chain, Recipe(operator.rshift, (self, after)))

    def __rrshift__(self, other: object) -> "Term":
        return as_term(other, "the left operand of `>>`", kept=True) >> self

    def __call__(self, *arguments: object) -> "Term":
        """The application of this function or circuit. Several arguments form a tuple."""
        given = [as_term(each, kept=True) for each in arguments]
        names = ["x"] if len(given) == 1 else [f"x{k}" for k in range(1, len(given) + 1)]
        named = {name: term._as_value(name) for name, term in zip(names, given, strict=True)}
        # Qubits pass through a circuit of λ_Q without leaving that language for the core.
        on_qubits = self._widths and all(each._widths and not each._widths[0] for each in given)
        at = " @ " if on_qubits and given and not isinstance(self._form, core.Definition) else ""
        source = make_source("<python>", f"f{at}({', '.join(names)})")
        applied = check_query(source, with_values(prelude(), {"f": self._as_value("f"), **named}))
        return Term(applied, Recipe(Term.__call__, (self, *given)))

    def _as_value(self, name: str) -> Definition:
        """The definition that a text mentions, when it knows the term by this name."""
        if isinstance(self._form, core.Definition):
            return self._form
        if gate := composition.as_predefined(self._operand):
            return gate
        return (
            definition_of(self._form.circuit, name)
            if isinstance(self._form, Imported)
            else self._form
        )

    @lazy_property
    def _parameters(self) -> tuple[str, ...]:
        match self._form:
            case Imported(circuit=circuit):
                found = circuit.parameters
            case terms.Definition():
                found = parameters_of(self._form)
            case core.Definition():
                return ()
            case other:
                assert_never(other)
        return tuple([parameter.name for parameter in sorted(found)])

    @lazy_property
    def _operand(self) -> composition.Operand:
        """The term within a larger one. A gate or an expression is written in place, and anything
        else is mentioned by its name."""
        match self._form:
            case terms.Definition() if self._unbound and self._unbound[0]._operand.widens:
                size = self._unbound[0]._operand.size
                return composition.Operand(self._form, self._form.written, size, widens=True)
            case Imported(circuit=circuit):
                return composition.operand_of(in_lambda_q(self), gate_of(circuit))
            case terms.Definition() as definition:
                span = None if definition.in_prelude else definition.written.span
                unnamed = span and span.source.name == EXPRESSION
                return composition.operand_of(definition, definition.written if unnamed else None)
            case core.Definition(origin=origin):
                definition = in_lambda_q(self)
                return composition.operand_of(definition, None if origin else definition.written)
            case other:
                assert_never(other)

    @lazy_property
    def _circuit(self) -> Circuit:
        if isinstance(self._form, Imported):
            return self._form.circuit
        if self._unbound:
            return binding.bind(self._unbound[0]._circuit, self._unbound[1])
        with without_collection():
            return circuit_of(in_lambda_q(self))

    @property
    def _name(self) -> str:
        return "main" if isinstance(self._form, Imported) else self._form.name

    @property
    def _original(self) -> "Original | None":
        return self._form.original if isinstance(self._form, Imported) else None

    @lazy_property
    def _definition(self) -> Definition:
        """The term as syntax. A circuit is written out in λ_Q only for what needs that."""
        return definition_of(self._form.circuit) if isinstance(self._form, Imported) else self._form

    @lazy_property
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
        name, origin, exact = definition.name, definition.origin, definition.exact
        bound = opened_bound(definition.bound)
        return core.Definition(name, thunk.codomain, lambda: call, origin, exact, lambda: bound)

    @lazy_property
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


def as_term(operand: object, subject: str = "the argument", *, kept: bool = False) -> Term:
    """`subject` names the operand in errors. `kept` says that the term outlives the call."""
    if isinstance(operand, Term):
        return operand
    found = circuit_or_state(operand, subject, kept=kept)
    return Term(found) if isinstance(found, Imported) else _state(found, subject)


def as_bound_term(operand: object) -> Term:
    """A term from which numbers can be had."""
    if (term := as_term(operand))._parameters:
        raise unbound(map(Parameter, term._parameters))
    return term


def _state(state: Distribution, subject: str) -> Term:
    width, amplitudes = state._as_state(subject)
    return Term(state_of("state", amplitudes, width), Recipe(_state, (state, subject)))


def composed(operand: composition.Operand, recipe: Recipe) -> Term:
    term = Term(operand.definition, recipe)
    term._operand = operand
    return term


def in_lambda_q(term: Term) -> terms.Definition:
    """The term as a circuit or a state."""
    if term._in_lambda_q is None:
        raise _no_circuit(term)
    return term._in_lambda_q


def widths_of(term: Term) -> tuple[int, int]:
    if (widths := term._widths) is None:
        raise _no_circuit(term)
    return widths


def circuit_of_term(term: Term) -> Circuit:
    return term._circuit


def _no_circuit(term: Term) -> InputError:
    remark = f"its type is `{term.type}`" if term.type else "it has no type"
    return InputError(
        f"`{term._name}` is not a circuit: {remark}",
        hint="a circuit is a `def` of type `A -o B` or a `term` of type `A -> B`, where A and "
        "B are tensors of `qbit`, or a state of such a type",
    )


def whole_number(subject: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{subject} is a whole number, {least} or more, not {value!r:.40}")
    return int(value)


def checked(name: str, written: terms.Term) -> terms.Definition:
    """A closed term of λ_Q as a definition of its own."""
    body, found = checking.check(written, None)
    return terms.Definition.checked(name, found, written, body)
