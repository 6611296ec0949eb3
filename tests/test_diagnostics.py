"""Control characters in names, paths and texts are shown, and never reach a terminal."""

import json
import subprocess
import sys
import unicodedata
from pathlib import Path

import cirq
import pytest
from click.testing import CliRunner
from qiskit import QuantumCircuit, QuantumRegister, qpy

import lamq
from lamq.cli.commands import lamq as commands

ODD = "a\x1b[31m\x07\x9b\r\x7f\u202eb"


def assert_plain(text):
    assert text and not {c for c in text if unicodedata.category(c) in ("Cc", "Cf")} - {"\n"}


def odd_circuit():
    gate, circuit = QuantumCircuit(1, name=ODD), QuantumCircuit(QuantumRegister(1, ODD))
    gate.h(0), gate.t(0)
    circuit.append(gate.to_gate(label=ODD), [0])
    return circuit


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Path(f"{ODD}.qpy").open("wb") as stream:
        qpy.dump(odd_circuit(), stream)
    qubit = cirq.NamedQubit(ODD)
    cirq.to_json(cirq.Circuit(cirq.X(qubit), cirq.measure(qubit, key=ODD)), "measured.json")
    cirq.to_json(cirq.Circuit(cirq.measure(qubit, key=ODD), cirq.X(qubit)), "refused.json")
    Path(f"{ODD}.lq").write_text(f"def f : bit = /* {ODD} */ {ODD}")
    Path("imports.lq").write_text('import "\x1b[2J.lq"')


@pytest.mark.parametrize(
    "line",
    [
        "check ODD.qpy ODD.lq ODD imports.lq refused.json",
        "check ODD.qpy --derivation main",
        "eval ODD.qpy --trace",
        "eval ODD.qpy ODD",
        "eval ODD.qpy --input ODD",
        "eval measured.json --trace",
        "unitary ODD.qpy -o ODD.npy",
        "draw ODD.qpy",
        "draw measured.json -o ODD.txt",
        "import ODD.qpy",
        "export ODD.qpy",
        "export ODD.qpy --to cirq",
        "equiv ODD.qpy measured.json",
        "crosscheck ODD.qpy --on cirq",
    ],
)
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_command_spells_them_out(line, options):
    words = [word.replace("ODD", ODD) for word in line.split()]
    result = CliRunner().invoke(commands, words + options, catch_exceptions=False, color=True)
    assert_plain((result.stdout_bytes + result.stderr_bytes).decode())


def test_json_gives_the_name_as_it_is():
    result = CliRunner().invoke(commands, ["check", f"{ODD}.qpy", "--json"])
    assert json.loads(result.stdout)["definitions"][0]["file"] == f"{ODD}.qpy"


def test_a_usage_error_spells_them_out():
    command = [sys.executable, "-m", "lamq", "import", "x", ODD]
    assert_plain(subprocess.run(command, capture_output=True, check=False).stderr.decode())


def test_python_spells_them_out():
    module, term = lamq.load(f"{ODD}.qpy"), lamq.from_qiskit(odd_circuit())
    with pytest.raises(lamq.LamqError) as refused:
        lamq.load("refused.json")
    with pytest.warns(lamq.LamqWarning) as warned:
        verdict = lamq.equivalent(term, "measured.json")
    commented = lamq.parse("H // \x1b[2J")
    report = lamq.crosscheck(module["main"], on="cirq")
    results = lamq.translate(term), term.derivation(), verdict, report, refused.value
    for each in module, term, commented, *results, *(warning.message for warning in warned):
        assert_plain(f"{each} {each!r}")


def test_a_name_cannot_begin_a_line_of_its_own():
    with pytest.raises(lamq.LamqError, match=r"^cannot read a\\nerror: b"):
        lamq.load("a\nerror: b")
