"""The calls whose results release 0.2.0 recorded, and their results today."""

import json
import runpy
from functools import cache
from pathlib import Path
from types import SimpleNamespace

FOLDER = Path(__file__).resolve().parents[1] / "data" / "release-0.2.0-results"
maker = SimpleNamespace(**runpy.run_path(str(FOLDER / "make.py")))


def record(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@cache
def today():
    """The contents of each result, and one value of each of our types."""
    samples = {}
    return {name: maker.contents(call(), samples) for name, call in maker.CALLS.items()}, samples
