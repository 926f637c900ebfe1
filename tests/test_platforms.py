"""The libraries and systems beneath us: NumPy, BLAS, FLINT, control groups and .mat files."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from types import SimpleNamespace

import flint
import numpy as np
import psutil
import pytest
import scipy.io
from threadpoolctl import threadpool_info, threadpool_limits

import polyinv_control as pc
from polyinv_control import limits
from polyinv_control.algebra.scalars.precision import working_precision
from polyinv_control.engines.blas import single_threaded_blas
from polyinv_control.inversion.floating import check
from polyinv_control.inversion.floating.scaling import ScaledProblem
from polyinv_control.inversion.problem import Problem
from polyinv_control.models.value import unwrap

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
GIB = 2**30


@pytest.mark.parametrize("kind", [*np.typecodes["AllInteger"], ">i4"])
def test_strided_integer_arrays_are_read_exactly(kind):
    bounds = np.iinfo(np.dtype(kind))
    for extreme in (bounds.min, bounds.max, 7):
        array = np.arange(36, dtype=kind).reshape(6, 6)
        array[0, 0] = extreme
        for view in (array[::2, ::2], array.T[::-1], array[:, :1]):
            assert pc.polymatrix(view).to_sympy().tolist() == view.tolist()


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@contextmanager
def blas_at(threads):
    """Unlike `threadpool_limits` alone, this leaves no thread as the owner of the limit."""
    with threadpool_limits(), ThreadPoolExecutor(1) as other:
        other.submit(threadpool_limits, threads).result()
        other.shutdown()
        yield


@pytest.mark.parametrize("first_to_leave", [0, 1])
@pytest.mark.parametrize("setting", [blas_at, threadpool_limits])
def test_overlapping_calls_give_blas_its_threads_back(setting, first_to_leave):
    with setting(3), ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as another:
        calls = [(thread, ExitStack()) for thread in (one, another)]
        for thread, call in calls:
            thread.submit(call.enter_context, single_threaded_blas()).result()
        for thread, call in (calls[first_to_leave], calls[1 - first_to_leave]):
            assert blas_threads() == {1}
            thread.submit(call.close).result()
        assert blas_threads() == {3}
        with threadpool_limits(2):  # no thread of ours has kept the right to set the limit
            assert blas_threads() == {2}


def test_a_limit_that_belongs_to_a_thread_is_lifted_by_that_thread(monkeypatch):
    class Library(threading.local):
        internal_api, num_threads = "mkl", 4

        def set_num_threads(self, count):
            self.num_threads = count

    library = Library()
    monkeypatch.setattr(single_threaded_blas, "_libraries", [library])
    with ThreadPoolExecutor(1) as other:
        call = ExitStack()
        with single_threaded_blas():
            other.submit(call.enter_context, single_threaded_blas()).result()
        assert (library.num_threads, other.submit(lambda: library.num_threads).result()) == (4, 1)
        other.submit(call.close).result()
        assert other.submit(lambda: library.num_threads).result() == 4


def blas_threads_in_and_after_a_call():
    with single_threaded_blas():
        inside = blas_threads()
    return inside, blas_threads()


@needs_fork
def test_a_pool_forked_during_a_call_does_not_inherit_the_hold():
    with blas_at(3), ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pc.det("[s, 1; 2, s]", method="fragulis", engine=pool).all_coeffs() == [1, 0, -2]
        assert pool.submit(blas_threads_in_and_after_a_call).result() == ({1}, {3})


def test_a_precision_that_another_thread_chooses_meanwhile_stays():
    with flint.ctx.workprec(70), ThreadPoolExecutor(1) as other:
        with working_precision(300):
            assert flint.ctx.prec == 300
        assert flint.ctx.prec == 70
        with working_precision(300):
            other.submit(setattr, flint.ctx, "prec", 90).result()
        assert flint.ctx.prec == 90


@contextmanager
def precision_lowered_at(step):
    """As another thread might: set 8 bits at the given one of the lines run at our precision."""
    passed = []

    def trace(frame, event, _):
        if "polyinv_control" not in frame.f_code.co_filename:
            return None
        if flint.ctx.prec != 8:
            passed.append(event)
            if len(passed) == step:
                flint.ctx.prec = 8
        return trace

    outer = sys.gettrace()
    with flint.ctx.workprec(8):
        sys.settrace(trace)
        try:
            yield
        finally:
            sys.settrace(outer)
        assert flint.ctx.prec == 8
    assert len(passed) >= step


@pytest.mark.parametrize("step", range(1, 16))
def test_results_are_right_whenever_the_precision_is_lowered(step):
    with precision_lowered_at(step):
        poles = pc.poles(f"1/(s^2 - {step}.7)")
    np.testing.assert_allclose(poles, np.sqrt(step + 0.7) * np.array([-1, 1]), rtol=3e-16)
    G, x = pc.rational("(s-1)^12/3"), 1 + 2.0**-9
    with precision_lowered_at(step):
        value = G(x)
    np.testing.assert_allclose(value, float((Fraction(x) - 1) ** 12 / 3), rtol=3e-16)


def test_the_float_check_is_right_whenever_the_precision_is_lowered():
    A = pc.polymatrix("[s + 1, s + 1; s + 1, s + 1.00000000000001]")
    problem = ScaledProblem.of(Problem(unwrap(A)))
    point = np.array([0.6 + 0.8j])
    expected = check.ball_reference(problem, point, True)
    for step in range(1, 120):
        with precision_lowered_at(step):
            found = check.ball_reference(problem, point, True)
        np.testing.assert_allclose(found[0], expected[0], rtol=1e-14)
        assert (np.abs(found[1] - expected[1]) <= found[2] + expected[2]).all()


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """A machine of 200 GiB, on which `tmp_path` stands for /proc/self."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=200 * GIB))
    monkeypatch.setattr(limits, "_PROCESS", tmp_path)
    limits.machine_memory.cache_clear()
    yield
    limits.machine_memory.cache_clear()


