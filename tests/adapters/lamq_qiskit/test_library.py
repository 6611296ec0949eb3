"""Qiskit's circuit library, against `Operator`."""

import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, PowerModifier
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Pauli,
    SparseObservable,
    SparsePauliOp,
    random_clifford,
    random_hermitian,
    random_unitary,
)
from scipy.linalg import block_diag

from lamq.engines.evaluation import matrix
from lamq_qiskit.reading import read
from lamq_qiskit.writing import write
from qiskit_views import assert_equal, cx_count, holding, operator

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning",
    "ignore::PendingDeprecationWarning",
    "ignore::UserWarning",
    "ignore::scipy.sparse.SparseEfficiencyWarning",
)


def newer(name):
    return getattr(lib, name, None) or pytest.skip(f"this Qiskit has no {name}")


def unitary(size, seed=1):
    return random_unitary(size, seed=seed).data


def evolution(labels, kind=SparsePauliOp):
    terms = [(label, 0.1 * (k + 1)) for k, label in enumerate(labels.split())]
    return lib.PauliEvolutionGate(kind.from_list(terms), 0.7)


GATES = {
    "diagonal": lambda: lib.DiagonalGate(np.exp(1j * np.arange(8) ** 2).tolist()),
    "multiplexer": lambda: lib.UCGate([unitary(2, seed) for seed in range(4)]),
    "multiplexed RX": lambda: lib.UCRXGate([0.1, 0.2, 0.3, 0.5]),
    "isometry": lambda: lib.Isometry(unitary(8)[:, :2], 0, 0),
    "state": lambda: lib.StatePreparation(unitary(8)[0]),
    "state by label": lambda: lib.StatePreparation("+r1"),
    "uniform": lambda: newer("UniformSuperpositionGate")(5, 3),
    "linear": lambda: lib.LinearFunction([[1, 1, 0], [0, 1, 1], [0, 0, 1]]),
    "Clifford": lambda: random_clifford(4, seed=1),
    "permutation": lambda: lib.PermutationGate([2, 0, 1, 4, 3]),
    "Pauli": lambda: lib.PauliGate("XIYZ"),
    "Pauli rotation": lambda: lib.PauliProductRotationGate(Pauli("-XYZ"), 0.3),
    "evolution": lambda: evolution("XXI YYI ZZZ III"),
    "evolution of projectors": lambda: evolution("0+r Z-Y 1II", SparseObservable),
    "controlled evolution": lambda: evolution("XX ZZ II").control(2, ctrl_state=1),
    "Hamiltonian": lambda: lib.HamiltonianGate(random_hermitian(4, seed=1), 0.3),
    "RV": lambda: lib.RVGate(0.1, 0.2, 0.3),
    "Mølmer-Sørensen": lambda: lib.MSGate(3, 0.3),
    "QFT": lambda: lib.QFTGate(4),
    "inverse QFT": lambda: lib.QFTGate(4).inverse(),
    "controlled QFT": lambda: lib.QFTGate(3).control(1, annotated=False),
    "and": lambda: lib.AndGate(3, [1, -1, 0]),
    "or": lambda: lib.OrGate(3),
    "xor": lambda: lib.BitwiseXorGate(3, 5),
    "inner product": lambda: lib.InnerProductGate(2),
    "half adder": lambda: lib.HalfAdderGate(2),
    "full adder": lambda: lib.FullAdderGate(1),
    "modular adder": lambda: lib.ModularAdderGate(2),
    "multiplier": lambda: lib.MultiplierGate(1),
    "comparator": lambda: lib.IntegerComparatorGate(3, 5),
    "quadratic form": lambda: lib.QuadraticFormGate(2, [[1, 0], [1, 1]], [1, 1], 1),
    "polynomial rotation": lambda: lib.PolynomialPauliRotationsGate(3, [0.1, 0.2, 0.3]),
    "reciprocal": lambda: lib.ExactReciprocalGate(3, 0.1),
    "graph state": lambda: lib.GraphStateGate([[0, 1, 1], [1, 0, 0], [1, 0, 0]]),
    "phase oracle": lambda: lib.PhaseOracleGate("a & (b | ~c)"),
    "many targets, X": lambda: lib.MCMTGate(lib.XGate(), 3, 2, ctrl_state=2),
    "many targets, H": lambda: lib.MCMTGate(lib.HGate(), 2, 2, ctrl_state=1),
    "MCX": lambda: lib.MCXGate(5, ctrl_state=3),
    "MCX, Gray code": lambda: lib.MCXGrayCode(3),
    "MCX, clean ancilla": lambda: lib.MCXVChain(3),
    "MCX, dirty ancilla": lambda: lib.MCXVChain(3, dirty_ancillas=True),
    "C4X": lambda: lib.C4XGate(ctrl_state=3),
    "MCP": lambda: lib.MCPhaseGate(0.3, 3, ctrl_state=1),
    "open cu": lambda: lib.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
    "controlled cu": lambda: lib.CUGate(0.1, 0.2, 0.3, 0.4).control(1, annotated=False),
    "controlled matrix": lambda: lib.UnitaryGate(unitary(4)).control(1, annotated=False),
    "controlled CX matrix": lambda: lib.UnitaryGate(lib.CXGate()).control(1, annotated=True),
    "controlled phase": lambda: lib.GlobalPhaseGate(0.3).control(2, ctrl_state=0, annotated=False),
    "modifiers": lambda: AnnotatedOperation(
        lib.HGate(),
        [ControlModifier(2, 1), PowerModifier(0.5), ControlModifier(1, 0), InverseModifier()],
    ),
    "Grover": lambda: lib.grover_operator(holding(lib.CCZGate())),
    "phase estimation": lambda: lib.phase_estimation(2, holding(lib.TGate())),
    "ansatz": lambda: lib.EfficientSU2(2, reps=1).assign_parameters(np.arange(8)),
}


