"""The prompt and the error messages, on a real pseudo-terminal."""

import json
import os
import signal
import sys
import termios

import pexpect
import pytest
from click.testing import CliRunner

from lamq.cli.commands import lamq

UP, TAB = "\x1b[A", "\t"
# The command with a trace that never ends and a bar that shows at once, so that no test has to
# send Ctrl-C within some span of time.
PATIENT = """
import lamq.limits, lamq.progress
lamq.limits.STEPS = lamq.limits.TRACE_STEPS = lamq.limits.Limit(10**18, "steps")
lamq.progress._QUIET_SECONDS = 0
from lamq.cli.main import main
main()
"""


def hear_ctrl_c():
    # A background job ignores SIGINT. And unless told otherwise, a terminal answers Ctrl-C by
    # dropping unread output, which may already hold the program's reply.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    modes = termios.tcgetattr(0)
    modes[3] |= termios.NOFLSH
    termios.tcsetattr(0, termios.TCSANOW, modes)


@pytest.fixture
def terminal(tmp_path):
    running = []

    def spawn(*arguments, program=("-m", "lamq"), **settings):
        environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
        environment |= {"TERM": "xterm", "XDG_STATE_HOME": str(tmp_path), "PYTHONUTF8": "1"}
        environment |= {"PROMPT_TOOLKIT_NO_CPR": "1", **settings}
        options = {"env": environment, "cwd": tmp_path, "encoding": "utf-8", "timeout": 600}
        options["preexec_fn"] = hear_ctrl_c
        running.append(pexpect.spawn(sys.executable, [*program, *arguments], **options))
        return running[-1]

    yield spawn
    for child in running:
        child.close(force=True)


def enter(child, keys, answer):
    child.expect_exact("lamq>")
    child.send(keys + "\r")
    child.expect_exact(answer)


def test_a_conversation_survives_errors_and_is_remembered(terminal, tmp_path):
    (tmp_path / "more.lq").write_text("def flipper : qbit -o qbit = X")
    child = terminal("repl")
    enter(
        child,
        "def bell : qbit^2 -o qbit^2 =\r circ (a, b).\r CX @ (H a, b)",
        "bell : qbit^2 -o qbit^2\r\n",
    )
    enter(child, "bel @ |00>", "did you mean `bell`?")
    enter(child, "bell @ |00>", "1/√2·|00⟩ + 1/√2·|11⟩")
    enter(child, ":load more.lq", "flipper : qbit -o qbit")
    child.expect_exact("lamq>")
    child.send(f":type ctl(flipp{TAB}")
    child.expect_exact("er")
    child.send(")\r")
    child.expect_exact("ctl(flipper) : qbit^2 -o qbit^2")
    child.expect_exact("lamq>")
    child.send("half typed")
    child.expect_exact("typed")
    child.sendintr()
    enter(child, ":unitary S", "unitary, 2 x 2")
    child.expect_exact("lamq>")
    child.sendeof()
    child.expect(pexpect.EOF)
    child.close()
    assert child.exitstatus == 0

    child = terminal("repl")
    child.expect_exact("lamq>")
    child.send(UP)
    child.expect_exact(":unitary S")


def test_ctrl_c_stops_an_evaluation_but_not_the_prompt(terminal):
    child = terminal("repl", program=("-c", PATIENT))
    enter(child, r":trace (\x. x x) (\x. x x)", "beta")
    child.sendintr()
    child.expect_exact("interrupted")
    enter(child, "X @ |0>", "|1⟩")


def test_a_long_job_shows_progress_and_ctrl_c_stops_it(terminal):
    job = ("unitary", os.devnull, "fourier[11]", "--engine", "machine")
    child = terminal(*job, program=("-c", PATIENT))
    child.expect_exact("machine")
    child.sendintr()
    child.expect_exact("interrupted")
    child.expect(pexpect.EOF)
    child.close()
    assert child.exitstatus == 130


@pytest.mark.parametrize(("settings", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_errors_are_coloured_unless_that_is_declined(terminal, settings, coloured):
    assert ("\x1b[" in terminal("check", "nowhere.lq", **settings).read()) is coloured


def test_entries_may_come_from_a_pipe():
    entries = "def f : qbit -o qbit =\n X\ndef f : qbit -o qbit = f >> Z\n:oops\n:draw f\n:q\nH\n"
    result = CliRunner().invoke(lamq, ["repl", "--json"], input=entries)
    *defined, refused, drawn = map(json.loads, result.stdout.splitlines())
    assert [each["ok"] for each in (*defined, refused)] == [True, True, False]
    assert drawn["counts"] == {"f": 1, "z": 1}


@pytest.mark.parametrize(
    ("entries", "answers"),
    [("exit()\ntt\n", 0), ("tt\nquit\ntt\n", 1), ("term exit : bit = tt\nexit\ntt\n", 3)],
)
def test_pythons_words_for_leaving_leave_unless_they_are_defined(entries, answers):
    result = CliRunner().invoke(lamq, ["repl", "--json"], input=entries, catch_exceptions=False)
    assert (len(result.stdout.splitlines()), result.stderr) == (answers, "")
