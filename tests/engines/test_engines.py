"""Threads, executors and MPI: the same results, and failures that reach the caller."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq_poly, fmpz_mat
from launching import mpiexec, needs_mpi
from oracles import FLOAT_METHODS, METHODS, random_polymatrix
from threadpoolctl import threadpool_info, threadpool_limits

import polyinv_control as pc
from polyinv_control.algebra.matrices.exact_matrix import from_coefficients
from polyinv_control.engines import mpi, threads
from polyinv_control.engines.base import Engine
from polyinv_control.engines.blas import single_threaded_blas
from polyinv_control.engines.executor import ExecutorEngine
from polyinv_control.engines.progress import Progress
from polyinv_control.engines.stopping import stopped_by
from polyinv_control.inversion import dispatch
from polyinv_control.inversion.methods import (
    buslowicz,
    buslowicz_striped,
    fragulis,
    inouye,
    interpolation,
    pokorna,
)
from polyinv_control.inversion.recurrences.fields import Field

A = random_polymatrix(np.random.default_rng(0), 5, 5, 3, size=10**6) * 0.1 + "eye(5) * 3e5s^3"
SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture(scope="module")
def expected():
    return pc.adj_det(A, method="gauss-jordan", engine="serial")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("workers", [1, 2, 3, 23])
def test_threads_give_identical_exact_results(expected, method, workers):
    before = threading.active_count()
    assert pc.adj_det(A, method=method, engine="threads", workers=workers) == expected
    assert pc.inv("[s+1]", method=method, workers=workers) == pc.rational("1/(s+1)")
    assert threading.active_count() == before


@pytest.mark.parametrize("method", FLOAT_METHODS)
@pytest.mark.parametrize("workers", [2, 7])
def test_threads_in_floats(expected, method, workers):
    adj, _ = pc.adj_det(A, method=method, arithmetic="float", engine="threads", workers=workers)
    np.testing.assert_allclose(adj.coefficients(), expected[0].coefficients(), rtol=1e-8)


def check_executor(executor, expected):
    for method in METHODS:
        if method != "buslowicz-striped":
            assert pc.adj_det(A, method=method, engine=executor) == expected
    adj, _ = pc.adj_det(A, method="pokorna", arithmetic="float", engine=executor)
    np.testing.assert_allclose(adj.coefficients(), expected[0].coefficients(), rtol=1e-8)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, SPAWN) as pool:
        yield pool


def test_process_pool(processes, expected):
    check_executor(processes, expected)


def test_a_pencil_on_other_processes(processes, monkeypatch):
    monkeypatch.setattr(interpolation, "solve", None)
    F = np.random.default_rng(2).integers(-99, 99, (50, 50))
    matrix = from_coefficients([-F, np.eye(50, dtype=int)])
    found = dispatch.determinant(matrix, dispatch.Options(engine=processes))
    assert found == fmpq_poly(fmpz_mat(F.tolist()).charpoly())


def test_the_error_of_a_task_keeps_its_type(processes):
    with ThreadPoolExecutor() as pool:
        for executor in (pool, processes):
            with pytest.raises(ValueError, match="invalid literal") as caught:
                ExecutorEngine(executor, Progress(), 2).map(int, ["1", "one"])
            assert type(caught.value) is ValueError


@contextmanager
def dask_client(**options):
    distributed = pytest.importorskip("distributed")
    options |= {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client


def test_dask_cluster(expected):
    with dask_client(scheduler_kwargs={"allowed_failures": 0}) as client:
        executor = client.get_executor()
        check_executor(executor, expected)
        engine = ExecutorEngine(executor, Progress(), 2)
        with pytest.raises(ValueError, match="invalid literal"):
            engine.map(int, ["one"])
        with pytest.raises(pc.PolyinvError, match=r"died.*KilledWorker"):
            engine.map(os._exit, [1])
    with pytest.raises(pc.PolyinvError, match="shut down"):
        pc.inv(A, engine=executor)


def test_a_dask_client_that_closes_during_a_call_ends_it():
    with dask_client() as client:
        executor = client.get_executor(resources={"absent": 1})  # so the tasks wait
        closing = threading.Timer(0.3, client.close)
        closing.start()
        with pytest.raises(pc.PolyinvError, match=r"cancelled|shut down"):
            ExecutorEngine(executor, Progress(), 1).map(abs, [1])
        closing.join()


def test_tasks_that_a_shutdown_cancels_end_the_call():
    class Cancelling(Executor):
        def submit(self, *arguments):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(pc.PolyinvError, match="cancelled"):
        pc.inv(A, engine=Cancelling())


def test_an_executor_refuses_methods_that_need_a_team():
    with ThreadPoolExecutor(1) as pool:
        for options in (
            {"method": "buslowicz-striped"},
            {"method": "buslowicz", "arithmetic": "float"},
        ):
            with pytest.raises(pc.PolyinvError, match=f"{options['method']}.*Executor"):
                pc.inv(A, engine=pool, **options)
    with pytest.raises(pc.PolyinvError, match="shut down"):
        pc.inv(A, engine=pool)


def test_a_killed_pool_process_gives_a_clear_error():
    class Killing(ProcessPoolExecutor):
        def submit(self, *arguments):
            future = super().submit(*arguments)
            for process in list(self._processes.values()):
                process.kill()
            return future

    with Killing(1, SPAWN) as pool, pytest.raises(pc.PolyinvError, match=r"worker.*died"):
        pc.inv(A, engine=pool)


@pytest.mark.parametrize("failing", [0, 2])
def test_an_error_in_one_thread_reaches_the_caller(failing):
    def member(team):
        team.sum(np.ones(1))
        if team.rank == failing:
            raise KeyError("lost")
        team.sum(np.ones(1))

    engine = threads.ThreadEngine(Progress(), 3)
    with pytest.raises(KeyError, match="lost"):
        engine.team(member)
    with pytest.raises(ZeroDivisionError):
        engine.map(lambda task: 1 / (task - failing), range(50))


@pytest.mark.parametrize("module", [buslowicz, fragulis, inouye, pokorna])
def test_a_recurrence_in_a_task_hears_that_its_run_has_stopped(module):
    stop, finished = threading.Event(), []
    stop.set()
    with stopped_by(stop):
        finished.append(module.adjugate(Field(), A.coefficients(), Engine()))
    assert not finished


def test_columns_send_far_fewer_bytes_than_stripes():
    H = np.random.default_rng(0).standard_normal((4, 16, 16))

    def sent(module):
        def member(team):
            module.recurrence(Field(), H, team)
            return team.bytes_sent

        return sum(threads.ThreadEngine(Progress(), 2).team(member))

    assert sent(buslowicz) == 2 * 8 * sum(3 * i + 1 for i in range(1, 17))
    assert sent(buslowicz_striped) == 8 * 16 * 16 * sum(3 * i + 1 for i in range(1, 16))


def test_calls_from_several_threads_at_once(expected):
    def call(method):
        return pc.adj_det(A, method=method, workers=2), pc.poles(f"1/(s^5 + s + {len(method)})")

    with threadpool_limits(2), ThreadPoolExecutor(4) as users:
        before = [pool["num_threads"] for pool in threadpool_info()]
        results = list(users.map(call, METHODS * 3))
        assert [pool["num_threads"] for pool in threadpool_info()] == before
        with single_threaded_blas():
            assert {p["num_threads"] for p in threadpool_info() if p["user_api"] == "blas"} == {1}
    for method, (result, poles) in zip(METHODS * 3, results, strict=True):
        assert result == expected
        assert np.abs(poles**5 + poles + len(method)).max() < 1e-13


def test_the_automatic_engine_keeps_within_the_affinity(monkeypatch):
    engine = threads.AutomaticEngine()
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 5}, raising=False)
    assert (engine.sized(1e-4).workers, engine.sized(10).workers) == (1, 3)


def test_progress_shows_on_request_only(capsys):
    pc.inv(A, method="buslowicz")
    assert capsys.readouterr().err == ""
    pc.inv(A, method="buslowicz", progress=True)
    assert "polyinv" in capsys.readouterr().err


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    mpi.world.cache_clear()
    with pytest.raises(ImportError, match=r"\[mpi\]"):
        pc.inv(A, engine="mpi")


INTERRUPTED = """
import threading, numpy as np, polyinv_control as pc
A = pc.PolyMatrix.from_coefficients(np.random.default_rng(0).integers(-9, 9, (40, 60, 60)))
pc.adj_det(A[:8, :8], method="interpolation")
for method in ("interpolation", "buslowicz"):
    try:
        print("started", flush=True)
        pc.adj_det(A, method=method, workers=2)
    except KeyboardInterrupt:
        print("threads", threading.active_count(), flush=True)
"""


def test_an_interrupt_leaves_nothing_running():
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE, text=True
    ) as child:
        for _ in range(2):
            assert child.stdout.readline() == "started\n"
            time.sleep(0.4)
            child.send_signal(signal.SIGINT)
            assert child.stdout.readline() == "threads 1\n"


@needs_mpi
@pytest.mark.parametrize("ranks", [1, 3])  # three share some work evenly, and some not
def test_mpi_jobs(ranks):
    result = mpiexec(ranks, Path(__file__).parents[1] / "support" / "mpi_job.py")
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("passed") == ranks


@needs_mpi
def test_the_command_prints_once_under_mpi():
    result = mpiexec(
        2, "-m", "polyinv_control.cli", "det", "-", "--engine=mpi", input="A = [s 1; 2 s]"
    )
    assert (result.stdout, result.stderr.count("polyinv:")) == ("s^2 - 2\n", 1)
