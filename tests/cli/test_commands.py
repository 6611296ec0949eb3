import io
import json
import os
import subprocess
import sys

import cirq
import numpy as np
import pytest
from click.testing import CliRunner
from qiskit import qasm2, qasm3, qpy

from lamq.cli.commands import lamq
from qiskit_views import assert_equal, operator

FILES = {
    "gates.lq": r"""
        term had : qbit -> qbit = \x. if x { |+> | |-> }
        term nearly : qbit = 0.6 * tt + 0.8 * ff
        term omega = (\x. x x) (\x. x x)
        term turn : #(unit + bit) -> #(unit + bit) =
          \x. match x { inl(a) -> i * inl(a), inr(b) -> inr(b) }
        def tilt : qbit -o qbit = matrix[[0.6, -0.8], [0.8, 0.6]]
        def spin[n] : qbit -o qbit = RZ[pi / n]
        def bell : qbit^2 -o qbit^2 = circ (a, b). CX @ (H a, b)
    """,
    "bell.qasm": 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2];\n'
    "h q[0]; cx q[0], q[1]; measure q -> c;",
    "ill.lq": "def f : qbit -o qbit = CX\ndef g : bit = ()",
    "broken.lq": "def f :",
    "open.lq": r"term t : bit = (\x. x x) (\x. x x)",
    "reset.qasm": 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q; reset q;',
}
BELL = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [0, 1, 0, -1], [1, 0, -1, 0]]) / np.sqrt(2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def call(line, *more, **options):
    return CliRunner().invoke(lamq, [*line.split(), *more], catch_exceptions=False, **options)


def data(line, *more):
    return json.loads(call(line, *more, "--json").stdout)


def process(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("check gates.lq bell.qasm", 0),
        ("check gates.lq ill.lq", 1),
        ("check ill.lq broken.lq", 2),
        ("check nowhere.lq", 2),
        ("check .", 2),
        ("check open.lq", 3),
        ("check gates.lq --derivation omega", 2),
        ("eval gates.lq omega --max-steps 100", 3),
        ("eval gates.lq omega --trace", 3),
        ("eval gates.lq tt(tt)", 1),
        ("eval gates.lq --input 012", 2),
        ("eval gates.lq spin", 2),
        ("unitary gates.lq bel", 2),
        ("unitary gates.lq hadamards[40]", 3),
        ("unitary gates.lq -o missing/m.npy", 2),
        ("import reset.qasm", 2),
        ("export gates.lq nearly --control 1", 2),
        ("run gates.lq --shots 0", 2),
        ("crosscheck bell.qasm", 0),
        ("equiv gates.lq bell.qasm", 0),
        ("equiv gates.lq:CX bell.qasm", 1),
        ("equiv gates.lq:spin[2] gates.lq:S", 1),
        ("equiv gates.lq:spin[2] gates.lq:S --up-to-phase", 0),
        ("equiv gates.lq:had bell.qasm", 1),
        ("equiv gates.lq:had gates.lq:had --measured", 0),
        ("equiv bell.qasm bell.qasm --defer", 0),
        ("draw gates.lq -o bell.gif", 2),
    ],
)
def test_the_exit_status_is_the_same_in_text_and_in_json(line, status):
    in_text, in_json = call(line), call(line, "--json")
    assert (in_text.exit_code, in_json.exit_code) == (status, status)
    assert json.loads(in_json.stdout).get("ok", True) is (status == 0)
    assert "unexpectedly" not in in_text.stderr


@pytest.mark.parametrize("name", lamq.commands)
def test_every_command_has_an_example_and_json(name):
    text = call(f"{name} --help").stdout
    assert f"lamq {name} examples/" in text
    assert "--json" in text


def test_check_says_how_far_each_definition_is_checked():
    statuses = {each["name"]: each["status"] for each in data("check gates.lq")["definitions"]}
    assert statuses == {
        "had": "proved",
        "nearly": "inexact",
        "omega": "unchecked",
        "turn": "proved",
        "tilt": "inexact",
        "spin[n]": "template",
        "bell": "proved",
    }


