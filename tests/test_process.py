"""Calls that overlap leave the process as they found it."""

import gc
import os
import subprocess
import sys
import threading
import warnings
from contextlib import ExitStack, contextmanager

import pytest

from lamq.process import more_frames, sdk_warnings, without_collection

SETTINGS = {
    "frames": lambda: more_frames,
    "warnings": lambda: sdk_warnings,
    "collector": without_collection,
}


def settings():
    return sys.getrecursionlimit(), list(warnings.filters), gc.isenabled()


@contextmanager
def held_by_a_thread(setting):
    entered, released = threading.Event(), threading.Event()

    def hold():
        with setting():
            entered.set()
            released.wait()

    thread = threading.Thread(target=hold)
    thread.start()
    entered.wait()
    try:
        yield
    finally:
        released.set()
        thread.join()


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_the_first_call_to_begin_may_be_the_first_to_end(setting):
    before = settings()
    with ExitStack() as second, held_by_a_thread(setting):
        second.enter_context(held_by_a_thread(setting))
        assert settings() != before
    assert settings() == before


def test_a_call_keeps_its_frames_when_another_ends():
    with ExitStack() as mine:
        with held_by_a_thread(SETTINGS["frames"]):
            mine.enter_context(more_frames)
            raised = sys.getrecursionlimit()
        assert sys.getrecursionlimit() == raised


def test_a_limit_that_the_program_sets_meanwhile_stays():
    before = sys.getrecursionlimit()
    with held_by_a_thread(SETTINGS["frames"]):
        sys.setrecursionlimit(before + 1)
    assert sys.getrecursionlimit() == before + 1
    sys.setrecursionlimit(before)


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        with without_collection():
            pass
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_a_forked_process_does_not_inherit_another_threads_change(setting):
    before = settings()
    with held_by_a_thread(setting):
        if not (child := os.fork()):
            os._exit(settings() != before)
    assert os.waitpid(child, 0)[1] == 0


THREADED = """
import gc, os, random, signal, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import cirq, mpmath, numpy as np, qiskit, qiskit_aer, lamq

def settings():
    return (
        sys.getrecursionlimit(), list(warnings.filters), warnings.showwarning, gc.isenabled(),
        gc.get_threshold(), np.geterr(), mpmath.mp.prec, dict(os.environ), os.getcwd(),
        sys.stdout, sys.stderr, signal.getsignal(signal.SIGINT), random.getstate(),
        np.random.get_state()[1].tolist(), np.random.get_state()[2],
    )

wide = lamq.parse("ctl(ctl(ctl(ctl(X)))) >> fourier[5]")
jobs = [
    lambda: lamq.unitary(lamq.to_qiskit(wide)),
    lambda: lamq.unitary(lamq.to_cirq(wide)),
    lambda: lamq.from_qasm(lamq.to_qasm(wide)).source(),
    lambda: lamq.normal_form(lamq.parse("(sqrt(2) - 1)^50 * tt")).items(),
    lambda: lamq.equivalent(wide, lamq.adj(wide)),
    lambda: lamq.run(wide, on="cirq", shots=2),
    lambda: lamq.run(wide, on="aer", shots=2),
]
for job in jobs:
    job()
before = settings()
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda job: job(), [job for job in jobs for _ in range(6)]))
assert [(old, new) for old, new in zip(before, settings()) if old != new] == []
"""


def test_jobs_of_every_kind_leave_the_process_unchanged():
    done = subprocess.run([sys.executable, "-c", THREADED], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
