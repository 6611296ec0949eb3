"""Verdicts on measured programs and on unequal widths, judged by Qiskit's states."""

import random
from collections import Counter

import cirq
import numpy as np
import pytest
from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Statevector, random_clifford, random_statevector
from qiskit.transpiler import CouplingMap

import lamq
from lamq.verify.equivalence.measured import decision
from lamq.verify.equivalence.measured.programs import Programs
from strategies.dynamic import random_dynamic

pytestmark = pytest.mark.filterwarnings("ignore::lamq.LamqWarning")


def layered(rng, width, size):
    circuit = QuantumCircuit(width)
    for _ in range(size):
        a, b = rng.sample(range(width), 2)
        circuit.ry(rng.uniform(0.3, 2.8), a)
        rng.choice([circuit.cx, circuit.cx, circuit.cz, circuit.swap])(a, b)
        circuit.t(b)
    return circuit


def measuring(gates, wires):
    circuit = QuantumCircuit(gates.num_qubits, len(wires)).compose(gates)
    circuit.measure(wires, range(len(wires)))
    return circuit


def gap(first, second, state):
    """The total variation, for two pairs of gates and measured wires."""
    p, q = (state.evolve(gates).probabilities(wires) for gates, wires in (first, second))
    return abs(p - q).sum() / 2


def mutated(rng, gates, wires):
    other, wires, (a, b) = gates.copy(), list(wires), rng.sample(range(gates.num_qubits), 2)
    match rng.randrange(6):
        case 0:
            other.cp(1, a, b)
        case 1:
            other.swap(a, b)
            wires = [{a: b, b: a}.get(wire, wire) for wire in wires]
        case 2:
            other.ry(rng.choice([1e-10, 1e-5, 1]), a)
        case 3:
            other.cx(a, b)
        case 4:
            wires.reverse()
        case 5:
            place = rng.randrange(len(other.data))
            other.data.insert(place, other.data[place])
    return transpile(other, basis_gates=["u", "cx"], optimization_level=1), wires


@pytest.mark.parametrize("steps", ["all", "cancellation", "unitaries"])
def test_no_method_errs_on_narrow_programs_and_their_mutations(steps, monkeypatch):
    for name in {"all": [], "cancellation": ["_outright", "_by_search"]}.get(steps, ["by_numbers"]):
        monkeypatch.setattr(decision._Comparison, name, lambda *_: None)
    rng, seen = random.Random(0), Counter()
    for _ in range(24):
        first = layered(rng, 4, 5), rng.sample(range(4), rng.randint(1, 4))
        second = mutated(rng, *first)
        verdict = lamq.equivalent(measuring(*first), measuring(*second), measured=True)
        seen[verdict.status] += 1
        if verdict.status == "equal":
            assert max(gap(first, second, random_statevector(16, k)) for k in range(3)) < 1e-8
        elif verdict.status == "different":
            state = lamq.statevector(QuantumCircuit(4), verdict.witness, endian="little")
            assert gap(first, second, Statevector(state)) > 1e-8
    assert min(seen["equal"], seen["different"]) >= 4
    assert steps != "all" or not seen["undecided"]


def test_a_wide_routed_program_is_equal_until_two_bits_are_crossed():
    rng = random.Random(1)
    gates, wires = layered(rng, 28, 28), rng.sample(range(28), 28)
    options = {"basis_gates": ["rz", "sx", "x", "cx"], "seed_transpiler": 1}
    routed = transpile(measuring(gates, wires), coupling_map=CouplingMap.from_line(30), **options)
    assert lamq.equivalent(measuring(gates, wires), routed, measured=True, atol=1e-6)
    crossed = measuring(gates, [*wires[:-2], wires[-1], wires[-2]])
    assert lamq.equivalent(crossed, routed, measured=True, atol=1e-6).status == "different"


