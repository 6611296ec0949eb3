"""The translation of types.

A ⊸ B becomes 𝕌 → (A → B). The paper's 𝕌 → (A ⇒ B) would let a superposition of functions reach
`ctl`, whose idle branch would then have the weight of that superposition for its norm.
"""

from typing import assert_never

from lamq.core import types as core
from lamq.lambda_q import types
from lamq.limits import CORE_WIDTH


def translate_type(type: types.Type) -> core.Type:
    match type:
        case types.Unit():
            return core.UNIT
        case types.Bit():
            return core.BIT
        case types.Qbit():
            return core.QBIT
        case types.Product(left, right):
            return core.Product(translate_type(left), translate_type(right))
        case types.Arrow(domain, codomain):
            return core.PureArrow(translate_type(domain), translate_type(codomain))
        case types.Circ():
            return core.PureArrow(core.UNIT, opened_type(type))
        case types.Tensor(parts):
            CORE_WIDTH.enforce(type.width, "the translation of this register")
            result = translate_type(parts[-1])
            for part in reversed(parts[:-1]):
                result = core.tensor(translate_type(part), result)
            return result
    assert_never(type)


def opened_type(circuit: types.Circ) -> core.PureArrow:
    return core.PureArrow(translate_type(circuit.domain), translate_type(circuit.codomain))