def test_check_reports_every_failing_definition():
    assert [error["places"][0]["line"] for error in data("check ill.lq")["errors"]] == [1, 2]
    assert call("check ill.lq").stderr.count("error: ") == 2


def test_a_derivation_comes_as_text_or_latex():
    assert "[UnitaryMatch]" in call("check gates.lq --derivation had").stdout
    assert r"\mathsf{UnitaryMatch}" in call("check gates.lq --derivation had --latex").stdout


def test_a_trace_names_the_papers_rules():
    steps = data("eval gates.lq had --input 1 --trace")["steps"]
    assert [step["rule"] for step in steps] == ["start", "beta", "match-inr", "sequence"]


def test_an_input_may_be_a_string_or_a_state():
    assert call("eval gates.lq --input -0").stdout.splitlines() == ["|11⟩", "(exact)"]
    result = data("eval gates.lq X --input nearly")
    assert [summand["amplitude"] for summand in result["summands"]] == [[0.8, 0], [0.6, 0]]
    assert not result["exact"]


def test_unitary_saves_and_labels_its_matrix():
    call("unitary gates.lq -o m.npy")
    assert_equal(np.load("m.npy"), BELL)
    little = data("unitary gates.lq CX --endian little")
    assert little["rows"] == ["00", "10", "01", "11"]
    assert [row.index("1") for row in little["exact_matrix"]] == [0, 3, 2, 1]
    assert data("unitary gates.lq turn")["rows"] == ["tt", "inr(tt)", "inr(ff)"]


@pytest.mark.parametrize("line", ["unitary gates.lq fourier[6]", "run gates.lq hadamards[9]"])
def test_large_results_are_abridged_and_say_so(line):
    text = call(line).stdout
    assert "abridged" in text
    assert len(text.splitlines()) < 70


@pytest.mark.parametrize(
    ("format", "read"),
    [
        ("qasm2", lambda raw: operator(qasm2.loads(raw.decode()))),
        ("qasm3", lambda raw: operator(qasm3.loads(raw.decode()))),
        ("qpy", lambda raw: operator(qpy.load(io.BytesIO(raw))[0])),
        ("cirq", lambda raw: cirq.unitary(cirq.read_json(json_text=raw.decode()))),
    ],
)
def test_a_controlled_export_opens_in_its_sdk_and_through_a_pipe(format, read):
    raw = call(f"export gates.lq --to {format} --control 2").stdout_bytes
    expected = np.eye(16, dtype=complex)
    expected[12:, 12:] = BELL
    assert_equal(read(raw), expected)
    assert call("unitary - -o m.npy", input=raw).exit_code == 0
    assert_equal(np.load("m.npy"), expected)


def test_import_warns_on_standard_error_and_writes_source():
    result = call("import bell.qasm -o bell.lq")
    assert (result.stdout, result.stderr[:9]) == ("", "warning: ")
    call("unitary bell.lq -o m.npy")
    assert_equal(np.load("m.npy"), BELL)


def test_a_failed_command_leaves_its_output_file(folder):
    assert call("import reset.qasm -o gates.lq").exit_code == 2
    assert (folder / "gates.lq").read_text(encoding="utf-8") == FILES["gates.lq"]


@pytest.mark.parametrize("simulator", ["aer", "cirq"])
def test_counts_list_wire_zero_first(simulator):
    assert data(f"run gates.lq par(X,I) --on {simulator} --shots 7")["counts"] == {"10": 7}


def test_a_file_name_may_hold_a_colon(folder):
    (folder / "a:b.lq").write_text(FILES["gates.lq"], encoding="utf-8")
    assert data("equiv", "a:b.lq:(H : qbit -o qbit)", "a:b.lq:had")["status"] == "equal"


