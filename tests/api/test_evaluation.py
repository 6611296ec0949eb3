import pickle

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, random_statevector

import lamq

ENGINES = ["auto", "reduction", "machine", "dense", "sparse"]
MODULE = lamq.loads(
    r"""
    def lopsided : qbit^3 -o qbit^3 = RY[1] on [0] >> CX on [0, 2] >> T on [2]
    def pair : qbit^2 = CX @ |+0>
    term singlet : qbit^2 = (|01> - |10>) / sqrt(2)
    term had : qbit -> qbit = \x. if x { |+> | |-> }
    term copy : qbit -> qbit^2 = \x. (x, x)
    term constant : bit -> bit = \x. tt
    term shift : #(unit + bit) -> #(unit + bit) =
      \x. match x { inl(a) -> inr(inl(a)),
        inr(b) -> match b { inl(c) -> inr(inr(c)), inr(d) -> inl(d) } }
    term stuck = tt tt
    """
)


def lopsided():
    circuit = QuantumCircuit(3)
    circuit.ry(1, 0)
    circuit.cx(0, 2)
    circuit.t(2)
    return circuit


@pytest.mark.parametrize("engine", ENGINES)
def test_little_endian_is_qiskits_order_in_and_out(engine):
    term, start = MODULE["lopsided"], random_statevector(8, seed=1)
    options = {"endian": "little", "engine": engine}
    np.testing.assert_allclose(lamq.unitary(term, **options), Operator(lopsided()).data, atol=1e-14)
    for input, state in (start.data, start), ("1+0", Statevector.from_label("0+1")):
        expected = state.evolve(lopsided()).data
        np.testing.assert_allclose(lamq.statevector(term, input, **options), expected, atol=1e-14)


@pytest.mark.parametrize("engine", ENGINES)
def test_core_gates_and_states_work_on_every_engine(engine):
    np.testing.assert_allclose(lamq.unitary(MODULE["copy"], engine=engine), np.eye(4)[:, [0, 3]])
    singlet = np.array([0, 1, -1, 0]) / np.sqrt(2)
    np.testing.assert_allclose(
        lamq.statevector(MODULE["singlet"], engine=engine), singlet, atol=1e-15
    )
    swapped = lamq.statevector(lamq.parse("SWAP"), MODULE["singlet"], engine=engine)
    np.testing.assert_allclose(swapped, -singlet, atol=1e-15)


def test_sdk_circuits_stand_for_terms():
    expected = Operator(lopsided()).reverse_qargs().data
    np.testing.assert_allclose(lamq.unitary(lamq.adj(lopsided())), expected.conj().T, atol=1e-14)
    flip = cirq.Circuit(cirq.X(cirq.NamedQubit("a")))
    assert lamq.normal_form(lamq.ctl(flip), "10").items() == [("11", 1)]


def test_a_distribution_lists_its_summands_with_exact_amplitudes():
    state = lamq.normal_form(MODULE["pair"])
    assert [(bits, str(amplitude)) for bits, amplitude in state.items()] == [
        ("00", "1/√2"),
        ("11", "1/√2"),
    ]
    assert (len(state), state.exact, state.amplitude("01")) == (2, True, 0)
    assert pickle.loads(pickle.dumps(state.amplitude("|11>"))) == pytest.approx(0.5**0.5)
    with pytest.raises(lamq.LamqError, match="3 bits"):
        state.amplitude("110")


def test_distributions_of_both_languages_compare_by_congruence():
    state = lamq.normal_form(MODULE["pair"])
    assert state == lamq.normal_form(MODULE["copy"], "+")
    assert state == lamq.normal_form(lamq.parse("CX @ (RY[1.5707963267948966] @ |0>, |0>)"))
    assert state != lamq.normal_form(MODULE["copy"], "-")
    assert state != lamq.normal_form(lamq.parse("(|00> + |11>) / sqrt(2) + 0 * |01>"))


def test_a_finite_type_that_is_no_register_has_a_matrix_and_values():
    np.testing.assert_array_equal(lamq.unitary(MODULE["shift"]), np.roll(np.eye(3), 1, axis=0))
    np.testing.assert_allclose(lamq.statevector(MODULE["shift"], [0.6, 0, 0.8]), [0.8, 0.6, 0])
    result = lamq.normal_form(MODULE["shift"], lamq.parse("inr(tt)"))
    assert (result.items(), result.amplitude("inr(inr(()))")) == ([("inr(ff)", 1)], 1)
    assert MODULE["shift"].num_qubits is None


def test_a_well_typed_function_need_not_be_unitary():
    with pytest.raises(lamq.EvaluationError, match="not unitary"):
        lamq.unitary(MODULE["constant"])


def test_a_translated_circuit_is_a_thunk_that_still_serves_as_the_circuit():
    translated = lamq.loads(lamq.translate(MODULE["lopsided"]).source())["main"]
    assert str(translated.type) == "unit -> qbit^3 -> qbit^3"
    expected = Operator(lopsided()).reverse_qargs().data
    np.testing.assert_allclose(lamq.unitary(translated), expected, atol=1e-14)


def test_a_stuck_term_is_an_error():
    with pytest.raises(lamq.EvaluationError, match="stuck"):
        lamq.normal_form(MODULE["stuck"])


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: lamq.statevector(MODULE["had"], "00"), "has 2 qubits, but the term takes 1"),
        (lambda: lamq.statevector(MODULE["pair"], "00"), "takes none"),
        (lambda: lamq.statevector(MODULE["had"], "2"), "holds '2'"),
        (lambda: lamq.statevector(MODULE["had"], [1, 1]), "norm 1.41"),
        (lambda: lamq.statevector(MODULE["had"], [1, np.nan]), "norm nan"),
        (lambda: lamq.statevector(MODULE["had"], [1, 0, 0]), "needs 2 amplitudes"),
        (lambda: lamq.statevector(MODULE["had"], 1), "not a `int`"),
        (lambda: lamq.statevector(MODULE["had"], MODULE["had"]), "must be a state"),
        (lambda: lamq.normal_form(MODULE["constant"], "00"), "no `bit`"),
        (lambda: lamq.unitary(MODULE["had"], engine="spares"), "did you mean `sparse`"),
        (lambda: lamq.unitary(MODULE["shift"], endian="little"), "order of qubits"),
        (lambda: lamq.unitary(MODULE), "choose one of its definitions"),
        (lambda: lamq.to_qiskit(MODULE["constant"]), "is not a circuit"),
        (lambda: lamq.ctl(MODULE["copy"]), "as many outputs as inputs"),
        (lambda: lamq.to_qasm(MODULE["had"], version=4), "one of 2, 3"),
        (lambda: MODULE["singet"], "did you mean `singlet`"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_cause(action, cause):
    with pytest.raises(lamq.LamqError, match=cause):
        action()
