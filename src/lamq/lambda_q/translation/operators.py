"""The core terms that gates and `ctl` become."""

from functools import lru_cache

import numpy as np

from lamq.core import expressions as core
from lamq.core import types as unitary
from lamq.core.bounds import Bound, call
from lamq.core.expressions import Application, Expression, Injection, Lambda, Pair, Variable
from lamq.gates import Gate, Matrix
from lamq.lambda_q import terms, types
from lamq.lambda_q.actions import Action, gate_action
from lamq.lambda_q.error_analysis import array_error, gate_error
from lamq.lambda_q.printing import show_term
from lamq.lambda_q.translation.types import opened_type
from lamq.scalars import ONE


@lru_cache(maxsize=1024)
def gate_definition(gate: Gate | Matrix) -> core.Definition:
    """Ū. On one qubit it is the paper's term, zero entries included."""
    name = show_term(terms.Primitive(gate), "source") if isinstance(gate, Gate) else "U"
    if gate.width > 1:
        return tabulated(name, gate_action(gate), exact=gate.exact)

    def arm(column: int, variable: str) -> Expression:
        sides = (Injection(side, Variable(variable)) for side in (0, 1))
        entries = (row[column] for row in gate.rows)
        return core.Addition(tuple(map(core.Scaling, entries, sides)))

    body = Lambda("x", core.Match(Variable("x"), "x1", arm(0, "x1"), "x2", arm(1, "x2")))
    shape = unitary.PureArrow(unitary.QBIT, unitary.QBIT)
    bound = Bound(0.0, call(Bound(gate_error(gate, in_core=True))))
    return core.Definition(name, shape, lambda: body, None, gate.exact, lambda: bound)


def tabulated(name: str, action: Action, *, exact: bool) -> core.Definition:
    """A gate on qbit^n as a match on kets, with an arm for each column."""

    def bits(index: int) -> str:
        return f"{index:0{action.width}b}"

    def arm(index: int) -> Expression:
        summands = [
            core.ket(bits(row)) if entry == ONE else core.Scaling(entry, core.ket(bits(row)))
            for row, entry in action.column(index)
        ]
        return summands[0] if len(summands) == 1 else core.Addition(tuple(summands))

    def body() -> Expression:
        arms = tuple((bits(index), arm(index)) for index in range(2**action.width))
        return Lambda("x", core.KetMatch(Variable("x"), arms, None))

    def bound() -> Bound:
        array = np.zeros((2**action.width,) * 2, dtype=np.complex128)
        for index in range(len(array)):
            for row, entry in action.column(index):
                array[row, index] = complex(entry)
        return Bound(0.0, call(Bound(array_error(array))))

    shape = opened_type(types.Circ(types.register(action.width), types.register(action.width)))
    return core.Definition(name, shape, body, None, exact, Bound if exact else bound)


@lru_cache(maxsize=1024)
def control_definition(target: types.QuantumType, on_one: bool) -> core.Definition:
    """The paper's control operator, of type (A → A) → (qbit ⊗ A → qbit ⊗ A).

    As printed it applies f in the `inl` arm, which is |0⟩; that is `nctl`.
    """

    def arm(side: int, variable: str) -> Expression:
        rest = Application(Variable("f"), Variable("y")) if side == on_one else Variable("y")
        return Pair(Injection(side, Variable(variable)), rest)

    test = core.Match(Variable("x"), "z1", arm(0, "z1"), "z2", arm(1, "z2"))
    body = Lambda("f", Lambda("z", core.LetPair("x", "y", Variable("z"), test)))
    whole = types.tensor([types.QBIT, target])
    inner, outer = opened_type(types.Circ(target, target)), opened_type(types.Circ(whole, whole))
    # The controlled gate has the error of the gate.
    bound = Bound(0.0, lambda gate, _: Bound(0.0, gate))
    name, shape = "ctl" if on_one else "nctl", unitary.PureArrow(inner, outer)
    return core.Definition(name, shape, lambda: body, find_bound=lambda: bound)