def test_wide_programs_that_share_no_structure_are_compared_as_unitaries():
    gates = QuantumCircuit(26).compose(random_clifford(26, seed=1).to_circuit())
    other = gates.compose(gates.inverse()).compose(gates)
    other.s(range(26))
    assert lamq.equivalent(measuring(gates, range(26)), measuring(other, range(26)), measured=True)


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_programs_are_deferred(seed):
    circuit, _ = random_dynamic(seed, size=6, expressions=False)
    circuit.measure(0, 0)
    compiled = transpile(circuit, basis_gates=["rz", "sx", "cx", "if_else", "reset"])
    assert lamq.equivalent(circuit, compiled, measured=True)
    compiled.x(0)
    compiled.measure(0, 1)
    compiled.measure(1, 0)
    assert lamq.equivalent(circuit, compiled, measured=True).status == "different"


def test_teleportation_is_a_measurement_of_its_input():
    plain, teleported = QuantumCircuit(1, 1), QuantumCircuit(3, 1)
    plain.h(0)
    plain.measure(0, 0)
    teleported.reset([1, 2])
    teleported.h(1), teleported.cx(1, 2), teleported.cx(0, 1), teleported.h(0)
    for wire, correct in (1, teleported.x), (0, teleported.z):
        teleported.measure(wire, 0)
        with teleported.if_test((0, 1)):
            correct(2)
    teleported.h(2), teleported.measure(2, 0)
    assert lamq.equivalent(plain, teleported, measured=True)


def test_resets_count_also_in_terms_that_were_imported_without_them():
    plain, reset, both = QuantumCircuit(2), QuantumCircuit(2), QuantumCircuit(2)
    reset.reset(0), both.reset(0), both.cx(0, 1)
    plain, reset, both = (measuring(each, [0, 1]) for each in (plain, reset, both))
    for read in (lambda circuit: circuit), lamq.from_qiskit:
        assert lamq.equivalent(read(reset), read(both), measured=True)
        verdict = lamq.equivalent(read(plain), read(reset), measured=True)
        assert (verdict.status, verdict.witness[0]) == ("different", "1")
    assert "a reset erases" in str(lamq.equivalent(reset, both))


def test_parameters_are_compared_for_all_values():
    angle, gates, phased, other = Parameter("a"), *(QuantumCircuit(1) for _ in range(3))
    gates.ry(angle, 0), phased.ry(angle, 0), phased.rz(angle, 0), other.ry(2 * angle, 0)
    assert lamq.equivalent(measuring(gates, [0]), measuring(phased, [0]), measured=True)
    verdict = lamq.equivalent(measuring(gates, [0]), measuring(other, [0]), measured=True)
    assert verdict.status == "different" and set(verdict.values) == {"a"}


def test_the_plain_verdict_names_its_likely_cause():
    gates = layered(random.Random(2), 3, 4)
    phased = gates.copy()
    phased.t(0)
    verdict = lamq.equivalent(measuring(gates, [0, 1, 2]), measuring(phased, [0, 1, 2]))
    assert verdict.status == "different" and "measured=True" in str(verdict)
    verdict = lamq.equivalent(measuring(gates, [0, 1, 2]), measuring(gates, [1, 0, 2]))
    assert verdict.status == "equal" and "different bits" in str(verdict)
    assert "reversed" in str(lamq.equivalent(lamq.parse("fourier[3]"), library.QFTGate(3)))
    phased.h(0)
    assert "cause" not in str(lamq.equivalent(measuring(gates, [0]), measuring(phased, [0])))


def test_marked_ancillas_start_in_zero_and_other_extra_wires_must_be_left_alone():
    toffolis = [(0, 1, 3), (2, 3, 4), (0, 1, 3)]
    marked = QuantumCircuit(QuantumRegister(3), AncillaRegister(1), QuantumRegister(1))
    unmarked, spec = QuantumCircuit(5), QuantumCircuit(4)
    spec.mcx([0, 1, 2], 3)
    for wires in toffolis:
        marked.ccx(*wires)
        unmarked.ccx(*({3: 4, 4: 3}.get(wire, wire) for wire in wires))
    verdict = lamq.equivalent(spec, marked)
    assert verdict.status == "equal" and "wire 3 start" in str(verdict)
    verdict = lamq.equivalent(unmarked, spec)
    assert verdict.status == "different" and "wire 4 must be left alone" in str(verdict)
    unmarked.ccx(2, 4, 3)
    assert lamq.equivalent(unmarked, spec)
    marked.data.pop()
    assert lamq.equivalent(spec, marked).status == "different"


