"""How dense jobs behave in a process: imports, threads, forks, deadlines, memory and caches."""

import gc
import multiprocessing
import os
import subprocess
import sys
import threading
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.engines import evaluation
from lamq.engines.deadlines import clock
from lamq.engines.dense import threads
from lamq.errors import LimitError
from lamq.gates import Gate
from strategies.backends import forced
from strategies.circuits import random_circuit, reference_apply
from strategies.states import ket_vector

WIDE = random_circuit(1, 17, 30, fresh=False)
KET = "+-01" * 4 + "+"


@pytest.fixture(params=["numpy", "kernels"])
def backend(request):
    with forced(request.param):
        yield


def test_a_small_job_imports_nothing_heavy():
    script = """
import sys, lamq
lamq.unitary(lamq.parse("fourier[7]")), lamq.normal_form(lamq.parse("fourier[7]"))
assert not {"numba", "llvmlite", "psutil", "scipy"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_threads_may_share_a_circuit(backend):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: evaluation.state(WIDE, KET, "dense"), range(4)))
    want = reference_apply(WIDE, ket_vector(KET))
    assert np.abs(np.array(results) - want).max() < 1e-14


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_evaluate(backend):
    want = evaluation.state(WIDE, KET, "dense")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        got = pool.apply_async(evaluation.state, (WIDE, KET, "dense")).get(timeout=120)
    assert np.array_equal(got, want)


def test_a_deadline_ends_a_job(backend):
    evaluation.columns(WIDE, 0, 1)
    with pytest.raises(LimitError, match="out of time"):
        evaluation.columns(WIDE, 0, 1, deadline=clock() - 1)


def test_an_interrupt_stops_the_other_threads(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    done, interrupted = [], threading.Event()

    def work(worker, task):
        if worker == 0:
            raise KeyboardInterrupt
        interrupted.wait(60)
        done.append(task)

    with threads.Team() as team:
        with pytest.raises(KeyboardInterrupt):
            team.share(work, range(100))
        interrupted.set()
    assert len(done) <= 1


def test_a_job_allocates_little_beside_its_result(backend, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    operations = random_circuit(2, 19, 12).operations
    circuit = Circuit(19, operations, fresh=1, order=(*range(5, 19), *range(5)))
    vector = np.ones(2**18, dtype=complex)
    evaluation.state(circuit, vector)
    tracemalloc.start()
    try:
        result = evaluation.state(circuit, vector, little_endian=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * result.nbytes


def test_small_angles_add_up(backend):
    step = [
        Operation(Gate("RY", (Angle.inexact(1e-17),)), (8,), ((wire, False),)) for wire in range(2)
    ]
    result = evaluation.state(Circuit(9, tuple(step * 500)), "0" * 9)
    assert result[1] == pytest.approx(5e-15, rel=1e-9, abs=0)


def test_plans_do_not_keep_their_circuit_alive():
    circuit = random_circuit(3, 4, 10, depth=0, fresh=False)
    evaluation.matrix(circuit), evaluation.matrix(circuit, "sparse")
    reference = weakref.ref(circuit)
    del circuit
    gc.collect()
    assert reference() is None


def test_the_kernels_run_on_a_plain_processor_with_nowhere_to_cache_them():
    script = """
import sys, lamq, numpy as np
from lamq.engines.dense import running
running.WORTH_LOADING = running.WORTH_COMPILING = 0
term, want = lamq.parse("fourier[7]"), np.fft.ifft(np.eye(128), norm="ortho")
assert np.allclose(lamq.unitary(term), want, atol=1e-13)
assert np.allclose(lamq.statevector(term, want[3].conj()), np.eye(128)[3], atol=1e-13)
assert "numba" in sys.modules
"""
    settings = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        # This one finds a folder only for the cells of a notebook.
        "NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator",
    }
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | settings)
