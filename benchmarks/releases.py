"""Today's package beside an earlier commit, in turns. Usage: releases.py [COMMIT]"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from functools import partial
from pathlib import Path

import control
import numpy as np
import parameters
from common import adjugate_in_floats, duration, random_matrix, table, timed
from sympy.core.cache import clear_cache

import polyinv_control as pc

ROOT, RELEASE, TURNS = Path(__file__).resolve().parents[1], "ad7499b", 3


def state_space(size: int) -> control.StateSpace:
    rng = np.random.default_rng(size)
    return control.ss(*(rng.integers(-9, 10, x) for x in ((size, size), (size, 2), (2, size))), 0)


def measure() -> dict[str, float]:
    """With the package that this process has imported."""
    warnings.simplefilter("ignore", pc.AccuracyWarning)  # of coefficients of degree 225
    found = {}
    for shape in ((25, 25), (50, 2), (15, 15), (5, 200), (3, 2)):
        found[f"adjugate {shape}"] = timed(partial(random_matrix, *shape), adjugate_in_floats)[0]
    found["inverse (15, 15), to_tf"] = timed(
        partial(random_matrix, 15, 15), lambda A: pc.inv(A).to_tf(), 5
    )[0]
    for size in (30, 150):
        found[f"pencil of {size} states"] = timed(partial(state_space, size), pc.rational, 7)[0]
    for name in ("half_car", "full_car", "mesh", "chain"):
        parts = (A := getattr(parameters, name)()), *parameters.borders(A)
        found[f"parameters: {name}"] = timed(
            clear_cache, lambda _, parts=parts: pc.rational(pc.pmd(*parts)), 5
        )[0]
    return found


def measured_in(folder: Path) -> dict[str, float]:
    command, environment = [sys.executable, __file__, "--measure"], {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def main(commit: str = RELEASE) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "polyinv_control"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        turns = [[measured_in(x) for x in (Path(folder), ROOT)] for _ in range(TURNS)]
    best = {x: [min(turn[k][x] for turn in turns) for k in (0, 1)] for x in turns[0][0]}
    rows = ((x, duration(a), duration(b), f"{b / a:.2f}") for x, (a, b) in best.items())
    table("Beside an earlier commit", ("Work", commit, "Today", "Ratio"), rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps(measure()))
    else:
        main(*sys.argv[1:])