def test_a_devices_spare_qubits_start_in_zero():
    gates = layered(random.Random(3), 3, 6)
    routed = transpile(gates, coupling_map=CouplingMap.from_line(6), initial_layout=[0, 5, 2])
    assert lamq.equivalent(gates, routed, atol=1e-6)


def test_a_files_ancilla_pairs_with_the_wire_in_its_place(tmp_path):
    (tmp_path / "c.qc").write_text(".v a z b\n.i a b\nBEGIN\ntof a z\ntof z b\ntof a z\nEND\n")
    twin = QuantumCircuit(3)
    twin.cx(0, 2)
    assert lamq.equivalent(tmp_path / "c.qc", twin)
    assert lamq.equivalent(tmp_path / "c.qc", lamq.parse("CX"))
    assert not lamq.equivalent(tmp_path / "c.qc", np.eye(4))


@pytest.mark.parametrize("layout", [None, [2, 0]])
def test_deferred_circuits_of_unequal_widths_pair_their_bits_with_bits(layout):
    gates = layered(random.Random(4), 2, 2)
    own, crossed = (lamq.from_qiskit(measuring(gates, w), defer=True) for w in ([0, 1], [1, 0]))
    wider = QuantumCircuit(3, 2).compose(measuring(gates, [0, 1]))
    if layout:
        options = {"coupling_map": CouplingMap.from_line(3), "optimization_level": 0}
        wider = transpile(measuring(gates, [0, 1]), initial_layout=layout, **options)
    assert lamq.equivalent(own, lamq.from_qiskit(wider, defer=True))
    assert lamq.equivalent(crossed, lamq.from_qiskit(wider, defer=True)).status == "different"
    wider.add_register(ClassicalRegister(1))
    assert lamq.equivalent(own, lamq.from_qiskit(wider, defer=True))


def test_circuits_that_measure_nothing_are_compared_on_the_qubits_that_they_share(tmp_path):
    marked = QuantumCircuit(QuantumRegister(1), AncillaRegister(1))
    assert lamq.equivalent(marked, QuantumCircuit(2), measured=True)
    assert lamq.equivalent(QuantumCircuit(3), QuantumCircuit(2), measured=True)
    # These files leave their result on a wire that starts as a constant.
    for name, gate in ("and", "tof a b z"), ("copy", "tof a z"):
        (tmp_path / f"{name}.qc").write_text(f".v a b z\n.i a b\nBEGIN\n{gate}\nEND\n")
    verdict = lamq.equivalent(tmp_path / "and.qc", tmp_path / "copy.qc", measured=True)
    assert (verdict.status, verdict.witness) == ("different", "10")


def test_an_inverted_measurement_does_not_invert_the_next_one():
    qubit = cirq.LineQubit(0)
    circuit = cirq.Circuit(cirq.measure(qubit, key="a", invert_mask=(True,)), cirq.measure(qubit))
    twin = QuantumCircuit(1, 2)
    twin.measure(0, 1), twin.x(0), twin.measure(0, 0)
    assert lamq.equivalent(circuit, twin, measured=True)
    with pytest.raises(lamq.UnsupportedCircuitError, match="defer"):
        lamq.equivalent(lamq.from_cirq(circuit), twin, measured=True)


def test_no_bit_is_examined_once_the_time_is_up(monkeypatch):
    examined, only = [], Programs.only
    monkeypatch.setattr(Programs, "only", lambda *given: examined.append(1) or only(*given))
    gates = layered(random.Random(5), 30, 200)
    first, second = measuring(gates, range(30)), measuring(gates.inverse(), range(30))
    assert lamq.equivalent(first, second, measured=True, timeout=0).status != "equal"
    assert len(examined) <= 1


def test_keys_that_pair_with_other_keys_are_named():
    a, b = cirq.LineQubit.range(2)
    measurements = [cirq.measure(a, key="x"), cirq.measure(b, key="y")]
    plain, delayed = cirq.Circuit(measurements), cirq.Circuit(cirq.Z(a), measurements)
    for read in (lambda circuit: circuit), lamq.from_cirq:
        verdict = lamq.equivalent(read(plain), read(delayed), measured=True)
        assert "the first's 'x' stands for the second's 'y'" in str(verdict)
    assert "stands for" not in str(lamq.equivalent(plain, plain, measured=True))
