"""What release 0.2.0 returned opens from its pickle, and the same call still returns it."""

import pickle
import pkgutil

import pytest
from released_results import FOLDER, maker, record, today
from unpickling import read_by_a_fresh_process

VALUES, MODULES = record("values"), record("modules")
# A search or float arithmetic may end elsewhere on another processor.
SEARCHED = {"method-tune", "method-margins", "method-stable_gains", "adj_det-float"}


def assert_holds(found, expected, place, tolerance=1e-12):
    """Attributes may have been added."""
    if isinstance(expected, dict):
        assert expected.keys() <= found.keys(), place
        for name, part in expected.items():
            assert_holds(found[name], part, f"{place}.{name}", tolerance)
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for k, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{place}[{k}]", tolerance)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=tolerance, abs=1e-14, nan_ok=True), place
    else:
        assert (found, type(found)) == (expected, type(expected)), place


def without_wording(contents):
    """The type and shape of a result, and all its whole numbers and flags."""
    if isinstance(contents, dict):
        return {k: without_wording(x) for k, x in contents.items() if k == "type" or x != str(x)}
    return list(map(without_wording, contents)) if isinstance(contents, list) else contents


@pytest.mark.parametrize("name", VALUES)
def test_a_pickle_holds_what_it_held(name):
    stored = (FOLDER / f"{name}.pickle").read_bytes()
    again = read_by_a_fresh_process(FOLDER)[f"{name}.pickle"]
    for value in map(pickle.loads, (stored, again)):
        assert_holds(maker.contents(value), VALUES[name], name)


@pytest.mark.parametrize("name", VALUES)
def test_a_call_returns_what_it_returned(name):
    found, expected = today()[0][name], VALUES[name]
    if name == "error-classes":
        assert {x["type"] for x in expected} <= {x["type"] for x in found}
    elif name in SEARCHED or name.startswith("error"):
        assert_holds(found, without_wording(expected), name, tolerance=1e-3)
    else:
        assert_holds(found, expected, name)


def test_a_pickle_gives_the_classes_of_today():
    for name in VALUES:
        samples = {}
        maker.contents(pickle.loads((FOLDER / f"{name}.pickle").read_bytes()), samples)
        for kind, value in samples.items():
            assert type(value) is type(today()[1][kind])


@pytest.mark.parametrize("path", sorted({path for paths in MODULES.values() for path in paths}))
def test_a_path_that_pickles_name_is_importable(path):
    assert callable(pkgutil.resolve_name(path))
