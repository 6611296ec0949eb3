"""`>>`, `par` and `on` in Python mean what they mean in `.lq`."""

import pickle
import random
from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import random_unitary

import lamq
from qiskit_views import assert_equal, operator

H, T, X, CX = map(lamq.parse, ["H", "T", "X", "CX"])


def leaf(rng):
    """A term or what stands for one, and a circuit with its matrix."""
    kind, circuit = rng.randrange(7), QuantumCircuit(2)
    if kind == 0:
        (circuit := QuantumCircuit(1)).t(0)
        return T, circuit
    if kind == 1:
        circuit.h(1), circuit.cx(0, 1)
        return lamq.parse("H on [1] >> CX"), circuit
    if kind == 2:
        circuit.swap(0, 1), circuit.s(0)
        return lamq.parse("circ (a, b). (S b, a)"), circuit
    if kind == 3:
        (circuit := QuantumCircuit(1)).y(0)
        return lamq.parse(r"\x. if x { i * ff | -i * tt } : qbit -> qbit"), circuit
    if kind == 4:
        circuit.ry(0.4, 1)
        return lamq.parse("RY[0.4] on [1]"), circuit
    circuit.append(gate := library.RZXGate(rng.random()), [0, 1])
    return lamq.adj(gate.inverse()) if kind == 5 else lamq.from_qiskit(circuit), circuit


def built(rng, depth):
    if not depth:
        return leaf(rng)
    (term, circuit), kind = built(rng, depth - 1), rng.randrange(5)
    width = circuit.num_qubits
    if kind == 0 or width > 4:
        return lamq.adj(term), circuit.inverse()
    if kind == 1:
        controlled = QuantumCircuit(width + 1)
        matrix = np.kron(np.diag([1, 0]), np.eye(2**width))
        matrix = matrix + np.kron(np.diag([0, 1]), operator(circuit))
        controlled.unitary(matrix, range(width, -1, -1))
        return lamq.ctl(term), controlled
    other, second = built(rng, rng.randrange(depth))
    if kind == 2 and width + second.num_qubits < 6:
        return lamq.par(term, other), second.tensor(circuit)
    whole = QuantumCircuit(max(width, second.num_qubits) + rng.randrange(2))
    parts = []
    for part, gates in (term, circuit), (other, second):
        wires = rng.sample(range(whole.num_qubits), gates.num_qubits)
        whole.compose(gates, wires, inplace=True)
        parts.append(part.on(wires, width=rng.choice([None, whole.num_qubits])))
    chain = parts[0] >> parts[1]
    if chain.num_qubits < whole.num_qubits or kind == 3:
        chain = lamq.par(*[lamq.parse("I")] * whole.num_qubits) >> chain
    return chain, whole


@pytest.mark.parametrize("seed", range(40))
def test_nested_operators_agree_with_qiskit(seed):
    term, circuit = built(random.Random(seed), 3)
    for view in term, lamq.loads(term.source())["main"], pickle.loads(pickle.dumps(term)):
        assert_equal(lamq.unitary(view), operator(circuit))


@pytest.mark.parametrize(
    ("made", "text"),
    [
        (lambda: H.on(0) >> CX, "H on [0] >> CX"),
        (lambda: CX >> H.on([1]), "CX >> H on [1]"),
        (lambda: H.on([0]) >> X.on([2]) >> T.on([1]), "H on [0] >> X on [2] >> T on [1]"),
        (lambda: lamq.ctl(T.on(0)) >> H.on(2), "ctl(T on [0]) >> H on [2]"),
        (lambda: lamq.par(H, T, CX), "par(H, T, CX)"),
    ],
)
def test_gates_are_written_in_place_and_take_the_width_of_their_neighbours(made, text):
    assert made().source() == lamq.parse(text).source()


def test_fresh_wires_widen_the_rest_of_a_chain():
    term = H >> lamq.parse("circ a. (a, new(tt))") >> CX.on([0, 1])
    assert_equal(lamq.statevector(term), np.array([1, 0, 0, 1]) / np.sqrt(2))


@pytest.mark.parametrize(
    ("made", "text"),
    [
        (lambda: H >> CX, "H >> CX"),
        (lambda: H.on([0], width=1) >> CX, "H >> CX"),
        (lambda: H.on([2]) >> CX, "H on [2] >> CX"),
        (lambda: H.on([2], width=2), "H on [2] : qbit^2 -o qbit^2"),
        (lambda: CX.on([1, 1]), "CX on [1, 1]"),
        (lambda: CX.on([1]), "CX on [1]"),
        (lambda: H >> lamq.parse("|0>"), "H >> |0>"),
        (lambda: lamq.par(H, lamq.parse("tt")), "par(H, tt)"),
    ],
)
def test_a_misfit_is_refused_at_once_with_the_message_of_lq(made, text):
    with pytest.raises(lamq.TypeCheckError) as in_text:
        lamq.parse(text)
    with pytest.raises(lamq.TypeCheckError) as in_python:
        made()
    assert str(in_python.value).splitlines()[0] == str(in_text.value).splitlines()[0]


@pytest.mark.parametrize("wires", [[-1], [0.5], "0", [True], None])
def test_wires_are_whole_numbers(wires):
    with pytest.raises(ValueError, match="a wire is a whole number"):
        H.on(wires)


@pytest.mark.parametrize(
    "step", [lambda a, b: a >> b, lambda a, b: b >> a], ids=["after", "before"]
)
def test_a_long_loop_gives_one_flat_chain(step):
    term = reduce(step, [T] * 3002)
    assert term.source().count("def") == 1
    assert_equal(lamq.unitary(pickle.loads(pickle.dumps(term))), np.diag([1, 1j]))


def test_doubling_is_refused_rather_than_written_out():
    term = T
    for count in range(60):
        if count == 12:
            assert_equal(lamq.unitary(term >> T), np.diag([1, np.exp(0.25j * np.pi)]))
        term = term >> term
    with pytest.raises(lamq.LimitError):
        lamq.unitary(term)


def test_either_side_may_be_an_array_or_a_gate():
    first, second = random_unitary(2, seed=1), random_unitary(2, seed=2).data
    term = second >> (first >> H >> library.XGate())
    assert_equal(lamq.unitary(term), [[0, 1], [1, 0]] @ lamq.unitary(H) @ first.data @ second)


def test_a_drawing_shows_as_its_text():
    drawing = (H.on(0) >> CX).draw()
    assert repr(drawing) == drawing
    assert "┤ H ├" in drawing
    assert drawing.endswith("2 qubits, 2 gates (1 h, 1 cx), depth 2")
