"""`pauli` and `pauli_rotation`: templates of the prelude that are built here, at any width."""

from collections.abc import Sequence
from dataclasses import dataclass

from lamq.angles import Angle
from lamq.diagnostics import Span
from lamq.errors import TypeCheckError
from lamq.gates import KINDS, Gate
from lamq.lambda_q import checking, terms
from lamq.lambda_q.checking.circuits import gate_type
from lamq.limits import WIRES
from lamq.syntax import numbers
from lamq.syntax.context import INSTANCE_COST, Budget
from lamq.syntax.data import Data, show_data


@dataclass(frozen=True)
class PauliTemplate:
    name: str
    rotates: bool

    def instance(self, arguments: Sequence[Data], budget: Budget, span: Span) -> terms.Definition:
        example = f'{self.name}["XIZ"{", t" * self.rotates}]'
        if len(arguments) != 1 + self.rotates:
            wanted = "a string and an angle" if self.rotates else "a string"
            title = f"`{self.name}` takes {wanted} in square brackets"
            raise TypeCheckError(title, (span, ""), hint=f"write it as in `{example}`")
        key = self, tuple(arguments)
        if not isinstance(definition := budget.instances.get(key), terms.Definition):
            letters = _letters(arguments[0], span, example)
            support = {wire: letter for wire, letter in enumerate(letters) if letter != "I"}
            budget.spend(INSTANCE_COST["def"] + len(support) + len(letters) // 100, span)
            if self.rotates:
                written = _rotation(support, numbers.as_angle(arguments[1], span))
            else:
                written = terms.Chain(tuple([_on(Gate(p), wire) for wire, p in support.items()]))
            name, shape = (
                f"{self.name}[{', '.join(map(show_data, arguments))}]",
                gate_type(len(letters)),
            )
            body = checking.check(written, shape)[0]
            definition = terms.Definition.checked(name, shape, written, body, in_prelude=True)
            budget.instances[key] = definition
        return definition


TEMPLATES = PauliTemplate("pauli", rotates=False), PauliTemplate("pauli_rotation", rotates=True)


def _letters(value: Data, span: Span, example: str) -> str:
    hint = f"there is one letter for each wire, as in `{example}`"
    if not isinstance(value, str):
        raise numbers.mismatch("a string of Pauli letters", value, span, hint)
    if not value or value.strip("IXYZ"):
        label = f"this has {show_data(value.strip('IXYZ')[0])}" if value else "this has none"
        raise TypeCheckError(
            "the Pauli letters are `I`, `X`, `Y` and `Z`", (span, label), hint=hint
        )
    WIRES.enforce(len(value), "this Pauli string", span)
    return value


def _on(gate: Gate, *wires: int) -> terms.Term:
    """Wires beyond the gate's own come first, as controls."""
    term: terms.Term = terms.Primitive(gate)
    return terms.On(terms.Control(term) if len(wires) > gate.width else term, wires)


def _rotation(support: dict[int, str], angle: Angle) -> terms.Term:
    """One wire turns, between controlled gates that spread its letter into the whole product.

    No wire changes its basis, so a basis state never has more than two summands on the way.
    """
    if not support:
        return terms.Phase(-angle / 2, terms.Chain(()))
    for wires in list(support), list(support)[::-1]:
        if (name := "R" + "".join([support[wire] for wire in wires])) in KINDS:
            return _on(Gate(name, (angle,)), *wires)
    pivot = next((wire for wire, letter in support.items() if letter != "Z"), max(support))
    others = [wire for wire in support if wire != pivot]
    if support[pivot] == "Z":
        spread = [_on(Gate("X"), wire, pivot) for wire in others]
    else:
        spread = [_on(Gate(support[wire]), pivot, wire) for wire in others]
    turn = _on(Gate("R" + support[pivot], (angle,)), pivot)
    return terms.Chain((*spread, turn, *reversed(spread)))
