"""`lamq.testing`, and the example that checks an adder against its specification."""

import runpy
from pathlib import Path

import pytest

import lamq
from lamq.testing import assert_equivalent


def test_a_difference_fails_with_its_witness():
    with pytest.raises(AssertionError, match=r"witness: \|\+⟩"):
        assert_equivalent(lamq.parse("S"), lamq.parse("adj(S)"), up_to_phase=True)


def test_a_global_phase_passes_only_if_allowed():
    first, second = lamq.parse("S"), lamq.parse("RZ[pi/2]")
    assert_equivalent(first, second, up_to_phase=True)
    with pytest.raises(AssertionError, match="up_to_phase=True"):
        assert_equivalent(first, second)


def test_undecided_fails():
    first, second = lamq.parse("RX[0.1] >> RX[0.2]"), lamq.parse("RX[0.3]")
    assert_equivalent(first, second)
    with pytest.raises(AssertionError, match="undecided"):
        assert_equivalent(first, second, atol=0, up_to_phase=True)


def test_the_example_finds_the_planted_bug_in_the_adder(capsys):
    runpy.run_path(Path(__file__).parents[1] / "examples/find_adder_bug.py", run_name="__main__")
    output = capsys.readouterr().out
    assert "Qiskit's adder: equal," in output
    assert "With the bug: different," in output
    asked, specified, damaged = (
        [int(word) for word in line.rstrip(".").split() if word.isdigit()]
        for line in output.splitlines()[-3:]
    )
    assert specified == [sum(asked) % 2**32, asked[0]]
    assert damaged != specified
