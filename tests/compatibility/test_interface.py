"""Every call that a release accepted is still accepted, with the same meaning."""

import contextlib
import inspect
import json
import pkgutil
import re
import tomllib
from pathlib import Path

import control
import pytest
from released_results import record, today
from shared_data import SHARED

import polyinv_control as pc

TESTS = Path(__file__).resolve().parents[1]
OWN = json.loads((TESTS / "data" / "release-0.1.0" / "interface.json").read_text())
PUBLISHED = SHARED / "released" / "interface.json"
PUBLISHED_LATER = SHARED / "released" / "0.2.0" / "interface.json"
# The published record names a returned type by the call that gives it.
RETURNED = {
    "analyze()": "Analysis",
    "structure()": "Structure",
    "fundamental_sequence()": "LaurentSequence",
    "inverse_nyquist_response()": "NyquistArray",
    "step_response()": "SingularResponse",
    "margins()": "Margins",
}
A = "[s + 1, 1; 0, s + 2]"
PLANT = "[4/(s+1), 1/(s+2); 1/(s+3), 5/(s+2)]"
OPTIONS = {
    "method": "inouye",
    "arithmetic": "exact",
    "engine": "threads",
    "workers": 1,
    "progress": False,
}
PLOT_KEYWORDS = {
    "precompensator": [[1, 0], [0, 2]],
    "postcompensator": [[2, 0], [0, 1]],
    "delay": [[0.1, 0.2], [0.2, 0.1]],
    "gains": [1, 2],
    "bands": "ostrowski",
    "by": "columns",
    "ax": None,
}


def find(name):
    owner, _, member = name.rpartition(".")
    return getattr(today()[1][RETURNED.get(owner, owner)] if owner else pc, member)


def recorded(section, own=OWN, path=PUBLISHED):
    cases = [pytest.param(*item, id=f"own-{item[0]}") for item in own.get(section, {}).items()]
    if not path.exists():
        return [*cases, pytest.param("", [], marks=pytest.mark.skip(reason=f"no {path}"))]
    published = json.loads(path.read_text())[section]
    return cases + [pytest.param(*item, id=f"published-{item[0]}") for item in published.items()]


def as_called(name, parameters):
    """Without self, and with a **parameter replaced by the names that it accepted."""
    plain = [p for p in parameters if p[0] not in ("self", "cls") and p[1] != "VAR_KEYWORD"]
    if parameters and parameters[-1][1] == "VAR_KEYWORD":
        plain += [p for p in OWN["names"][name] if p not in plain]
    return plain


def breaks(function, parameters):
    """The ways in which `function` no longer takes the calls that `parameters` allowed."""
    now = inspect.signature(function).parameters
    positional = [p.name for p in now.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]
    takes_any_keyword = any(p.kind is p.VAR_KEYWORD for p in now.values())
    found = []
    for place, (name, kind, default) in enumerate(parameters):
        if not name.strip("_"):  # of a method that only refused
            continue
        if kind.startswith("VAR_"):
            found += [f"*{name} is gone"] * all(p.kind.name != kind for p in now.values())
        elif name not in now:
            if not (kind == "KEYWORD_ONLY" and takes_any_keyword):
                found.append(f"{name} is gone")
        elif kind != "POSITIONAL_ONLY" == now[name].kind.name:
            found.append(f"{name} cannot be named")
        elif kind != "KEYWORD_ONLY" and positional[place : place + 1] != [name]:
            found.append(f"{name} has moved")
        elif default is not None and now[name].default is inspect.Parameter.empty:
            found.append(f"{name} is required")
        elif default not in (None, "unchanged", repr(now[name].default)):
            found.append(f"{name} has another default")
    known = {name for name, _, _ in parameters}
    for name, p in now.items():
        is_variadic = p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        if name not in known and p.default is p.empty and not is_variadic:
            found.append(f"{name} is required")
    return found


