import sys

import numpy as np
import pytest

import lamq
from lamq import limits

GATE = "def f : qbit -o qbit = "
TOWER = r"""
def a : (bit -> bit) -> bit -> bit = \f. \x. f (f (f (f (f (f (f (f x)))))))
def b : (bit -> bit) -> bit -> bit = \f. a (a (a (a (a (a (a (a (a (a f)))))))))
def f : qbit -o qbit = if b (\x. x) tt { X | Z }
"""


@pytest.mark.parametrize(
    "program",
    [
        "def f : qbit^1000000000 -o qbit^1000000000 = I",
        "def f : ((qbit^1000)^1000)^1000 = |0>",
        "term t : (qbit^1000)^1000 = tt",
        "term t = 2^(10^12) * tt",
        GATE + "RX[2^2000]",
        GATE + "(" * 200_000 + "X" + ")" * 200_000,
        "term t = " + "- " * 5000 + "tt",
        "term t = " + r"\x. " * 5000 + "x",
        "def f : " + "bit -> " * 5000 + "bit = tt",
        "def g[n] : qbit -o qbit = g[n]" + "\n" + GATE + "g[0]",
        "def g[n] : qbit -o qbit = g[2*n] >> g[2*n + 1]" + "\n" + GATE + "g[1]",
        GATE + "for j in 0..10^12 { X }",
        "def f : bit = let a = tt in " + "let a = (a, a) in " * 60 + "a",
        GATE + "X on [10^9]",
        GATE + "X on [0..10^9]",
        GATE + "repeat[10^12](X)",
        "def g[n] : qbit -o qbit = when n == 0 { X } else { g[n-1] >> g[n-1] }\n" + GATE + "g[60]",
        r"def f : qbit^40 -o qbit^40 = phase_oracle(\x. tt)",
        "def f : qbit^30 -o qbit^30 = hadamards[30]",
    ],
    ids=lambda program: program[:60],
)
def test_a_job_past_a_limit_is_refused(program):
    with pytest.raises(lamq.LimitError):
        lamq.unitary(lamq.loads(program)["f"])


@pytest.mark.parametrize(
    "program", [TOWER, "def f : qbit^999 -o qbit^999 = for j in 0..99 { circ (a, r). (a, r) }"]
)
def test_the_work_of_building_a_circuit_is_bounded(program, monkeypatch):
    monkeypatch.setattr("lamq.compile.from_term.CALLS", limits.Limit(1000, "calls"))
    with pytest.raises(lamq.LimitError, match="calls"):
        lamq.to_qasm(lamq.loads(program)["f"])


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.lq").open("wb") as stream:
        stream.truncate(2**33)
    with pytest.raises(lamq.LimitError, match="bytes"):
        lamq.load(tmp_path / "huge.lq")


def test_source_that_is_too_long_to_read_back_says_so(monkeypatch):
    term = lamq.parse("hadamards[30] >> for j in 0..30 { X on [j] }")
    monkeypatch.setattr("lamq.syntax.parser.TOKENS", limits.Limit(100, "words"))
    with pytest.warns(lamq.LamqWarning, match="cannot read it back"):
        source = term.source()
    with pytest.raises(lamq.LimitError, match="100 words"):
        lamq.loads(source)


def test_the_limit_on_steps_can_be_set():
    term = lamq.parse(r"(\n. n n (\x. x) tt) (\f. \x. f (f (f x)))")
    with pytest.raises(lamq.LimitError, match="10 steps"):
        lamq.normal_form(term, max_steps=10)
    assert lamq.normal_form(term, max_steps=10**6).items() == [("0", 1)]


@pytest.mark.parametrize(
    "text",
    [
        r"(\x. x x) (\x. x x)",
        r"(\x. x x x) (\x. x x x)",
        r"(\x. \b. x x (if b { ff | tt }) / 2 + b) (\x. \b. x x (if b { ff | tt }) / 2 + b) tt",
    ],
)
def test_a_term_that_comes_back_to_itself_is_refused_whatever_the_limit(text):
    with pytest.raises(lamq.LimitError, match="1,000,000,000,000 steps"):
        lamq.normal_form(lamq.loads(f"term t = {text}")["t"], max_steps=10**12)


def test_the_machine_refuses_a_doubling_program_unrun():
    doubling = "def g[n] : qbit -o qbit = when n == 0 { X } else { g[n-1] >> circ q. g[n-1] q }"
    with pytest.raises(lamq.LimitError, match="gates"):
        lamq.unitary(lamq.loads(doubling).parse("g[60]"), engine="machine")


def test_a_repeated_call_counts_each_time_but_a_constant_once(monkeypatch):
    program = r"""
    def c : bit = (\x. x) ((\x. x) ((\x. x) ff))
    def g : bit -> bit = \x. if x { c | c }
    def f : qbit -o qbit = if g (g (g (g ff))) { I | X }
    """
    monkeypatch.setattr("lamq.compile.from_term.CALLS", limits.Limit(7, "calls"))
    np.testing.assert_array_equal(lamq.unitary(lamq.loads(program)["f"]), [[0, 1], [1, 0]])
    monkeypatch.setattr("lamq.compile.from_term.CALLS", limits.Limit(6, "calls"))
    with pytest.raises(lamq.LimitError, match="calls"):
        lamq.unitary(lamq.loads(program)["f"])


def test_long_parts_keep_their_order_and_their_wires():
    text = "H on [0] >> repeat[41](CX) on [0, 1] >> S on [1] >> repeat[33](CX) on [1, 0]"
    short = text.replace("[41]", "[1]").replace("[33]", "[1]")
    np.testing.assert_allclose(
        *[lamq.unitary(lamq.parse(each)) for each in (text, short)], atol=1e-14
    )


def test_nesting_up_to_the_limit_works_and_leaves_python_as_it_was():
    before = sys.getrecursionlimit()
    term = lamq.loads(GATE + "adj(" * 990 + "S" + ")" * 990)["f"]
    np.testing.assert_array_equal(lamq.unitary(lamq.loads(term.source())["main"]), np.diag([1, 1j]))
    assert sys.getrecursionlimit() == before


@pytest.mark.parametrize(
    "body", [" >> ".join(["T"] * 20_002), "circ q. " + "let q = T q in " * 20_002 + "q"], ids=len
)
def test_chains_are_flat(body):
    term = lamq.loads(GATE + body)["f"]
    assert term.source().count("T") == 20_002
    np.testing.assert_allclose(lamq.unitary(term), np.diag([1, 1j]), atol=1e-10)
