"""Beside a busy thread, other threads and forked children go on, and Ctrl-C ends a long call."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import flint
import numpy as np
import psutil
import pytest
import sympy

import polyinv_control as pc
from polyinv_control.algebra.matrices.exact_matrix import ExactMatrix
from polyinv_control.algebra.scalars import long_calls
from polyinv_control.algebra.scalars.long_calls import interruptibly
from polyinv_control.analysis.roots import forget_roots
from polyinv_control.engines import locks
from polyinv_control.errors import EngineError
from polyinv_control.inversion import dispatch

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
PATIENCE = 60  # seconds; only a hang takes this long


def succeeds_in_a_child(question):
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not question()))
    child.start()
    child.join(PATIENCE)
    child.kill()
    return child.exitcode == 0


@contextmanager
def halted_in(function, work):
    """Another thread does `work`, but stays at its first call of `function` meanwhile."""
    arrived, resume = threading.Event(), threading.Event()

    def halt(frame, *_):
        if frame.f_code is function.__code__:
            arrived.set()
            resume.wait()

    def run():
        sys.settrace(halt)
        return work()

    with ThreadPoolExecutor(2) as pool:
        busy = pool.submit(run)
        try:
            assert arrived.wait(PATIENCE)
            yield pool
        finally:
            resume.set()
        busy.result()


@needs_fork
@pytest.mark.parametrize("is_same", [False, True])
@pytest.mark.parametrize(
    ("function", "make", "question"),
    [
        (dispatch.determinant, pc.pmd, lambda x: x.poles().tolist() == [-2]),
        (ExactMatrix.coefficient, pc.fundamental_sequence, lambda x: x[-4].item() == -8),
    ],
)
def test_nobody_waits_for_a_thread_at_work(function, make, question, is_same):
    model = make("s + 2")
    other = model if is_same else make("s + 2")
    with halted_in(function, lambda: question(model)) as pool:
        assert succeeds_in_a_child(lambda: question(other))
        assert pool.submit(question, other).result(PATIENCE)
    assert question(model)


@needs_fork
@pytest.mark.parametrize("name", [x for x in vars(locks) if x.isupper() and x[0] != "_"])
def test_a_child_inherits_no_lock_that_is_held(name):
    lock, taken = getattr(locks, name), threading.Event()

    def hold():
        with lock:
            taken.set()
            threading.Event().wait(0.1)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hold)
        taken.wait()
        assert succeeds_in_a_child(lambda: lock.acquire(blocking=False))


@pytest.mark.skipif(sys.platform == "win32", reason="a signal there ends the process")
@pytest.mark.filterwarnings("ignore:.*will take about")
def test_ctrl_c_ends_a_call_into_flint():
    me, finished = psutil.Process(), threading.Event()
    earlier, helpers = set(me.children()), set()

    def press():
        while not finished.wait(0.3):
            if helpers.update(set(me.children()) - earlier) or helpers:
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(press)
        try:
            with pytest.raises(KeyboardInterrupt):
                pc.poles("1/(s^2500 + s + 3)")
        finally:
            finished.set()
    assert not any(helper.is_running() for helper in helpers)


def test_the_helper_gives_the_same_answers(monkeypatch):
    monkeypatch.setattr(long_calls, "_WORTH_SECONDS", -1)
    forget_roots()
    assert pc.stable_range("syms K; s^3 + K s^2 + K s + 2") == [(np.sqrt(2), np.inf)]
    A = pc.polymatrix("[s/3 + 1e-30, s^2 + 1e30]")
    assert (A @ pc.nullspace(A)).to_sympy() == sympy.zeros(1, 1)
    assert pc.nullspace(A).degree == 2
    G = pc.solve("syms k; [(s + k)(s + 1)]", "syms k; [s + k]")
    assert pc.rational("1/(s + 1)") == G


def test_balls_from_the_helper_hold_their_roots():
    polynomial = flint.fmpz_poly([-2, 0, 0, 10**30])
    found = interruptibly(np.inf, flint.fmpz_poly.complex_roots, polynomial, bits=200)
    with flint.ctx.workprec(200):
        for (ball, _), (wanted, _) in zip(found, polynomial.complex_roots(), strict=True):
            assert ball.contains(wanted)
            assert ball.rel_accuracy_bits() >= 200
            assert ball.imag.is_zero() == wanted.imag.is_zero()


def test_failures_of_the_helper(monkeypatch):
    with pytest.raises(ZeroDivisionError):
        interruptibly(np.inf, flint.fmpq_mat.inv, flint.fmpq_mat(2, 2))
    with pytest.raises(EngineError, match="status 3"):
        interruptibly(np.inf, os._exit, 3)
    for program in (None, "/nowhere/python"):
        monkeypatch.setattr(sys, "executable", program)
        assert interruptibly(np.inf, os.getpid) == os.getpid()