@pytest.mark.parametrize(("name", "parameters"), recorded("names"))
def test_a_released_name_exists_and_takes_its_calls(name, parameters):
    member = find(name)
    if "." not in name:
        assert name in pc.__all__
    if parameters is None and inspect.ismethod(member):  # it was inherited from python-control
        inherited = getattr(control.LTI, name.rpartition(".")[2], member.__func__)
        own, theirs = (
            inspect.signature(x).parameters.values() for x in (member.__func__, inherited)
        )
        assert [(x.name, x.default) for x in own] == [(x.name, x.default) for x in theirs]
    elif parameters is not None:
        # A plot still shows the rows by default, but no longer where only the columns are dominant.
        allowed = ["by has another default"] if name.endswith("plot") else []
        assert breaks(member, as_called(name, parameters)) == allowed


@pytest.mark.parametrize(
    ("name", "parameters"), recorded("names", record("interface"), PUBLISHED_LATER)
)
def test_a_name_of_the_second_release_exists_and_takes_its_calls(name, parameters):
    member = find(name)
    assert member is not None or not name.endswith("__")
    assert "." in name or name in pc.__all__
    if parameters is not None:
        assert breaks(member, [p for p in parameters if p[0] not in ("self", "cls")]) == []


@pytest.mark.parametrize(("name", "bases"), record("interface")["bases"].items())
def test_a_released_type_keeps_its_base_classes(name, bases):
    samples = today()[1]
    assert type(samples[name]) is getattr(pc, name, type(samples[name]))
    for base in bases:
        kind = pkgutil.resolve_name(base) if ":" in base else type(samples[base])
        assert isinstance(samples[name], kind)
    for other in ("PolyMatrix", "RationalMatrix", "PMD", "ParametricMatrix", "DelayMatrix"):
        assert isinstance(samples[name], getattr(pc, other)) == (other in (name, *bases))


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, []),
        (lambda a, b=1, **options: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, b, *, c=2: 0, ["b is required"]),
        (lambda a, b=1, *, c=3: 0, ["c has another default"]),
        (lambda a, b=1, *, c=2, new: 0, ["new is required"]),
        (lambda a, /, b=1, *, c=2: 0, ["a cannot be named"]),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(function, expected):
    either = "POSITIONAL_OR_KEYWORD"
    released = [["a", either, None], ["b", either, "1"], ["c", "KEYWORD_ONLY", "2"]]
    assert breaks(function, released) == expected


# A signature with **options binds any name, so only a real call shows that one is accepted.
@pytest.mark.parametrize(
    "call",
    [
        lambda **options: pc.det(A, **options),
        lambda **options: pc.adj_det(A, **options),
        lambda **options: pc.inv(A, **options),
        lambda **options: pc.solve(A, "[1; s]", **options),
        lambda **options: pc.fundamental_sequence(A, **options).exact(-2),
        lambda **options: pc.markov_parameters(pc.pmd(A), **options).exact(-2),
        lambda **options: pc.rational(pc.pmd(A).to_tf(**options)),
    ],
    ids=["det", "adj_det", "inv", "solve", "fundamental_sequence", "markov_parameters", "to_tf"],
)
def test_the_options_are_accepted(call):
    assert call(**OPTIONS) == call()


@pytest.mark.parametrize("plot", [pc.inverse_nyquist_plot, pc.direct_nyquist_plot])
def test_the_keywords_of_the_plots_are_accepted(plot):
    assert plot(pc.rational(PLANT), [0.5, 1, 2], **PLOT_KEYWORDS).axes.shape == (2, 2)


def test_update_names_changes_only_what_it_is_given():
    system = pc.pmd("[s + 1]")
    system.update_names(name="lag", inputs=["push"])
    system.update_names(outputs=["place"])
    assert (system.name, system.input_labels, system.output_labels) == ("lag", ["push"], ["place"])


@pytest.mark.parametrize(
    ("command", "flags"), recorded("flags") + recorded("flags", {}, PUBLISHED_LATER)
)
def test_a_released_command_has_its_flags(command, flags, capsys):
    project = tomllib.loads((TESTS.parent / "pyproject.toml").read_text())["project"]
    polyinv = pkgutil.resolve_name(project["scripts"]["polyinv"])
    with contextlib.suppress(SystemExit):
        polyinv([*command.split(), "--help"])
    text = capsys.readouterr().out
    assert f"polyinv {command}" in text.splitlines()[0]
    usage_and_options = text.partition("example:")[0]
    assert set(flags) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", usage_and_options))