@pytest.mark.parametrize("name", GATES)
def test_a_library_gate_keeps_its_matrix_and_gains_no_cx(name):
    gate = GATES[name]()
    circuit = gate if isinstance(gate, QuantumCircuit) else holding(gate)
    flat, expected = read(circuit), operator(circuit)
    assert_equal(matrix(flat), expected)
    assert_equal(operator(write(flat)), expected)
    # The transpiler makes another operator of the first, and fails on the second.
    if name not in ("multiplier", "MCX, dirty ancilla"):
        assert cx_count(write(flat)) <= cx_count(circuit)


@pytest.mark.parametrize("labels", ["XZI IZZ ZIZ", "0+ XZ", "0I XI", "+0 1r"])
def test_an_evolution_is_exact_where_its_terms_do_not_commute(labels):
    circuit = holding(evolution(labels, SparseObservable))
    assert_equal(matrix(read(circuit)), operator(circuit))


def turns(angle, count):
    return [lib.RXGate(angle * k).to_matrix() for k in range(count)]


def diagonal(angle):
    return np.exp(1j * (np.arange(64) == 5) * angle + 0.3j)


@pytest.mark.parametrize(
    ("gate", "stated"),
    [
        (lib.DiagonalGate(diagonal(3e-9).tolist()), np.diag(diagonal(3e-9))),
        (lib.UCGate(turns(2e-9, 4), mux_simp=False), block_diag(*turns(2e-9, 4))),
        (lib.UCRXGate([0] * 31 + [2e-9]), block_diag(np.eye(62), turns(2e-9, 2)[1])),
    ],
    ids=["diagonal", "multiplexer", "multiplexed RX"],
)
def test_a_gate_whose_definition_neglects_small_angles_is_read_by_its_data(gate, stated):
    expected = operator(holding(lib.UnitaryGate(stated)))
    assert np.abs(matrix(read(holding(gate))) - expected).max() < 1e-10


def test_a_controlled_matrix_is_not_read_by_an_approximate_definition():
    gate = lib.UnitaryGate(lib.RXXGate(4e-5)).control(1, annotated=False)
    gate.definition = QuantumCircuit(3)
    with pytest.warns(UserWarning, match="only approximates"):
        flat = read(holding(gate))
    assert_equal(matrix(flat), operator(holding(lib.RXXGate(4e-5).control(1, annotated=True))))


@pytest.mark.parametrize("name", ["isometry", "state"])
def test_an_isometry_whose_definition_misses_its_columns_gets_a_warning(name):
    gate = GATES[name]()
    with warnings.catch_warnings(action="error", category=UserWarning):
        read(holding(gate))
    gate.definition.rx(1e-7, 0)
    with pytest.warns(UserWarning, match="only approximates"):
        read(holding(gate))


@pytest.mark.parametrize("angle", [4e-5, 2e-11])
@pytest.mark.parametrize(
    "make",
    [
        lambda angle: lib.PauliEvolutionGate(SparsePauliOp("XX", angle / 2), 1),
        lambda angle: lib.PauliProductRotationGate(Pauli("XX"), angle),
    ],
    ids=["evolution", "rotation"],
)
def test_definitions_that_are_taken_on_trust_keep_small_angles(make, angle):
    expected = operator(holding(lib.RXXGate(angle)))
    gate = make(angle)
    assert np.abs(matrix(read(holding(gate))) - expected).max() < 1e-14
