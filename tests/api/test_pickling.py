"""All that the API hands out can go to another process."""

import copy
import pickle
import subprocess
import sys

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

import lamq
from lamq.api.loading import Loader
from qiskit_views import assert_equal, operator

S, X = np.diag([1, 1j]), np.array([[0, 1], [1, 0]])
# It has never seen the files, and has Python's own limit on recursion.
ELSEWHERE = """
import pickle, sys, lamq
results = [eval(job, {"lamq": lamq, "x": item}) for job, item in pickle.load(sys.stdin.buffer)]
pickle.dump(results, sys.stdout.buffer)
"""


def elsewhere(jobs):
    command = [sys.executable, "-c", ELSEWHERE]
    done = subprocess.run(command, input=pickle.dumps(jobs), capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def again(item, protocol=None):
    return pickle.loads(pickle.dumps(item, protocol))


def test_terms_of_every_kind_work_in_a_fresh_process(tmp_path):
    (tmp_path / "s.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; s q;')
    (tmp_path / "inner.lq").write_text('import "s.qasm" as s\ndef turn[n] : qbit -o qbit = P[pi/n]')
    (tmp_path / "outer.lq").write_text('import "inner.lq"\ndef main : qbit -o qbit = s >> X')
    module = lamq.load(tmp_path / "outer.lq")
    for file in tmp_path.iterdir():
        file.unlink()
    circuit = QuantumCircuit(2, global_phase=0.3)
    circuit.rx(0.2, 0), circuit.unitary(X @ S, [1]), circuit.cx(0, 1)
    stacked = "".join(f"def g{k + 1} : qbit -o qbit = g{k} >> S\n" for k in range(400))
    inverted = module["s"]
    for _ in range(1500):
        inverted = lamq.adj(inverted)
    cases = [
        (module["main"], X @ S),
        (module.parse("turn[2]"), S),
        (lamq.ctl(module["s"]), np.diag([1, 1, 1, 1j])),
        (lamq.translate(module["main"]), X @ S),
        (lamq.parse(r"\x. if x { ff | 1.0 * tt } : qbit -> qbit"), X),
        (lamq.parse("adj(" * 990 + "S" + ")" * 990), S),
        (lamq.loads("def g0 : qbit -o qbit = S\n" + stacked)["g400"], S),
        (inverted, S),
        (lamq.from_qiskit(circuit), operator(circuit)),
        (lamq.from_cirq(cirq.Circuit(cirq.S.on_each([cirq.q(0)] * 2001))), S),
    ]
    jobs = [("lamq.unitary(x), repr(x)", term) for term, _ in cases]
    *found, instance = elsewhere([*jobs, ("lamq.unitary(x.parse('turn[1] >> s'))", module)])
    for (term, expected), (matrix, shown) in zip(cases, found, strict=True):
        assert_equal(matrix, expected)
        assert shown == repr(term)
    assert_equal(instance, np.diag([1, -1j]))


def test_deeply_nested_gates_pickle():
    gates = "".join(f"gate g{k + 1} a {{ g{k} a; s a; }}" for k in range(400))
    text = f'OPENQASM 2.0; include "qelib1.inc"; gate g0 a {{ s a; }} {gates} qreg q[1]; g400 q;'
    assert_equal(lamq.unitary(again(lamq.from_qasm(text))), S)


def test_a_long_run_of_cells_pickles():
    module = lamq.loads("def f : qbit -o qbit = S")
    for _ in range(300):
        module = Loader().program("def f : qbit -o qbit = f >> S", "<cell>", parent=module)
    assert_equal(lamq.unitary(again(module)["f"]), S)


def test_a_gate_that_does_not_pickle_costs_only_the_original():
    class Local(Gate):
        def _define(self):
            self.definition = QuantumCircuit(1)
            self.definition.s(0)

    circuit = QuantumCircuit(1)
    circuit.x(0)
    assert again(lamq.from_qiskit(circuit))._original.circuit == circuit
    circuit.append(Local("local", 1, []), [0])
    assert_equal(lamq.unitary(again(lamq.from_qiskit(circuit))), S @ X)


def test_a_term_keeps_its_original_as_it_was():
    circuit = QuantumCircuit(1)
    term = lamq.from_qiskit(circuit)
    circuit.x(0)
    assert not term._original.circuit.data


def test_results_come_back_from_a_fresh_process():
    deep = "inl(" * 900 + "()" + ")" * 900
    jobs = [
        "lamq.normal_form(lamq.parse('ghz[3]'))",
        "lamq.normal_form(lamq.parse('hadamards[12] >> RX[0.3] on [0]'))",
        f"lamq.normal_form(lamq.parse('{deep}'))",
        "lamq.normal_form(lamq.parse('H')).items()",
        r"lamq.parse(r'\x. x : bit^900 -> bit^900').type",
        "lamq.parse('H').derivation()",
        "lamq.equivalent(lamq.parse('S'), lamq.parse('T'))",
        "lamq.equivalent(lamq.parse('ghz[40]'), lamq.parse('ghz[40] >> T on [3]'))",
    ]
    for job, found in zip(jobs, elsewhere([(job, None) for job in jobs]), strict=True):
        here = eval(job)
        assert (type(found), str(found)) == (type(here), str(here))


def test_a_report_pickles():
    report = lamq.crosscheck(lamq.parse("H"), "0", on="cirq")
    assert (again(report).ok, str(again(report))) == (True, str(report))


def test_distributions_from_two_processes_are_compared_by_their_terms():
    def job(factor):
        return rf"lamq.normal_form(lamq.parse(r'(\x. {factor} * x) + (\y. {factor} * y)'))"

    [half], [third] = (elsewhere([(job(factor), None)]) for factor in (0.5, 0.3))
    assert half != third
    assert half == eval(job(0.5))


@pytest.mark.parametrize(
    "action",
    [
        lambda: lamq.loads("def f : qbit -o qbit = CX\ndef g : bit = ()"),
        lambda: lamq.loads("term t : qbit = tt + ff"),
        lambda: lamq.loads("def f :"),
        lambda: lamq.loads("")["nowhere"],
        lambda: lamq.unitary(lamq.parse("repeat[10^12](X)")),
        lambda: lamq.from_qasm("OPENQASM 2.0; qreg q[1]; U(1,1,1) q; reset q;"),
    ],
)
def test_an_error_keeps_its_kind_and_its_text(action):
    with pytest.raises(lamq.LamqError) as raised:
        action()
    restored = again(raised.value)
    assert (type(restored), str(restored)) == (raised.type, str(raised.value))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_protocol_and_copying_work(protocol):
    term = lamq.parse("S")
    for other in again(term, protocol), copy.copy(term), copy.deepcopy([term])[0]:
        assert_equal(lamq.unitary(other), S)
