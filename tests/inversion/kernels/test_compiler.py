"""numba that cannot run, and its cache when that is stale or damaged."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from oracles import random_polymatrix

import polyinv_control as pc
from polyinv_control.inversion import kernels
from polyinv_control.inversion import selection as methods
from polyinv_control.inversion.kernels import machine_code
from polyinv_control.inversion.kernels.lanes import kernel

WITHOUT_NUMBA = """
import numpy as np, polyinv_control as pc
from polyinv_control.inversion.recurrences import by_primes
by_primes._COMPILED_RESIDUES = 0  # so that the recurrences ask for the compiled combination
A = pc.PolyMatrix.from_coefficients(np.random.default_rng(0).integers(-99, 99, (9, 12, 12)))
expected = pc.adj_det(A, method="gauss-jordan")
for options in ({}, {"workers": 2}, {"method": "fragulis"}):
    assert pc.adj_det(A, **options) == expected
try:
    pc.det(A, method="interpolation")
except pc.PolyinvError as error:
    print(error)
"""


@pytest.mark.parametrize("cause", ["NUMBA_DISABLE_JIT", "OSError"])
def test_auto_answers_where_numba_cannot_run(cause, tmp_path):
    if cause.endswith("Error"):
        (tmp_path / "numba.py").write_text(f"raise {cause}('it does not suit this machine')")
    result = subprocess.run(
        [sys.executable, "-c", WITHOUT_NUMBA],
        env={**os.environ, "NUMBA_DISABLE_JIT": str(int(cause == "NUMBA_DISABLE_JIT"))},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert cause in result.stdout
    assert 'method="auto"' in result.stdout


def test_auto_answers_where_only_the_workers_lack_numba(monkeypatch):
    class Lacking(ThreadPoolExecutor):
        def submit(self, *arguments):
            monkeypatch.setattr(kernels, "obstacle", lambda *_: "it is absent")
            return super().submit(*arguments)

    A = random_polymatrix(np.random.default_rng(0), 4, 4, 3)
    monkeypatch.setattr(methods, "_LONG_WAIT_SECONDS", 0)
    with Lacking(1) as pool, pytest.warns(UserWarning, match="it is absent.*slower"):
        assert pc.adj_det(A, engine=pool) == pc.adj_det(A, method="gauss-jordan")


def triple(value):
    return 3 * value


def is_loaded_from_disk():
    compiled = kernel("i8(i8)")(triple)
    assert compiled(14) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]
    return tmp_path / "cache"


def flip_one_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-20]),
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: bytes(len(data))),
        ("*.nbc", flip_one_bit),
    ],
)
def test_a_damaged_cache_is_replaced(folder, files, damage):
    (file,) = folder.rglob(files)
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]


def test_a_cache_that_cannot_be_read_or_written_is_done_without(folder):
    (index,) = folder.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert not is_loaded_from_disk()


def test_a_change_to_any_kernel_file_outdates_the_cache(folder, monkeypatch, tmp_path):
    copy = shutil.copytree(Path(machine_code.__file__).parent, tmp_path / "kernels")
    monkeypatch.setattr(machine_code, "__file__", str(copy / "machine_code.py"))
    monkeypatch.setattr(machine_code, "compiled_sources", machine_code.compiled_sources.__wrapped__)
    assert is_loaded_from_disk()
    for name in ("lanes", "elimination", "transform", "limbs"):
        with (copy / f"{name}.py").open("a") as file:
            file.write("LANES = 4\n")
        assert [is_loaded_from_disk(), is_loaded_from_disk()] == [False, True]
