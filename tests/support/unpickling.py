"""Pickles must open in a program that has not imported the package."""

import os
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path

import polyinv_control as pc

READER = """
import pathlib, pickle, sys
assert "polyinv_control" not in sys.modules
paths = sorted(pathlib.Path(sys.argv[1]).glob("*.pickle"))
values = {path.name: pickle.loads(path.read_bytes()) for path in paths}
sys.stdout.buffer.write(pickle.dumps({name: pickle.dumps(x) for name, x in values.items()}))
"""


@cache
def read_by_a_fresh_process(folder):
    """The folder's pickles, opened where nothing imported the package, and pickled anew."""
    environment = os.environ | {"PYTHONPATH": str(Path(pc.__file__).parents[1])}
    command = [sys.executable, "-c", READER, str(folder)]
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)
