"""A fault in any part of lamq is caught, and the report points at that part."""

import io
import json

import cirq
import numpy as np
import pytest
from click.testing import CliRunner
from qiskit import QuantumCircuit, qasm2, qasm3, qpy

import lamq
import lamq_cirq.json_files
import lamq_cirq.reading
import lamq_cirq.writing
import lamq_qasm.reading
import lamq_qiskit.qpy
import lamq_qiskit.reading
import lamq_qiskit.writing
from lamq.api import term as terms
from lamq.cli.commands import lamq as commands
from lamq.engines import evaluation, sparse

MODULE = lamq.loads("""
def chain[n] : qbit^n -o qbit^n = H on [0] >> for k in 1..n { CX on [k - 1, k] } >> T on [1]
def wrong[n] : qbit^n -o qbit^n = CZ on [0, 1] >> chain[n]
term mark : qbit^2 -> qbit^2 = \\q. match q { |10> -> -|10>, other -> other }
""")


def chain(width, *, wrong=False):
    """The fault is a gate that does nothing to zeros."""
    circuit = QuantumCircuit(width)
    if wrong:
        circuit.cz(0, 1)
    circuit.h(0)
    circuit.cx(range(width - 1), range(1, width))
    circuit.t(1)
    return circuit


def cirq_chain(*, wrong=False):
    a, b = cirq.LineQubit.range(2)
    return cirq.Circuit([cirq.CZ(a, b)] * wrong, cirq.H(a), cirq.CX(a, b))


def as_qpy(circuit):
    qpy.dump(circuit, file := io.BytesIO())
    return file.getvalue()


def substitute(monkeypatch, owner, name, argument):
    """Make the function work on `argument`, whatever it is given first."""
    function = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda _, *rest, **named: function(argument, *rest, **named))


def assert_points_at(report, suspect):
    assert not report.ok and report.max_error > 0.1
    assert f"which points at {suspect}" in str(report)


@pytest.mark.parametrize("width", [3, 40])
def test_in_the_importer_of_qiskit(monkeypatch, width):
    assert lamq.crosscheck(chain(width)).ok
    substitute(monkeypatch, lamq_qiskit.reading, "read", chain(width, wrong=True))
    for given in (chain(width), lamq.from_qiskit(chain(width))):
        assert_points_at(lamq.crosscheck(given), "the import, or at Aer")


def test_in_the_importer_of_custom_gates(monkeypatch):
    substitute(monkeypatch, lamq_qiskit.reading, "read", chain(3, wrong=True))
    circuit = QuantumCircuit(3)
    circuit.append(chain(3).to_gate(), range(3))
    assert_points_at(lamq.crosscheck(circuit), "the import, or at Qiskit's Statevector")


def test_in_an_importer_that_loses_an_idle_qubit(monkeypatch):
    substitute(monkeypatch, lamq_qiskit.reading, "read", chain(2))
    report = lamq.crosscheck(QuantumCircuit(3).compose(chain(2)))
    assert_points_at(report, "the import")
    assert "gives no state of 2 qubits" in str(report)


def test_in_the_importer_of_cirq(monkeypatch):
    substitute(monkeypatch, lamq_cirq.reading, "read", cirq_chain(wrong=True))
    assert_points_at(lamq.crosscheck(lamq.from_cirq(cirq_chain())), "the import, or at Cirq")


FILES = {
    "2.qasm": (lamq_qasm.reading, "read", lambda wrong: qasm2.dumps(chain(2, wrong=wrong))),
    "3.qasm": (lamq_qasm.reading, "read", lambda wrong: qasm3.dumps(chain(2, wrong=wrong))),
    "c.qpy": (lamq_qiskit.qpy, "loads", lambda wrong: as_qpy(chain(2, wrong=wrong))),
    "c.json": (lamq_cirq.json_files, "loads", lambda wrong: cirq.to_json(cirq_chain(wrong=wrong))),
}


@pytest.mark.parametrize("name", FILES)
def test_in_the_reader_of_a_file(monkeypatch, tmp_path, name):
    reader, function, contents = FILES[name]
    data = contents(False)
    (path := tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    right = CliRunner().invoke(commands, ["crosscheck", str(path), "--json"])
    assert right.exit_code == 0 and json.loads(right.stdout)["import_checked"]
    substitute(monkeypatch, reader, function, contents(True))
    wrong = CliRunner().invoke(commands, ["crosscheck", str(path)])
    assert wrong.exit_code == 1 and "points at the import" in wrong.stdout


@pytest.mark.parametrize(("term", "width"), [("chain[3]", 3), ("chain[40]", 40), ("mark", 2)])
def test_in_the_compiler(monkeypatch, term, width):
    wrong = terms.in_lambda_q(MODULE.parse(f"wrong[{width}]"))
    substitute(monkeypatch, terms, "circuit_of", wrong)
    assert_points_at(lamq.crosscheck(MODULE.parse(term)), "the compiler")


@pytest.mark.parametrize(
    ("owner", "name", "engine", "width"),
    [
        (evaluation, "state", "dense", 3),
        (sparse, "run", "sparse", 3),
        (sparse, "run", "sparse", 40),
    ],
)
def test_in_an_engine(monkeypatch, owner, name, engine, width):
    wrong = terms.circuit_of_term(MODULE.parse(f"wrong[{width}]"))
    substitute(monkeypatch, owner, name, wrong)
    report = lamq.crosscheck(MODULE.parse(f"chain[{width}]"))
    assert_points_at(report, "it")
    assert str(report).startswith(f"mismatch: lamq's {engine} engine disagrees")


def test_in_the_engine_that_stands_in_for_the_machine(monkeypatch):
    substitute(monkeypatch, evaluation, "state", terms.circuit_of_term(MODULE.parse("wrong[11]")))
    report = lamq.crosscheck(MODULE.parse("chain[11]"), np.full(2**11, 2**-5.5))
    assert_points_at(report, "the engine that gave the normal form")


@pytest.mark.parametrize(
    ("writer", "simulator"), [(lamq_qiskit.writing, "Aer"), (lamq_cirq.writing, "Cirq")]
)
def test_in_an_exporter(monkeypatch, writer, simulator):
    substitute(monkeypatch, writer, "write", terms.circuit_of_term(MODULE.parse("wrong[3]")))
    for term in (MODULE.parse("chain[3]"), chain(3)):
        assert_points_at(lamq.crosscheck(term), f"that export, or at {simulator}")