def test_memory_is_measured_where_there_is_no_sysconf(machine, monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    limits.require_memory(199 * GIB, "the job")
    with pytest.raises(MemoryError, match="is 200 GiB"):
        limits.require_memory(201 * GIB, "the job")


@pytest.mark.parametrize(
    ("entry", "system", "name", "unlimited"),
    [
        ("0::", "cgroup2 cgroup2 rw", "memory.max", "max"),
        ("4:cpu,memory:", "cgroup cgroup rw,cpu,memory", "memory.limit_in_bytes", 2**63 - 4096),
    ],
)
@pytest.mark.parametrize("root", ["/", "/docker/1"])
@pytest.mark.parametrize("tightest", ["", "slurm/job", "slurm/job/step"])
def test_every_control_group_above_the_process_counts(
    machine, tmp_path, entry, system, name, unlimited, root, tightest
):
    mount = tmp_path / "control groups"
    sizes = {"": unlimited, "slurm": 9 * GIB, "slurm/job/step": unlimited, "slurm/other": GIB}
    for group, size in {**sizes, tightest: 3 * GIB}.items():
        (mount / group).mkdir(parents=True, exist_ok=True)
        (mount / group / name).write_text(f"{size}\n")
    folder = str(mount).replace("\\", r"\134").replace(" ", r"\040")
    (tmp_path / "cgroup").write_text(
        f"9:pids:/slurm/other\n{entry}{root.rstrip('/')}/slurm/job/step\n"
    )
    (tmp_path / "mountinfo").write_text(
        f"2 1 8:1 / / rw - ext4 /dev/sda rw\n3 2 0:9 {root} {folder} rw shared:4 - {system}\n"
    )
    assert limits.machine_memory() == 3 * GIB


@pytest.mark.parametrize("name", ["dt", "Ts"])
@pytest.mark.parametrize(
    ("stored", "dt"), [(True, True), (False, 0.0), (np.uint8(1), 1.0), (1.0, 1.0), (-1, True)]
)
def test_a_logical_sampling_time_is_not_one_second(tmp_path, name, stored, dt):
    scipy.io.savemat(tmp_path / "model.mat", {"A": 0.5, "B": 1, "C": True, name: stored})
    found = pc.load(tmp_path / "model.mat").dt
    assert (found, found is True) == (dt, dt is True)


def test_a_logical_sampling_time_differs_from_one_second(tmp_path):
    scipy.io.savemat(tmp_path / "model.mat", {"A": 0.5, "B": 1, "C": 1, "dt": True, "Ts": 1})
    with pytest.raises(pc.PolyinvError, match="dt and Ts differ"):
        pc.load(tmp_path / "model.mat")
