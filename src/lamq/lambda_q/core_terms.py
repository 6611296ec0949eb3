"""Which types of the core λ_Q can use: tensors of qubits, and gates between them."""

from lamq.core import types as core
from lamq.lambda_q import types


def type_in_lambda_q(unitary: core.Type) -> types.Circ | types.QuantumType | None:
    if isinstance(unitary, core.PureArrow):
        domain, codomain = _quantum(unitary.domain), _quantum(unitary.codomain)
        return types.Circ(domain, codomain) if domain and codomain else None
    return _quantum(unitary)


def _quantum(unitary: core.Type) -> types.QuantumType | None:
    return _spanned(unitary) if isinstance(unitary, core.Sharp) else None


def _spanned(unitary: core.Type) -> types.QuantumType | None:
    """The quantum type whose basis is that of a type, as ♯(𝔹 × 𝔹) is qbit ⊗ qbit."""
    match unitary:
        case core.Sharp(inner):
            return _spanned(inner)
        case core.Product(left, right):
            first, second = _spanned(left), _spanned(right)
            return types.tensor([first, second]) if first and second else None
    return types.QBIT if unitary == core.BIT else None
