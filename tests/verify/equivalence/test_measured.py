"""Verdicts on measured programs and on unequal widths, judged by Qiskit's states."""

import random
from collections import Counter

import numpy as np
import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Statevector, random_clifford, random_statevector
from qiskit.transpiler import CouplingMap

import lamq
from lamq.verify.equivalence.measured import decision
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