def test_draw_counts_gates_and_saves_images(folder):
    drawn = data("draw gates.lq ghz[4]")
    assert (drawn["counts"], drawn["depth"]) == ({"cx": 3, "h": 1}, 4)
    call("draw gates.lq -o bell.png")
    assert (folder / "bell.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "line", ["eval gates.lq --trace", "unitary gates.lq", "eval gates.lq tt(tt)"]
)
def test_a_terminal_without_unicode_gets_plain_ascii(line):
    result = process("-m", "lamq", *line.split(), PYTHONIOENCODING="ascii")
    text = (result.stdout + result.stderr).decode("ascii")
    assert "1/sqrt(2)" in text or "stuck" in text
    assert "\\u" not in text
    assert "\x1b" not in text


@pytest.mark.parametrize("command", ["check", "unitary"])
def test_short_commands_import_no_sdk_and_no_jit(command):
    result = process("-X", "importtime", "-m", "lamq", command, "gates.lq")
    packages = {line.split()[-1].partition(".")[0] for line in result.stderr.decode().splitlines()}
    assert (result.returncode, "numpy" in packages) == (0, True)
    assert not packages & {"qiskit", "cirq", "numba", "scipy", "rich", "prompt_toolkit"}


def test_a_closed_pipe_ends_the_command_quietly():
    command = [sys.executable, "-m", "lamq", "eval", "gates.lq", "omega", "--trace"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 141)


def test_a_dash_for_the_output_is_standard_output(folder):
    assert call("export gates.lq -o -").stdout.startswith("OPENQASM 3.0;")
    assert not (folder / "-").exists()


def test_a_bug_is_no_limit_and_can_show_its_traceback(monkeypatch):
    monkeypatch.setattr("lamq.api.evaluation.require_unitary", lambda *_: 1 / 0)
    plain, traced = call("unitary gates.lq --json"), call("unitary gates.lq --traceback")
    assert (plain.exit_code, traced.exit_code) == (4, 4)
    assert json.loads(plain.stdout)["errors"][0]["kind"] == "InternalError"
    assert "in measured_unitary" in traced.stderr
    assert "in measured_unitary" not in plain.stderr


def test_set_gives_parameters_their_values(folder):
    (folder / "turn.lq").write_text("def main : qbit -o qbit = RY[$a] >> P[$v[0] + $v[1]]")
    (folder / "shift.lq").write_text("def main : qbit -o qbit = phase[$a](RX[$a])")
    assert data("check shift.lq")["definitions"][0]["status"] == "proved"
    settings = "--set a=pi --set v=[pi/4,-0.25]"
    call(f"unitary turn.lq {settings} -o m.npy")
    assert_equal(np.load("m.npy"), [[0, -1], [np.exp(1j * (np.pi / 4 - 0.25)), 0]])
    assert data("eval turn.lq X --input RY[$a]@|0> --set a=pi")["summands"][0]["value"] == "0"
    assert data("equiv turn.lq:P[$t] turn.lq:S --set t=pi/2")["status"] == "equal"
    assert "$a" not in call("import turn.lq --set a=1").stdout
    for line, cause in [
        ("--set a=1", "`v[0]`, `v[1]` are unbound"),
        ("--set b=1", "no parameter `b`"),
        ("--set a", "NAME=VALUE"),
        ("--set a=i", "no real number"),
        ("--set a=1 --set a=2", "two values"),
    ]:
        result = call(f"eval turn.lq {line}")
        assert (result.exit_code, cause in result.stderr) == (2, True)


def test_a_python_script_is_refused_with_the_way_to_save_its_circuit(folder):
    (folder / "bell.py").write_text("from qiskit import QuantumCircuit")
    result = call("import bell.py")
    assert (result.exit_code, "qpy.dump" in result.stderr) == (2, True)


def test_a_wrong_option_is_reported_as_json_too():
    result = process("-m", "lamq", "run", "gates.lq", "--on", "qiskit", "--json")
    (error,) = json.loads(result.stdout)["errors"]
    assert (result.returncode, "--on" in error["message"]) == (2, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("gates.lq > /dev/full", "No space left"),
        ("gates.lq >&-", "cannot write the result"),
        ("- <&-", "input is closed"),
    ],
)
def test_an_unusable_stream_is_not_blamed_on_lamq(rest, cause):
    command = ["sh", "-c", f'"$0" -m lamq unitary {rest}', sys.executable]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, cause in result.stderr) == (2, True)
