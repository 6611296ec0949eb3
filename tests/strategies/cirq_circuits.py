"""Random unitary Cirq circuits: most of Cirq's gates, with controls, tags and subcircuits."""

import cirq
import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

exponents = st.sampled_from([1, -1, 0.5, -0.5, 0.25, -0.25, 0, 2, 3, 1 / 3]) | st.floats(-5, 5)
shifts = st.sampled_from([0, 0, -0.5]) | st.floats(-1, 1)
radians = exponents.map(lambda half_turns: half_turns * np.pi) | st.floats(-7, 7)
phases = radians.map(lambda angle: np.exp(1j * angle))
seeds = st.integers(0, 2**16)
paulis = st.sampled_from([cirq.X, cirq.Y, cirq.Z])

POWERS = {
    1: [cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate, cirq.HPowGate],
    2: [
        cirq.CXPowGate,
        cirq.CYPowGate,
        cirq.CZPowGate,
        cirq.XXPowGate,
        cirq.YYPowGate,
        cirq.ZZPowGate,
        cirq.SwapPowGate,
        cirq.ISwapPowGate,
    ],
    3: [cirq.CCXPowGate, cirq.CCYPowGate, cirq.CCZPowGate],
}
QUBIT_KINDS = [
    lambda k: cirq.LineQubit(3 * k - 2),
    lambda k: cirq.GridQubit(k % 2, -k),
    lambda k: cirq.NamedQubit(["out", "anc", "q10", "q9", "let", "a b"][k % 6] + "_" * (k // 6)),
]


def _angles(count):
    return st.lists(radians, min_size=count, max_size=count)


def _pauli_strings(width, letters="IXYZ", coefficients=phases):
    words = st.text(letters, min_size=width, max_size=width)
    return st.builds(cirq.DensePauliString, words, coefficient=coefficients)


def _clifford(width, seed):
    domain = {cirq.H: 1, cirq.S: 1} | ({cirq.CNOT: 2} if width > 1 else {})
    qubits = cirq.LineQubit.range(width)
    circuit = cirq.testing.random_circuit(qubits, 6, 1, domain, random_state=seed)
    return cirq.CliffordGate.from_op_list(list(circuit.all_operations()), qubits)


def _of_any_width(width):
    return [
        seeds.map(lambda s: cirq.MatrixGate(cirq.testing.random_unitary(2**width, random_state=s))),
        seeds.map(lambda seed: _clifford(width, seed)),
        _angles(2**width).map(cirq.DiagonalGate),
        _pauli_strings(width),
        st.builds(
            cirq.PauliStringPhasorGate,
            _pauli_strings(width, "XYZ", st.sampled_from([1, -1])),
            exponent_neg=exponents,
            exponent_pos=exponents,
        ),
        st.permutations(range(width)).map(cirq.QubitPermutationGate),
        st.builds(cirq.QuantumFourierTransformGate, st.just(width), without_reverse=st.booleans()),
        st.builds(cirq.PhaseGradientGate, num_qubits=st.just(width), exponent=exponents),
        st.just(cirq.IdentityGate(width)),
    ]


_OF_WIDTH = {
    1: [
        st.sampled_from([cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.T]),
        st.sampled_from(cirq.SingleQubitCliffordGate.all_single_qubit_cliffords),
        *(radians.map(rotation) for rotation in (cirq.rx, cirq.ry, cirq.rz)),
        st.builds(
            cirq.PhasedXPowGate, phase_exponent=exponents, exponent=exponents, global_shift=shifts
        ),
        st.builds(
            cirq.PhasedXZGate,
            x_exponent=exponents,
            z_exponent=exponents,
            axis_phase_exponent=exponents,
        ),
    ],
    2: [
        st.sampled_from([cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP]),
        radians.map(cirq.ms),
        st.builds(cirq.FSimGate, radians, radians),
        _angles(5).map(lambda angles: cirq.PhasedFSimGate(*angles)),
        _angles(4).map(cirq.TwoQubitDiagonalGate),
        st.builds(
            cirq.PhasedISwapPowGate,
            phase_exponent=exponents,
            exponent=exponents,
            global_shift=shifts,
        ),
        st.builds(
            cirq.PauliInteractionGate,
            paulis,
            st.booleans(),
            paulis,
            st.booleans(),
            exponent=exponents,
        ),
    ],
    3: [
        st.sampled_from([cirq.CCX, cirq.CCZ, cirq.CSWAP]),
        _angles(8).map(cirq.ThreeQubitDiagonalGate),
    ],
}


def _gates(width):
    powers = [st.builds(kind, exponent=exponents, global_shift=shifts) for kind in POWERS[width]]
    return st.one_of(*_OF_WIDTH[width], *powers, *_of_any_width(width))


GATES = {0: phases.map(cirq.GlobalPhaseGate)} | {width: _gates(width) for width in POWERS}


def _control_values(count):
    def of_length(elements):
        return st.lists(elements, min_size=count, max_size=count)

    cases = st.lists(of_length(st.sampled_from([0, 1])), min_size=1, max_size=3)
    return of_length(st.sampled_from([1, 0, (0, 1)])) | cases.map(cirq.SumOfProducts)


def _has_matrix(call):
    """Cirq 1.8.0 fails on a one-qubit subcircuit that has a phase, so there is no reference."""
    try:
        cirq.unitary(call)
    except ValueError:
        return False
    return True


@st.composite
def _operations(draw, qubits, depth):
    qubits = draw(st.permutations(qubits))
    kind = draw(st.sampled_from(["gate"] * 4 + ["control", "subcircuit", "tag"] * (depth > 0)))
    if kind == "control" and qubits:
        count = draw(st.integers(1, min(2, len(qubits))))
        inner = draw(_operations(qubits[count:], depth - 1))
        return cirq.ControlledOperation(qubits[:count], inner, draw(_control_values(count)))
    if kind == "subcircuit":
        inner = cirq.FrozenCircuit(draw(st.lists(_operations(qubits, depth - 1), max_size=3)))
        moved = dict(zip(qubits, draw(st.permutations(qubits)), strict=True))
        call = cirq.CircuitOperation(inner, draw(st.integers(-2, 2)), moved)
        return call if len(call.qubits) != 1 or _has_matrix(call) else reject()
    if kind == "tag":
        return draw(_operations(qubits, depth - 1)).with_tags("tag")
    width = draw(st.sampled_from([w for w in (1, 1, 2, 2, 3, 0) if w <= len(qubits)]))
    return draw(GATES[width]).on(*qubits[:width])


@st.composite
def cirq_circuits(draw, max_qubits=4, max_operations=6):
    """A circuit on one qubit at least, whose meaning is `cirq.unitary(circuit)`."""
    width = draw(st.integers(1, max_qubits))
    qubits = list(map(draw(st.sampled_from(QUBIT_KINDS)), range(width)))
    circuit = cirq.Circuit(draw(st.lists(_operations(qubits, 2), max_size=max_operations)))
    return circuit if circuit.all_qubits() else circuit + cirq.I(qubits[0])
