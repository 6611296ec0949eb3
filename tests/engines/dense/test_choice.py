"""When the kernels are loaded or compiled, and what the user sees of it."""

import io
import sys
import time

import pytest

from lamq.circuit.flat import Circuit, Operation
from lamq.engines import deadlines
from lamq.engines.dense.compilation import EntryPoint
from lamq.engines.dense.layout import layout_of
from lamq.engines.dense.running import Choice
from lamq.gates import Gate


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def choose(monkeypatch):
    """Ask a new process about jobs of so many gates and qubits, given the state of its cache."""
    choice = Choice()
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    monkeypatch.setattr(EntryPoint, "load", lambda _: print)

    def uses_kernels(cache, gates, qubits):
        monkeypatch.setattr(EntryPoint, "cache_state", lambda _: cache)
        layout = layout_of(Circuit(1, (Operation(Gate("H"), (0,)),) * gates), False)
        return choice.kernels_for(layout, 2**qubits) is not None

    return uses_kernels


@pytest.mark.parametrize(
    ("cache", "gates", "qubits", "compiled"),
    [
        ("ready", 100, 14, False),
        ("ready", 300, 20, True),
        ("empty", 300, 20, False),
        ("empty", 30_000, 20, True),
        ("empty", 70, 22, True),
        ("unwritable", 70, 22, False),
        ("unwritable", 30_000, 20, True),
    ],
)
def test_the_choice_counts_loading_and_compiling(choose, cache, gates, qubits, compiled):
    assert choose(cache, gates, qubits) == compiled


@pytest.mark.parametrize(("cache", "jobs"), [("ready", 10), ("empty", 300)])
def test_small_jobs_add_up_and_then_all_use_the_kernels(choose, cache, jobs):
    assert not choose(cache, 100, 17)
    assert [choose(cache, 100, 17) for _ in range(jobs)][-1]
    assert choose(cache, 1, 1)


def test_numba_can_be_turned_off(choose, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert not choose("ready", 30_000, 24)


@pytest.mark.parametrize(
    ("cache", "stream", "told"),
    [("empty", Terminal, True), ("ready", Terminal, False), ("empty", io.StringIO, False)],
)
def test_only_a_terminal_is_told_and_only_of_compiling(choose, monkeypatch, cache, stream, told):
    monkeypatch.setattr(sys, "stderr", stream())
    assert choose(cache, 70, 24)
    assert ("compiling" in sys.stderr.getvalue()) == told


def test_compiling_does_not_count_against_a_deadline(choose, monkeypatch):
    now = [1000.0]

    def load(_):
        now[0] += 30
        deadlines.enforce_deadline(deadline)

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(deadlines, "_paused_seconds", 0.0)
    monkeypatch.setattr(EntryPoint, "load", load)
    deadline = deadlines.clock() + 5
    assert choose("empty", 70, 24)
    now[0] += 2
    assert deadline - deadlines.clock() == 3
