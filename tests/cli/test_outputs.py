"""`-o` loses no file, and writes what the file's name says."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from lamq.cli.commands import lamq

# Each is named so that some command could write it.
FILES = {
    "gate.txt": "def main : qbit -o qbit = H >> T",
    "outer.lq": 'import "middle.lq"',
    "middle.lq": 'import "gate.txt" as g',
    "gates.inc": "gate g a { x a; }",
    "two.qasm": 'OPENQASM 2.0; include "qelib1.inc"; include "gates.inc"; qreg q[1]; g q;',
    "three.qasm": 'OPENQASM 3.0; include "stdgates.inc"; include "gates.inc"; qubit q; g q;',
}
MATRIX = np.diag([1, np.exp(0.25j * np.pi)]) @ np.array([[1, 1], [1, -1]]) / np.sqrt(2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("sub").mkdir()
    Path("soft").symlink_to("gate.txt")
    Path("hard").hardlink_to("gate.txt")
    Path("program.npy").symlink_to("outer.lq")


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def refusal(line):
    before = contents()
    result = CliRunner().invoke(lamq, line.split(), catch_exceptions=False)
    assert (result.exit_code, contents()) == (2, before)
    return result.stderr


def shell(line):
    command = ["sh", "-c", line.replace("lamq", '"$0" -B -m lamq'), sys.executable]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("command", ["unitary", "export", "import", "draw"])
@pytest.mark.parametrize("name", ["gate.txt", "sub/../gate.txt", "soft", "hard"])
def test_an_input_is_kept_under_each_of_its_names(command, name):
    assert "is an input" in refusal(f"{command} gate.txt -o {name}")


@pytest.mark.parametrize(
    "line",
    ["outer.lq g -o gate.txt", "two.qasm -o gates.inc", "three.qasm -o gates.inc"],
)
def test_an_imported_or_included_file_is_an_input(line):
    assert "is an input" in refusal(f"export {line}")


def test_the_file_behind_standard_input_is_an_input():
    assert "is an input" in shell("lamq export - -o gate.txt < gate.txt").stderr
    assert Path("gate.txt").read_text() == FILES["gate.txt"]


@pytest.mark.parametrize("command", ["unitary", "export", "import", "draw"])
def test_a_write_protected_file_is_kept(command):
    Path("kept.txt").write_text("old")
    Path("kept.txt").chmod(0o444)
    assert "write-protected" in refusal(f"{command} gate.txt -o kept.txt")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("unitary gate.txt -o outer.lq", "`lamq import`"),
        ("unitary gate.txt -o program.npy", "`lamq import`"),
        ("unitary gate.txt -o m.NPZ", ".npy or .csv"),
        ("unitary gate.txt -o m.npy.gz", ".npy or .csv"),
        ("export gate.txt -o c.png", "`lamq draw`"),
        ("export gate.txt -o c.py", ".qasm or .qpy or .json"),
        ("export gate.txt --to qpy -o c.qasm", "in .qpy"),
        ("export gate.txt --to qpy -o c.txt", "in .qpy"),
        ("export gate.txt --to qasm2 -o c.qasm3", "in .qasm"),
        ("import two.qasm -o three.qasm", "`lamq export`"),
        ("draw gate.txt -o c.jpg", ".png"),
    ],
)
def test_no_format_is_written_under_anothers_ending(line, hint):
    assert hint in refusal(line)


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("unitary gate.txt -o m.out", b"\x93NUMPY"),
        ("unitary gate.txt -o m.bin", b"\x93NUMPY"),
        ("export gate.txt -o c.v2", b"OPENQASM 3"),
        ("export gate.txt -o c.QASM2", b"OPENQASM 2"),
        ("export gate.txt --to qasm2 -o c.qasm", b"OPENQASM 2"),
        ("export gate.txt --to cirq -o c.txt", b"{"),
        ("export two.qasm -o three.qasm", b"OPENQASM 3"),
    ],
)
def test_an_ending_that_fits_or_says_nothing_is_accepted(line, start):
    assert CliRunner().invoke(lamq, line.split()).exit_code == 0
    assert Path(line.split()[-1]).read_bytes().startswith(start)


def test_csv_holds_every_digit_of_the_matrix():
    for name in "m.csv", "m.npy":
        CliRunner().invoke(lamq, ["unitary", "gate.txt", "-o", name])
    read = np.loadtxt("m.csv", dtype=complex, delimiter=",")
    np.testing.assert_allclose(read, MATRIX, atol=1e-15)
    np.testing.assert_array_equal(read, np.load("m.npy"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("nowhere/m.npy", "No such file"), ("gate.txt/m.npy", "Not a directory"), ("new/", "not the")],
)
def test_a_file_that_cannot_be_made_is_refused_before_the_work(name, cause):
    assert cause in refusal(f"unitary gate.txt hadamards[40] -o {name}")


@pytest.mark.skipif(os.name != "posix", reason="needs ulimit")
@pytest.mark.parametrize("name", ["m.npy", "m.csv"])
def test_a_write_that_fails_half_way_names_its_cause_and_keeps_the_old_file(name):
    Path(name).write_text("old")
    before = contents()
    done = shell(f"ulimit -f 1; lamq unitary gate.txt 'hadamards[6]' -o {name}")
    assert (done.returncode, contents()) == (2, before)
    assert f"cannot write {name}: File too large" in done.stderr
