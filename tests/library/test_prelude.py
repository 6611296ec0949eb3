import numpy as np
import pytest
from qiskit.circuit import library
from qiskit.quantum_info import Operator

import lamq

ANGLE = 0.3
GATES = {
    **{
        name: getattr(library, f"{name}Gate")()
        for name in ("CX", "CY", "CZ", "CH", "CS", "CCX", "CCZ")
    },
    **{name: getattr(library, f"{name}Gate")() for name in ("Sdg", "Tdg", "SXdg")},
    **{
        f"{name}[{ANGLE}]": getattr(library, f"{name}Gate")(ANGLE) for name in ("CRX", "CRY", "CRZ")
    },
    f"CP[{ANGLE}]": library.CPhaseGate(ANGLE),
    "CSWAP": library.CSwapGate(),
    "MCX[0]": library.XGate(),
    "MCX[4]": library.MCXGate(4),
    "MCZ[3]": library.MCPhaseGate(np.pi, 3),
    "reverse[1]": library.IGate(),
    "reverse[4]": library.PermutationGate([3, 2, 1, 0]),
    "reverse[5]": library.PermutationGate([4, 3, 2, 1, 0]),
}


def unitary(expression):
    return lamq.unitary(lamq.parse(expression))


@pytest.mark.parametrize("expression", GATES)
def test_gates_are_qiskits(expression):
    assert np.allclose(unitary(expression), Operator(GATES[expression]).reverse_qargs().data)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_families(n):
    identity, uniform = np.eye(2**n), np.full(2**n, 2 ** (-n / 2))
    signs = [[(-1) ** (x & y).bit_count() for x in range(2**n)] for y in range(2**n)]
    assert np.allclose(unitary(f"hadamards[{n}]"), signs * uniform)
    assert np.allclose(unitary(f"fourier[{n}]"), np.fft.ifft(identity, norm="ortho"))
    assert np.allclose(unitary(f"diffusion[{n}]"), 2 * np.outer(uniform, uniform) - identity)
    assert np.allclose(unitary(f"ghz[{n}]")[:, 0], (identity[0] + identity[-1]) / np.sqrt(2))
