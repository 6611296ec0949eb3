"""The whole matrix in blocks of columns, on threads, processes and a Dask cluster."""

import multiprocessing
import os
import random
import signal
import socket
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import lamq
from lamq.api.equivalence import compare
from lamq.engines import evaluation
from strategies.equivalence import random_circuit, rewritten

FIRST = random_circuit(random.Random(0), 6, 25)
SECOND = rewritten(FIRST)


def exhaustively(executor, second=SECOND, **options):
    return lamq.equivalent(FIRST, second, executor=executor, exhaustive=True, **options)


class Scripted(Executor):
    """Gives each task's future to `treat`, with the task's number and the task."""

    def __init__(self, treat):
        self.treat, self.futures = treat, []

    def submit(self, function, /, *arguments):
        self.futures.append(future := Future())
        self.treat(future, len(self.futures), lambda: function(*arguments))
        return future


def test_every_column_is_computed_once_and_no_block_is_the_whole_matrix(monkeypatch):
    spans, columns = [], evaluation.columns

    def recording(circuit, start, stop, **options):
        spans.append(range(start, stop))
        return columns(circuit, start, stop, **options)

    monkeypatch.setattr(evaluation, "columns", recording)
    with ThreadPoolExecutor(3) as executor:
        verdict = exhaustively(executor)
    assert (verdict.status, verdict.method) == ("equal", "matrix")
    assert sorted(column for span in spans for column in span) == list(range(64))
    assert max(map(len, spans)) <= 4


def test_processes_find_a_phase_on_the_last_column():
    second = SECOND.copy_empty_like()
    second.mcp(1e-6, [1, 2, 3, 4, 5], 0)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        verdict = exhaustively(executor, second.compose(SECOND))
    assert (verdict.status, verdict.method) == ("different", "matrix")


def test_an_executor_that_never_answers_is_given_up_and_its_tasks_cancelled(monkeypatch):
    executor = Scripted(lambda *_: None)
    # The clock stands still until the last task has been handed over, and then the time is up.
    start = time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: start + 100 * (len(executor.futures) == 16))
    verdict = exhaustively(executor, timeout=60)
    assert verdict.status == "undecided"
    assert executor.futures
    assert all(future.cancelled() for future in executor.futures)


@pytest.mark.parametrize(("failing", "status"), [({5}, "equal"), (range(5, 999), "undecided")])
def test_a_lost_block_is_computed_again_and_never_skipped(failing, status):
    def treat(future, number, task):
        if number in failing:
            future.set_exception(OSError("the worker is gone"))
        else:
            future.set_result(task())

    verdict = exhaustively(Scripted(treat))
    assert verdict.status == status
    assert ("the worker is gone" in str(verdict)) == (status == "undecided")


def test_a_bug_in_a_task_is_not_taken_for_a_failure_of_the_executor(monkeypatch):
    monkeypatch.setattr(evaluation, "columns", lambda *_, **__: [][0])
    with ThreadPoolExecutor(1) as executor, pytest.raises(IndexError):
        exhaustively(executor)


def test_a_matrix_that_no_machine_could_finish_is_refused():
    wide = lamq.parse("fourier[50]")
    verdict = lamq.equivalent(wide, wide, exhaustive=True)
    assert verdict.status == "undecided"
    assert "of memory" in str(verdict)


def test_a_dask_cluster_that_loses_a_worker_midway_still_decides(tmp_path):
    distributed = pytest.importorskip("distributed")
    marker = tmp_path / "lost"

    def dying_once(function, payload, start, *arguments):
        if start == 32 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return function(payload, start, *arguments)

    class Losing(Executor):
        def submit(self, function, /, *arguments):
            return workers.submit(dying_once, function, *arguments)

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        workers = client.get_executor()
        assert exhaustively(Losing()).status == "equal"
        assert marker.exists()
        damaged = SECOND.copy()
        damaged.cz(0, 1)
        options = {"atol": 1e-8, "timeout": 60, "exhaustive": True}
        verdict = compare(FIRST, damaged, scheduler=cluster.scheduler_address, **options)
        assert verdict.status == "different"


def test_a_scheduler_that_does_not_answer_is_named():
    pytest.importorskip("distributed")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(lamq.LamqError, match=f"no Dask scheduler answers at {address}"):
            compare(FIRST, SECOND, atol=0, timeout=0.3, exhaustive=True, scheduler=address)


def test_a_scheduler_without_dask_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lamq.LamqError, match=r'pip install "\.\[dask\]"'):
        compare(FIRST, SECOND, atol=0, timeout=1, exhaustive=True, scheduler="unused")
