"""Absurd input is refused by every way in, before it takes the memory."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource, sys
from functools import reduce
import numpy as np, psutil, sympy
import polyinv_control as pc
from polyinv_control.errors import LimitError

s, huge = sympy.Symbol("s"), 10**5
cap = psutil.Process().memory_info().vms + 2**27
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for call in sys.argv[1:]:
    try:
        eval(call)
    except LimitError:
        print(call, flush=True)
"""
CALLS = [
    "pc.polymatrix(s**10**9)",
    "pc.polymatrix([[1] * huge] * huge)",
    "pc.pmd([[1] * huge] * huge)",
    "pc.polymatrix(np.broadcast_to(1.0, (huge, huge)))",
    "pc.PolyMatrix.from_coefficients(np.broadcast_to(1.0, (10**9, 1, 1)))",
    "pc.PolyMatrix.from_coefficients([sympy.SparseMatrix(huge, huge, {})])",
    "pc.PolyMatrix.from_entries([[np.broadcast_to(1.0, 10**9)]])",
    "reduce(lambda x, _: x @ x, range(40), pc.polymatrix('s + 1'))",
    "reduce(lambda x, _: x * x, range(40), pc.polymatrix('s + 1'))",
    "reduce(lambda x, _: x * x, range(40), pc.rational('1/(s + 2)'))",
    "pc.polymatrix(np.ones((100, 100))) * pc.polymatrix('(s + 1)^4000')",
    "pc.polymatrix(sympy.SparseMatrix(huge, huge, {}))",
    "pc.polymatrix(sympy.Identity(huge))",
    "pc.polymatrix('s^1000') ** huge",
    "pc.rational('syms k; k/(s + k)') ** huge",
    "pc.pmd(pc.rational('syms k; k/(s + k)')) ** huge",
    "pc.pmd('s + 2') ** huge",
    "pc.rational('1 + exp(-s)/(s + 1)') ** huge",
    "pc.polymatrix('syms k; s + k^100000').subs(k=10**huge)",
    "pc.polymatrix('syms k; s + k^100000').subs(k='a + b + 1')",
    "pc.pmd('s^100000 + 1').to_ss()",
    "pc.fundamental_sequence('s^100000 + 3', at=3)",
    "pc.fundamental_sequence('s + 3')[-10**12]",
    "pc.markov_parameters('1/(s + 2)').to_tf(huge)",
]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_every_way_in_is_refused_under_a_cap_on_memory():
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM, *CALLS], capture_output=True, text=True, timeout=300
    )
    assert run.stdout.splitlines() == CALLS, run.stderr
